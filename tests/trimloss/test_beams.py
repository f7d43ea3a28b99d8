"""Orders that are made from a known plan, under rules so tight that few other plans exist."""

from collections import Counter

import numpy as np
import pytest

from desuite.core.clock import Deadline
from desuite.trimloss import Order, Problem, Rules, Stock, plan
from desuite.trimloss.exact import beam
from desuite.trimloss.model.incumbent import Incumbent
from desuite.trimloss.model.instance import Instance


def tight(seed, widths=13, longest=8, stocks=(5600,), **rules):
    rng, made = np.random.default_rng(seed), Counter()
    while len(made) < widths:
        cuts = rng.choice([*made, *(5 * rng.integers(120, 440, 6))], rng.integers(3, 7)).tolist()
        if 0 <= 5600 - sum(cuts) <= 40:
            made.update(cuts * int(rng.integers(3, longest + 1)))
    rules = Rules(**{"max_trim": 40, "min_runs": 3, "overrun": 0, "max_pieces": 6} | rules)
    return Problem([Order(*pair) for pair in made.items()], stocks, rules)


def searched(problem, attempts=12):
    incumbent = Incumbent(Instance.of(problem))
    beam.search_beams(incumbent, Deadline(), np.random.default_rng(1), range(attempts))
    return incumbent


def test_a_plan_is_found_where_de_finds_none():
    assert plan(tight(4, widths=18), method="de", seed=1, max_evals=500).status == "unknown"
    result = plan(tight(4, widths=18), seed=1, max_evals=500)
    assert result.plan is not None
    assert "exact" in result.method


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "kind",
    [{}, {"overrun": "0.1"}, {"stocks": [Stock(5600), Stock(4000, count=4)]}, {"fillers": [500]}],
    ids=["exact", "overrun", "two stocks", "filler"],
)
def test_beams_find_a_plan(seed, kind):
    assert searched(tight(seed, **kind)).best is not None


def test_long_runs_are_fixed_first_where_the_quantities_are_large():
    problem = tight(2, widths=12, longest=150)
    assert max(order.quantity for order in problem.orders) > beam.MAX_QUANTITY
    assert searched(problem).best is not None


def test_a_sample_of_the_patterns_starts_a_plan_where_they_are_too_many(monkeypatch):
    monkeypatch.setattr(beam, "MAX_PATTERNS", 200)
    assert searched(tight(3), attempts=30).best is not None


def test_a_small_sample_of_the_least_runs_serves_until_only_those_are_left(monkeypatch):
    monkeypatch.setattr(beam, "LEAST_RUNS", 60)
    monkeypatch.setattr(beam, "STYLES", beam.STYLES[:2])
    assert searched(tight(3, widths=16)).best is not None


def test_runs_are_not_split_where_the_patterns_are_limited():
    orders = [Order(2800, 23), Order(1400, 46), Order(1860, 51)]
    rules = Rules(max_trim=20, min_runs=3, overrun=0, max_patterns=2)
    assert sorted(searched(Problem(orders, [5600], rules)).best.cutting.runs) == [17, 23]


def test_beams_that_fail_prove_nothing():
    incumbent = searched(Problem([Order(5, 7)], [10], Rules(max_trim=0, min_runs=2, overrun=0)))
    assert (incumbent.best, incumbent.settled) == (None, False)
