"""What the commands do to end in time. How near they come is for benchmarks/limits.py to show."""

import sys

import numpy as np
import pytest

from desuite.apps.common import timing
from desuite.core.allowance import Allowance
from desuite.core.clock import WALL

COMMANDS = [
    "trimloss plan sample:ali-1",
    "trimloss tradeoff sample:ali-2 --max-evals 200",
    "knapsack solve sample:projects",
    "imaging segment sample:camera",
    "nnclassify train uci:iris --max-evals 100 -o model.json",
    "nnclassify evaluate uci:iris --max-evals 100 --folds 2 --no-baselines --workers 1",
    "nnclassify validate uci:iris --max-evals 100 --rows 6",
    "desuite minimize model.py:cost --bounds 0:1 --max-evals 10",
    "desuite study ali/branin --algorithm de --runs 1 --max-evals 100",
]


@pytest.fixture
def granted(monkeypatch, tmp_path):
    """The seconds of each search that starts, in a command that took 600 s to get that far."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.py").write_text("def cost(x):\n    return x[0]\n")
    monkeypatch.setattr(timing, "begin", lambda: None)
    monkeypatch.setattr(timing, "_began", WALL.now() - 600)
    seconds, start = [], Allowance.start

    def noting(self):
        deadline = start(self)
        seconds.append(deadline.seconds)
        return deadline

    monkeypatch.setattr(Allowance, "start", noting)
    return seconds


@pytest.mark.parametrize("command", COMMANDS)
def test_the_time_before_the_search_counts_towards_the_limit(cli, granted, command):
    assert cli(*command.split(), "--time-limit", 1000).status == 0
    assert 250 < granted[0] < 400


def test_time_is_kept_for_pictures_and_files(granted):
    plain, drawn = (timing.allowance(1000, **more) for more in ({}, {"pictures": 100, "after": 50}))
    kept = plain.cutoff.remaining - drawn.cutoff.remaining
    assert kept == pytest.approx(50 + 100 * timing.PICTURE_SECONDS, abs=0.1)


def test_all_cores_are_not_started_for_a_moment_but_a_given_number_are():
    short, long = Allowance.of(1), Allowance.of(600)
    assert [timing.workers_within(short, count) for count in (-1, 3)] == [1, 3]
    assert timing.workers_within(long, -1) == -1


def test_baselines_that_the_limit_cuts_short_are_marked(cli):
    command = ("nnclassify", "evaluate", "uci:iris", "--folds", 2, "--time-limit", 0)
    details = cli(*command, "--json").json["baseline_details"]
    assert [name for name, each in details.items() if each["cut_short"]] == ["mlp", "trees"]
    assert cli(*command).out.count("cut short by the time limit") == 2


def test_baselines_with_time_enough_score_as_with_no_limit(cli):
    command = ("nnclassify", "evaluate", "uci:iris", "--folds", 2, "--max-evals", 50, "--json")
    free, limited = (
        cli(*command, "--workers", 1, *more).json["baseline_details"]
        for more in ((), ("--time-limit", 100_000))
    )
    for details in (*free.values(), *limited.values()):
        del details["seconds"]
    assert limited == free
    assert not any(each["cut_short"] for each in limited.values())


def test_tune_leaves_the_rest_of_a_generation_untried_and_uncounted():
    from desuite.imaging import tune

    truth = np.kron(np.random.default_rng(1).random((8, 8)) > 0.5, np.ones((8, 8), np.uint8))
    tuning = tune(40 + 100 * truth, truth, time_limit=0, seed=1)
    assert tuning.evaluations == 4
    assert tuning.dice > 0.9


HANGS = """
import pathlib, sys, time

def cost(x):
    try:
        pathlib.Path("answered").touch(exist_ok=False)
    except FileExistsError:
        time.sleep(60)
    return 7.0

if __name__ == "__main__":
    print(cost(0))
"""


@pytest.mark.parametrize(
    ("objective", "more"),
    [
        ("hangs.py:cost", ()),
        ("hangs.py:cost", ("--workers", 1, "--checkpoint", "run.ckpt")),
        (f'"{sys.executable}" hangs.py', ()),
    ],
)
def test_minimize_abandons_an_evaluation_that_outlasts_the_limit(
    cli, tmp_path, monkeypatch, objective, more
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hangs.py").write_text(HANGS)
    done = cli("desuite", "minimize", objective, "--bounds=0:1", "--time-limit=2", "--json", *more)
    assert (done.json["fun"], done.json["nfev"], done.json["stop"]) == (7, 1, "time_limit")
