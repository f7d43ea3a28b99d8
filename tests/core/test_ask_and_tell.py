"""An `Optimizer` in a laboratory: saved between calls, with results that come late or never."""

import copy
import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from desuite.core import (
    DE,
    Deadline,
    InputError,
    Optimizer,
    ParetoOptimizer,
    State,
    minimize,
    registry,
)

BOX = [(-5, 5)] * 3


def bumpy(x):
    return ((x - 1) ** 2 - np.cos(5 * x)).sum(-1)


def pickled(optimizer):
    return pickle.loads(pickle.dumps(optimizer))


def asked_for(optimizer, most=None, carry=lambda optimizer: optimizer, every=1):
    """Finish a run, carrying the optimizer over before and after every so many calls of `ask`."""
    asked = []
    while not optimizer.done:
        now = carry if len(asked) % every == 0 else lambda optimizer: optimizer
        optimizer = now(optimizer)
        asked.append(x := optimizer.ask(most))
        optimizer = now(optimizer)
        two = isinstance(optimizer, ParetoOptimizer)
        optimizer.tell(np.column_stack([bumpy(x), x[:, 0]]) if two else bumpy(x), x.sum(1) - 2)
    result = carry(optimizer).result()
    return np.concatenate(asked).tolist(), np.asarray(result.fun).tolist(), result.nit, result.stop


@pytest.mark.parametrize("algorithm", registry.ALGORITHMS)
def test_a_pickled_optimizer_goes_on_bit_for_bit(algorithm, monkeypatch):
    monkeypatch.setattr("desuite.core.saving.journal.PAGE_PARTS", 7)
    kind = ParetoOptimizer if algorithm == "mo-sde" else Optimizer
    plain, carried = (kind(BOX, algorithm, max_evals=600, seed=1) for _ in range(2))
    assert asked_for(carried, 37, pickled, every=5) == asked_for(plain, 37)


@pytest.mark.parametrize("carry", [pickled, copy.copy, copy.deepcopy])
@pytest.mark.parametrize(
    "options",
    [
        {"repair": lambda x, rng: np.clip(x + rng.normal(0, 0.01, x.shape), -5, 5)},
        {"integrality": True},
        {"callback": lambda so_far: so_far.nit == 9},
    ],
    ids=["repair", "whole numbers", "callback"],
)
def test_it_can_be_carried_over_between_any_two_calls(carry, options):
    small = DE(population_size=10)
    plain, carried = (Optimizer(BOX, small, max_evals=150, seed=1, **options) for _ in range(2))
    assert asked_for(carried, 6, carry) == asked_for(plain, 6)


def test_a_copy_is_independent_and_repeats_no_callback():
    seen = []
    original = Optimizer(BOX, "jde", max_evals=900, callback=lambda best: seen.append(best.nit))
    for _ in range(3):
        original.tell(bumpy(original.ask()))
    twin = copy.deepcopy(original)
    assert seen == [0, 1, 2]
    assert asked_for_plainly(twin) == asked_for_plainly(original)


def asked_for_plainly(optimizer):
    asked = []
    while not optimizer.done:
        asked.append(optimizer.ask())
        optimizer.tell(bumpy(asked[-1]))
    return np.concatenate(asked).tolist()


def test_a_copy_repeats_what_the_clock_and_a_shared_generator_did():
    rng, deadline = np.random.default_rng(1), Deadline(1000)
    optimizer = Optimizer(BOX, "lshade", time_limit=deadline, seed=rng)
    sizes = []
    for _ in range(8):
        deadline._start -= 100  # The population shrinks as the time passes.
        x = optimizer.ask()
        optimizer.tell(bumpy(x) + rng.random(len(x)))
        sizes.append(len(x))
    assert sizes[-1] < sizes[0]
    twin = pickled(pickled(optimizer))
    assert np.array_equal(twin.ask(), optimizer.ask())
    assert 100 < twin._run.deadline.remaining <= 200


def test_a_state_that_cannot_be_saved_hinders_only_pickling(monkeypatch):
    monkeypatch.setattr("desuite.core.saving.journal.PAGE_PARTS", 1)

    @dataclass
    class Odd(State):
        thing: object

    class OddDE(DE):
        def start(self, run):
            return Odd((yield from super().start(run)).population, object())

    optimizer = Optimizer(BOX, OddDE(), max_evals=300)
    assert len(asked_for_plainly(optimizer)) == 300
    with pytest.raises(TypeError, match="cannot be copied"):
        pickle.dumps(optimizer)


