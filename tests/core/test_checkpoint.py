import json
import subprocess
import sys
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

from desuite.core import DE, Choice, Failure, InputError, Integer, Real, minimize, pareto, registry
from desuite.core.formats import Versions

BOX = [(-5, 5)] * 3
SINGLE_OBJECTIVE = [name for name in registry.ALGORITHMS if name != "mo-sde"]
RING = NonlinearConstraint(lambda x: (x**2).sum(-1), 1, 20)


def bumpy(x):
    return ((x - 1) ** 2 - np.cos(5 * x)).sum(-1)


def outcome(result):
    return result.x.tolist(), result.fun, result.nfev, result.nit, result.history.tolist()


class Interrupted:
    """Counts the points that it evaluates, and is interrupted after `patience` of them."""

    calls = 0

    def __init__(self, patience):
        self.last = Interrupted.calls + patience

    def __call__(self, x):
        if Interrupted.calls >= self.last:
            raise KeyboardInterrupt
        Interrupted.calls += 1
        return bumpy(x)


@pytest.mark.parametrize("algorithm", SINGLE_OBJECTIVE)
def test_a_run_that_is_stopped_again_and_again_ends_bit_for_bit(algorithm, tmp_path):
    options = {"constraints": RING, "max_evals": 2000, "seed": 1}
    whole = minimize(bumpy, BOX, algorithm, **options)
    for patience in (7, 333, 701, 555, 2000):
        resumed = minimize(
            Interrupted(patience), BOX, algorithm, checkpoint=tmp_path / "run", **options
        )
    assert outcome(resumed) == outcome(whole)


def test_resuming_repeats_no_evaluation_and_may_extend_the_budget(tmp_path):
    fun, before, checks = Interrupted(10**9), Interrupted.calls, []
    for budget in (50, 730, 1000, 1000):
        resumed = minimize(fun, BOX, "sde", max_evals=budget, seed=1, checkpoint=tmp_path / "run")
        checks.append(resumed.checks)
    assert checks[0] == 0 and set(checks[1:]) <= {2, 3}
    assert Interrupted.calls - before == 1000 + sum(checks)
    assert outcome(resumed) == outcome(minimize(bumpy, BOX, "sde", max_evals=1000, seed=1))


@pytest.mark.parametrize("algorithm", ["auto", "lshade"])
def test_evaluations_are_kept_when_a_new_budget_changes_the_search(algorithm, tmp_path):
    fun, before = Interrupted(10**9), Interrupted.calls
    first = minimize(fun, BOX, algorithm, max_evals=333, checkpoint=tmp_path / "run")
    second = minimize(fun, BOX, algorithm, max_evals=3000, checkpoint=tmp_path / "run")
    assert Interrupted.calls - before - second.checks == second.nfev == 3000
    assert second.fun <= first.fun


SCRIPT = """
import sys, time
from desuite.core import minimize

def fun(x):
    time.sleep(float(sys.argv[2]))
    return float(abs(x - 1).sum())

result = minimize(fun, [(-5, 5)] * 3, max_evals=3000, seed=1, checkpoint=sys.argv[1])
print([result.x.tolist(), result.fun, result.nfev])
"""


def test_a_killed_run_ends_bit_for_bit(tmp_path):
    path = tmp_path / "run"
    command = [sys.executable, "-c", SCRIPT, path]
    with subprocess.Popen([*command, "0.002"], cwd=tmp_path) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.01)
        time.sleep(0.4)
        process.kill()
    assert process.returncode != 0
    resumed = json.loads(subprocess.check_output([*command, "0"], cwd=tmp_path))
    whole = minimize(lambda x: float(abs(x - 1).sum()), BOX, max_evals=3000, seed=1)
    assert resumed == [whole.x.tolist(), whole.fun, whole.nfev]


