"""The log of evaluations, and starting a run from one."""

import csv
import pickle

import numpy as np
import pytest

from desuite.core import (
    Choice,
    Failure,
    InputError,
    Integer,
    Optimizer,
    Real,
    Scores,
    minimize,
    pareto,
)

VARIABLES = {"rate": Real(1e-3, 10, log=True), "n": Integer(0, 9), "kind": Choice(["=a", "b,c"])}
BOX = [(-5, 5)] * 2


def simulate(p):
    if p["n"] > 7:
        raise Failure("=too many,\nby far")
    return Scores(p["rate"] + (p["n"] - 3) ** 2 + len(p["kind"]), [0.5 - p["rate"]])


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def test_each_evaluation_has_a_row_even_if_the_first_fails(log):
    seen, doomed = [], {"rate": 1, "n": 9, "kind": "=a"}
    minimize(simulate, VARIABLES, x0=doomed, max_evals=1, log=log)
    result = minimize(
        lambda p: seen.append(p) or simulate(p), VARIABLES, max_evals=80, log=log, maximize=True
    )
    rows = rows_of(log)
    assert list(rows[0]) == ["rate", "n", "kind", "value", "inequality1", "seconds", "failure"]
    assert sum(bool(row["failure"]) for row in rows) == result.failures + 1
    found = {float(row["rate"]): row for row in rows[1:] if row["value"]}
    assert len(rows) == 81 and rows[0]["failure"] == "'=too many, by far" and rows[0]["value"] == ""
    assert {row["kind"] for row in rows} == {"'=a", "b,c"} and float(rows[0]["seconds"]) >= 0
    assert sorted(float(row["value"]) for row in rows if row["value"]) == sorted(
        simulate(p).value for p in seen if p["n"] <= 7
    )
    assert all(float(row["inequality1"]) == 0.5 - rate for rate, row in found.items())


@pytest.mark.parametrize("lost", [0, 10, 10**6])
def test_a_kill_between_the_checkpoint_and_the_log_loses_no_row(log, tmp_path, lost):
    files = {"checkpoint": tmp_path / "run", "log": log}
    optimizer = Optimizer(BOX, "de", **files)
    optimizer.tell(optimizer.ask(5)[:, 0])
    whole = log.read_bytes()
    log.write_bytes(whole[: max(len(whole) - lost, 0)])
    resumed = Optimizer(BOX, "de", **files)
    assert log.read_bytes() == whole
    resumed.tell(resumed.ask(2)[:, 0])
    assert [row["value"] == row["x1"] for row in rows_of(log)] == [True] * 7


def test_another_file_is_not_appended_to(log):
    log.write_text("name,phone\n")
    with pytest.raises(InputError, match="not a log of these variables"):
        minimize(lambda x: 1 / 0, BOX, log=log)
    assert log.read_text() == "name,phone\n"
    with pytest.raises(InputError, match="both"):
        minimize(lambda x: 1 / 0, BOX, log=log.with_stem("a"), checkpoint=log.with_stem("a"))
    with pytest.raises(InputError, match="rename that variable"):
        minimize(lambda x: 1 / 0, {"seconds": (0, 1)}, log=log.with_stem("a"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", ["auto", "de"])
def test_an_earlier_log_starts_a_run_at_no_cost(log, algorithm):
    first = minimize(simulate, VARIABLES, "jde", max_evals=300, seed=1, log=log)
    old = {(float(row["rate"]), int(row["n"])) for row in rows_of(log)}
    seen = []
    second = minimize(
        lambda p: seen.append(p) or simulate(p),
        VARIABLES,
        algorithm,
        max_evals=5,
        seed=2,
        warm_start=log,
    )
    assert second.fun <= first.fun and second.history[0].tolist() == (0, first.fun, 0)
    assert len(seen) == 5 + second.checks
    assert not old & {(p["rate"], p["n"]) for p in seen[second.checks :]}


def test_the_values_of_another_objective_are_not_trusted(log):
    first = minimize(lambda x: x @ x, BOX, max_evals=200, seed=1, log=log)
    with pytest.warns(UserWarning, match="evaluated anew"):
        second = minimize(lambda x: x @ x + 1, BOX, max_evals=1, warm_start=log)
    assert (second.x.tolist(), second.fun) == (first.x.tolist(), first.fun + 1)


def test_a_run_that_began_from_its_own_log_resumes(log, tmp_path):
    grid = {"fun": lambda x: x @ x, "bounds": BOX, "integrality": True, "log": log, "seed": 1}
    minimize(max_evals=40, **grid)
    for budget in (30, 500):
        result = minimize(max_evals=budget, warm_start=log, checkpoint=tmp_path / "run", **grid)
    assert (result.nfev, result.stop) == (121 - 40, "converged")
    assert len({(row["x1"], row["x2"]) for row in rows_of(log)}) == len(rows_of(log)) == 121
    assert Optimizer(BOX, integrality=True, warm_start=log).done


def test_a_front_starts_from_its_log(log):
    def two(x):
        return x @ x, (x - 1) @ (x - 1)

    first = pareto(two, BOX, max_evals=400, seed=1, log=log)
    second = pareto(two, BOX, max_evals=1, seed=2, warm_start=log)
    assert list(rows_of(log)[0])[2:4] == ["value1", "value2"]
    assert np.array_equal(first.fun, second.fun)


@pytest.mark.parametrize(
    "content",
    [
        b"value,Speed,note\n3.5,1.25,fine\n9,2,\n,3,lost\n1,0.1",
        "Trials\r\n\r\nspeed;value\r\n1,25;3,5\r\n2;9\r\n".encode("utf-8-sig"),
        "speed\tvalue\n1.25\t3.5\n".encode("utf-16"),
    ],
)
def test_a_log_may_come_from_a_spreadsheet(log, content):
    log.write_bytes(content)
    result = Optimizer({"speed": (0, 5)}, warm_start=log).result()
    assert (result.params, result.fun, result.nfev) == ({"speed": 1.25}, 3.5, 0)


def test_a_spreadsheets_true_is_the_option_true(log):
    log.write_text("cooled,value,seconds,failure\nTRUE,1,0.5\nFALSE,0.")
    assert Optimizer({"cooled": Choice([False, True])}, warm_start=log).result().params["cooled"]


def test_points_outside_new_bounds_are_left_out(log):
    log.write_text("speed,value\n9,1\n2.5,2\n2,3\n")
    with pytest.warns(UserWarning, match="2 of its evaluations"):
        assert Optimizer({"speed": Integer(0, 5)}, warm_start=log).result().fun == 3


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("pace,value\n1,2\n", "columns speed"),
        ("speed,cost\n1,2\n", "no column 'value'"),
        ("speed,value\n1,2\nfast,3\n", "line 3, column 'speed'"),
        ("speed,value\n1,\n", "no row has a value"),
        ("speed,value1,value2\n1,2,3\n", "log.csv: .*pareto"),
    ],
)
def test_a_bad_log_is_named(log, content, complaint):
    log.write_text(content)
    with pytest.raises(InputError, match=complaint):
        Optimizer({"speed": (0, 5)}, warm_start=log)


def test_a_pickled_optimizer_goes_on_writing_its_files(log, tmp_path):
    files = {"checkpoint": tmp_path / "run", "log": log}
    optimizer = Optimizer(VARIABLES, "de", **files)
    for _ in range(3):
        optimizer.tell([p["rate"] for p in optimizer.ask(2)])
        optimizer = pickle.loads(pickle.dumps(optimizer))
    assert len(rows_of(log)) == Optimizer(VARIABLES, "de", **files).result().nfev == 6
