import numpy as np
import pytest

from desuite.core import DE
from desuite.imaging import read_image, segment
from desuite.imaging.model import criteria


@pytest.fixture(scope="module")
def coins():
    return read_image("sample:coins").grey


@pytest.mark.parametrize("criterion", ["otsu", "entropy"])
@pytest.mark.parametrize("classes", [2, 5])
def test_de_reaches_the_optimum_but_claims_it_only_when_validated(coins, criterion, classes):
    options = {"criterion": criterion, "method": "de", "seed": 0}
    plain = segment(coins, classes, **options)
    assert (plain.status, plain.method, plain.gap) == ("feasible", "de", None)
    checked = segment(coins, classes, validate=True, **options)
    assert (checked.status, checked.method, checked.gap) == ("optimal", "de", 0)
    assert plain.score == pytest.approx(segment(coins, classes, criterion=criterion).score)


def test_validation_shows_the_gap_and_keeps_the_answer_of_de(coins):
    result = segment(coins, 8, method="de", validate=True, max_evals=20, seed=0)
    best = segment(coins, 8).score
    assert (result.status, result.bound) == ("feasible", best)
    assert result.gap == pytest.approx(1 - result.score / best)
    assert result.gap > 1e-4


def test_validation_does_not_call_a_near_miss_optimal(coins, monkeypatch):
    best = segment(coins, 3)
    near = best.histogram.lows.searchsorted(best.thresholds) + np.array([0, 1])
    monkeypatch.setattr("desuite.imaging.search.thresholds.search_cuts", lambda *_: (near, 1))
    result = segment(coins, 3, method="de", validate=True)
    assert (result.status, 0 < result.gap < 1e-4) == ("feasible", True)


def test_validation_that_runs_out_of_time_gives_no_bound():
    counts = np.random.default_rng(4).integers(1, 99, 5000)
    result = segment(hist=counts, classes=5, method="de", validate=True, time_limit=0)
    assert (result.status, result.bound) == ("feasible", None)


def test_every_evaluation_is_counted(coins, monkeypatch):
    sizes, total = [], criteria.Criterion.total
    monkeypatch.setattr(
        criteria.Criterion, "total", lambda self, x: sizes.append(len(x)) or total(self, x)
    )
    assert segment(coins, 4, method="de", max_evals=1050).evaluations == sum(sizes) == 1050


def test_sde_has_the_settings_of_the_thesis(coins):
    result = segment(coins, 3, method="de", algorithm="sde", seed=0)
    assert result.evaluations == 20 * 202
    assert result.thresholds.tolist() == segment(coins, 3).thresholds.tolist()


@pytest.mark.parametrize("criterion", ["entropy", "gaussian"])
@pytest.mark.parametrize("algorithm", ["auto", "jade", "mde", DE(population_size=8)], ids=str)
def test_any_algorithm_gives_a_repeatable_answer(coins, criterion, algorithm):
    options = {"criterion": criterion, "method": "de", "algorithm": algorithm, "max_evals": 600}
    first, second = (segment(coins, 4, seed=5, **options) for _ in range(2))
    assert first.to_dict() == second.to_dict()
    assert np.unique(first.labels(coins)).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("criterion", ["otsu", "gaussian"])
def test_no_time_still_gives_an_answer(coins, criterion):
    result = segment(coins, 6, criterion=criterion, method="de", time_limit=0)
    assert len(result.thresholds) == 5
    assert result.evaluations < 2000