@pytest.fixture
def saved(tmp_path):
    arguments = {"fun": bumpy, "bounds": BOX, "algorithm": "de", "max_evals": 250, "seed": 1}
    arguments["checkpoint"] = tmp_path / "run.ckpt"
    minimize(**arguments)
    return arguments


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"bounds": BOX[:2]}, "bounds"),
        ({"integrality": True}, "integrality"),
        ({"algorithm": "jde"}, "algorithm"),
        ({"algorithm": DE(scale=0.6)}, "algorithm.scale"),
        ({"seed": 2}, "seed"),
        ({"maximize": True}, "maximising"),
        ({"fun": lambda x: -bumpy(x)}, "objective"),
        ({"fun": lambda x: bumpy(x + 0.01)}, "objective"),
        ({"constraints": RING}, "constraint"),
    ],
)
def test_another_problems_checkpoint_is_refused_and_kept(saved, change, difference):
    before = saved["checkpoint"].read_bytes()
    with pytest.raises(InputError, match=f"run.ckpt: .*another problem.*{difference}"):
        minimize(**saved | change)
    assert saved["checkpoint"].read_bytes() == before


def test_a_change_in_data_that_the_objective_reads_is_noticed(tmp_path):
    data, options = tmp_path / "data.txt", {"max_evals": 200, "checkpoint": tmp_path / "run"}

    def fit(x):
        return abs(x - float(data.read_text())).sum()

    data.write_text("1.0")
    minimize(fit, BOX, **options)
    assert minimize(fit, BOX, **options).success
    data.write_text("1.000001")
    with pytest.raises(InputError, match="objective or a constraint differs"):
        minimize(fit, BOX, **options)


@pytest.mark.parametrize("seed", range(12))
def test_an_edit_is_noticed_where_the_objective_is_mostly_nan(seed, tmp_path):
    options = {"max_evals": 130, "seed": seed, "checkpoint": tmp_path / "run"}
    minimize(lambda x: np.nan if x[0] < 3 else bumpy(x), BOX, "de", **options)
    with pytest.raises(InputError, match="another problem"):
        minimize(lambda x: np.nan if x[0] < 3 else bumpy(x) + 1, BOX, "de", **options)


@pytest.mark.parametrize(
    "edited",
    [
        lambda x: 2 * (x @ x),  # The optimum and its value stay as they were.
        lambda x: max(x @ x, 1e-3),  # Only the optimum changes.
    ],
)
def test_an_edit_is_noticed_at_the_optimum_and_away_from_it(edited, tmp_path):
    options = {"x0": [[3, 3, 3], [0, 0, 0]], "max_evals": 50, "checkpoint": tmp_path / "run"}
    minimize(lambda x: x @ x, BOX, "de", **options)
    with pytest.raises(InputError, match="another problem"):
        minimize(edited, BOX, "de", **options)


@pytest.mark.parametrize("seed", range(10))
def test_noise_is_allowed_for_but_hides_no_edit(seed, tmp_path):
    noise = np.random.default_rng(seed)

    def run(shift=0, limit=20):
        return minimize(
            lambda x: bumpy(x) + shift + noise.normal(0, 0.1),
            BOX,
            "de",
            constraints=NonlinearConstraint(RING.fun, 1, limit),
            max_evals=3000,
            seed=seed,
            checkpoint=tmp_path / "run",
        )

    first = run()
    assert run().fun == first.fun
    for edit in ({"shift": 2}, {"limit": 20.001}):
        with pytest.raises(InputError, match="another problem"):
            run(**edit)


def test_a_change_in_an_equality_is_noticed(tmp_path):
    options = {"max_evals": 30, "checkpoint": tmp_path / "run"}
    minimize(bumpy, BOX, constraints=NonlinearConstraint(np.sum, 1, 1), **options)
    with pytest.raises(InputError, match="another problem"):
        minimize(bumpy, BOX, constraints=NonlinearConstraint(np.sum, 2, 2), **options)


def test_a_new_budget_gives_no_value_to_another_point(tmp_path):
    @dataclass(frozen=True, kw_only=True)
    class Planned(DE):
        def step(self, run, state):
            batch = yield np.full((9, 3), run.max_evals / 100)
            assert (batch.x == 0.5).all() and (batch.f == bumpy(batch.x)).all()

    for budget in (10, 50):
        options = {"max_evals": budget, "checkpoint": tmp_path / "run"}
        assert minimize(bumpy, BOX, Planned(population_size=5), **options).nfev == budget


def test_rare_noise_can_be_declared(tmp_path):
    flips = iter([0] * 50 + [1, 1, 1, 1, 1, 1, 1, 1, 1] + [0] * 99)
    options = {"max_evals": 50, "noisy": True, "checkpoint": tmp_path / "run"}
    for _ in range(2):
        assert minimize(lambda x: bumpy(x) + next(flips), BOX, "de", **options).nfev == 50