@pytest.mark.parametrize("algorithm", ["auto", "de", "sde"])
@pytest.mark.parametrize("carry", ["pickle", "checkpoint"])
def test_tickets_come_back_in_any_order_or_fail(algorithm, carry, tmp_path):
    options = {"max_evals": 230, "seed": 1}
    files = {"checkpoint": tmp_path / "run"} if carry == "checkpoint" else {}
    optimizer, rng, failures = (
        Optimizer(BOX, algorithm, **options, **files),
        np.random.default_rng(1),
        0,
    )
    for turn in range(230):
        optimizer.ask_tickets(3)
        if turn % 23 == 0:
            optimizer = (
                Optimizer(BOX, algorithm, **options, **files) if files else pickled(optimizer)
            )
        ticket = optimizer.pending[rng.integers(len(optimizer.pending))]
        if ticket.x[0] > 3:
            optimizer.fail(ticket, "spilt")
            failures += 1
        else:
            optimizer.tell(bumpy(ticket.x), ticket=ticket.number)
    result = optimizer.result()
    whole = minimize(lambda x: np.nan if x[0] > 3 else bumpy(x), BOX, algorithm, **options)
    assert (optimizer.done, optimizer.pending, optimizer.ask_tickets()) == (True, [], [])
    assert (result.nfev, result.failures, result.last_failure) == (230, failures, "spilt")
    assert result.history.tolist() == whole.history.tolist()


def test_a_wrong_call_changes_nothing():
    optimizer = Optimizer(BOX, "de", seed=1)
    first, second = optimizer.ask_tickets(2)
    optimizer.tell(1.0, [0.0, -1.0], ticket=first)
    for arguments, ticket, complaint in [
        ((1.0, [0, 0]), first, "told already"),
        ((1.0, [0, 0]), 9, "never issued"),
        ((1.0,), second, "0 inequality.*earlier ones with.*2 inequality"),
        (([1.0, 2.0], [0, 0]), second, "one number a point"),
    ]:
        with pytest.raises(InputError, match=complaint):
            optimizer.tell(*arguments, ticket=ticket)
    assert (optimizer.pending, optimizer.result().nfev) == ([second], 1)
    assert not (optimizer.ask() == second.x).all(axis=1).any()


def test_a_first_batch_that_fails_whole_is_followed_by_another():
    optimizer = ParetoOptimizer(BOX, max_evals=700, seed=1)
    lost = optimizer.ask_tickets()
    for ticket in lost:
        optimizer.fail(ticket)
    asked, front, _, _ = asked_for(pickled(optimizer))
    assert len(asked) == 700 - len(lost) and len(front) > 3
    assert lost[0].x.tolist() not in asked


def test_a_ticket_keeps_its_point_when_a_new_budget_leads_elsewhere(tmp_path):
    class Planned(DE):
        def start(self, run):
            return State((yield np.full((9, 3), run.max_evals / 10)))

    def opened(budget):
        return Optimizer(BOX, Planned(), max_evals=budget, checkpoint=tmp_path / "run")

    first, _ = opened(20).ask_tickets(2)
    assert len(opened(5).ask()) == 3  # The two that are out will be counted too.
    assert len(opened(30).ask()) == 9
    opened(30).tell(-1.0, ticket=first)
    assert opened(30).ask().tolist() == [[3, 3, 3]] * 9
    result = opened(30).result()
    assert (result.x.tolist(), result.fun, result.nfev) == ([2, 2, 2], -1, 1)


def test_points_that_were_asked_for_can_be_told_from_the_checkpoint(tmp_path):
    monday = Optimizer(BOX, "de", maximize=True, checkpoint=tmp_path / "run").ask(2)
    Optimizer(BOX, "de", maximize=True, checkpoint=tmp_path / "run").tell([3.0, 4.0])
    result = Optimizer(BOX, "de", maximize=True, checkpoint=tmp_path / "run").result()
    assert (result.x.tolist(), result.fun) == (monday[1].tolist(), 4)