def test_a_passing_failure_of_the_check_is_no_reason_to_refuse(saved):
    troubles = [Failure("no licence")] * 4

    def flaky(x):
        if troubles:
            raise troubles.pop()
        return bumpy(x)

    assert minimize(**saved | {"fun": flaky}).failures == 0


def test_ctrl_c_during_the_check_gives_no_answer(saved):
    with pytest.raises(KeyboardInterrupt):
        minimize(**saved | {"fun": Interrupted(0)})


@pytest.mark.parametrize(
    "kind", [Choice(["b", "a"]), Choice(["a", "c"]), Integer(0, 1)], ids=["order", "other", "kind"]
)
def test_other_options_are_another_problem(kind, tmp_path):
    options = {"max_evals": 9, "checkpoint": tmp_path / "run"}
    minimize(lambda p: 1.0, {"x": Real(0, 1), "kind": Choice(["a", "b"])}, **options)
    with pytest.raises(InputError, match="names and options"):
        minimize(lambda p: 1.0, {"x": Real(0, 1), "kind": kind}, **options)


def test_damage_is_refused_or_harmless(saved):
    path, expected = saved["checkpoint"], outcome(minimize(**saved))
    sound, rng, refusals = path.read_bytes(), np.random.default_rng(1), 0
    flipped = [
        sound[:at] + bytes([sound[at] ^ 255]) + sound[at + 1 :]
        for at in rng.integers(len(sound), size=60)
    ]
    for content in [b"", b"notes", sound[:-30], sound[: len(sound) // 2], *flipped]:
        path.write_bytes(content)
        try:
            assert outcome(minimize(**saved)) == expected
        except InputError as error:
            assert "run.ckpt: is damaged" in str(error)
            assert path.read_bytes() == content
            refusals += 1
    assert refusals > 50


def test_a_newer_format_is_refused(saved, monkeypatch):
    monkeypatch.setattr("desuite.core.saving.checkpoint.VERSIONS", Versions("checkpoint", newest=1))
    with pytest.raises(InputError, match=r"checkpoint of version 2.*upgrade"):
        minimize(**saved)


def test_a_bad_path_fails_before_any_evaluation(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        minimize(lambda x: 1 / 0, BOX, checkpoint=tmp_path / "absent" / "run")


def test_a_step_too_large_for_the_journal_still_ends_bit_for_bit(tmp_path, monkeypatch):
    monkeypatch.setattr("desuite.core.saving.journal.MOST_JOURNALLED", 30)
    options = {"max_evals": 600, "seed": 1}
    for patience in (280, 600):
        resumed = minimize(Interrupted(patience), BOX, "sde", checkpoint=tmp_path / "a", **options)
    assert outcome(resumed) == outcome(minimize(bumpy, BOX, "sde", **options))


@pytest.mark.parametrize("algorithm", SINGLE_OBJECTIVE)
def test_a_version_1_file_still_opens(algorithm, tmp_path):
    """Each file is of a run that was interrupted after 450 evaluations."""
    with zipfile.ZipFile(Path(__file__).with_name("checkpoints-v1.zip")) as files:
        if algorithm not in files.namelist():
            pytest.skip("this algorithm is newer than the files")
        path = files.extract(algorithm, tmp_path)
    before = Interrupted.calls
    options = {"constraints": RING, "max_evals": 1000, "seed": 1, "checkpoint": path}
    with pytest.raises(InputError, match="another problem"):
        minimize(lambda x: bumpy(x) + 1, BOX, algorithm, **options)
    result = minimize(Interrupted(1000), BOX, algorithm, **options)
    assert (result.nfev, Interrupted.calls - before - result.checks) == (1000, 1000 - 450)


def test_a_version_1_file_of_a_front_still_opens(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("checkpoints-v1.zip")) as files:
        path = files.extract("mo-sde", tmp_path)
    fun, before = Interrupted(1000), Interrupted.calls
    front = pareto(lambda x: (fun(x), x @ x), BOX, max_evals=1000, seed=1, checkpoint=path)
    assert (front.nfev, Interrupted.calls - before - front.checks) == (1000, 1000 - 450)
