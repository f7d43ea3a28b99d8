"""From examples to a grown network: split, grow, polish, aim, and fit to all rows."""

import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.clock import Deadline
from ..limits import MAX_GROWN_WEIGHTS
from ..problem import Examples
from ..search.aim import Aim, find_aim, loss_of_scores, usual_aim_evals
from ..search.all_weights import Progress
from ..settings import POLISH_EVALS, POLISH_SHARE, Settings
from ..units import KINDS, GrownNetwork, weights_a_unit
from .committee import FIT_EVALS, Committee, Ledger, Steps
from .folds import split
from .member import Member, Weights
from .schedule import LEAST_GAIN, Round, Schedule

MOST_UNITS = 600
"""No member grows more units than this, since the time grows with the square of the width."""
MOST_ROWS = 100_000
"""Units are grown on a sample of at most this many rows. The last fit sees all."""
EVALS_A_MEMBER = 15_000
"""A smaller `max_evals` goes further in fewer members."""
FINISH_SHARE = 0.15
"""This share of the time, and at most this share of `max_evals`, is kept for the last steps."""
POLISH_STRETCH = 50
"""The polish is judged on the held-out rows after each so many evaluations."""
FEWEST_SHARED_ROWS = 5_000
"""On fewer rows a fit's array operations are so short that threads only wait for each other."""
ROUND_PROGRESS = 0.08
"""The number of rounds is not known beforehand, so each shows this share of what is left."""


@dataclass(frozen=True)
class Growth:
    """How a network was grown."""

    members: int
    """The networks that were grown side by side. The model is their mean."""
    held_out_rows: int
    """The distinct rows that judged the rounds; 0 if the table had none to spare."""
    decay: float
    rounds: list[Round]
    units: dict[str, int]
    """The model's hidden units of each kind."""
    aimed: bool
    """Whether DE then scaled and shifted the scores for the objective."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"rounds": [each._asdict() for each in self.rounds]}


class Grown(NamedTuple):
    weights: Weights
    loss: float
    growth: Growth
    evaluations: Counter[str]


def grow(
    examples: Examples,
    settings: Settings,
    rng: np.random.Generator,
    deadline: Deadline,
    threads: int = 1,
    progress: Progress | None = None,
) -> Grown:
    """Grow a network. When time or evaluations run out, the best one so far is the answer."""
    budget = settings.max_evals or math.inf
    members = _first_members(examples, settings.activation, budget, rng)
    network = members[0].weights.network
    aims = settings.objective != "cross-entropy"
    finish = FIT_EVALS * len(members) + aims * usual_aim_evals(network.outputs)
    before_finish = budget - min(finish, FINISH_SHARE * budget)
    polish = min(POLISH_EVALS * len(members), POLISH_SHARE * budget) if settings.polish else 0
    widest = weights_a_unit("bump", network.inputs) + network.outputs
    most_units = min(MOST_UNITS, (MAX_GROWN_WEIGHTS - network.size) // (widest * len(members)))
    with ThreadPoolExecutor(threads) as pool:
        shared = threads > 1 and examples.rows >= FEWEST_SHARED_ROWS
        ledger = Ledger(before_finish - polish)
        time = deadline.share(1 - FINISH_SHARE - POLISH_SHARE * settings.polish)
        steps = Steps(settings.tuned_algorithm(), rng, ledger, time, pool.map if shared else map)
        schedule = Schedule(steps, most_units, settings.weight_decay)
        rounds, best = _run(schedule, members, progress)
        if settings.polish:
            ledger.limit = before_finish
            best = _polished(best, replace(steps, deadline=deadline.share(1 - FINISH_SHARE)))
        ledger.limit, steps.deadline = budget, deadline
        fitted = [steps.fitted_to_all(each.weights, examples, best.decay) for each in best.members]
        aim = _aim(best, steps) if aims else None
    weights = Weights.mean(fitted)
    if aim is not None:
        output = aim.scale * weights.output
        output[:, network.inputs] += aim.shifts
        weights = weights.with_output(output)
    scores = np.hstack([weights.output @ weights.signals(each.inputs) for each in examples.blocks])
    growth = Growth(
        members=len(members),
        held_out_rows=sum(each.fold.held_out_rows for each in members),
        decay=best.decay,
        rounds=rounds,
        units={kind: weights.network.count(kind) for kind in KINDS},
        aimed=aim is not None,
    )
    loss = loss_of_scores(scores, examples.counts, examples.objective)
    return Grown(weights, loss, growth, ledger.spent)


def _first_members(
    examples: Examples, activation: str, budget: float, rng: np.random.Generator
) -> list[Member]:
    """A network with no hidden unit for each fold. Each knows only the classes' shares."""
    network = GrownNetwork(len(examples.inputs) - 1, (), len(examples.counts), activation)
    shares = np.log(sum(block.targets.sum(axis=1, dtype=float) for block in examples.blocks) + 1e-3)
    output = np.zeros(network.shapes[-1])
    output[:, -1] = np.diff(shares) if network.outputs == 1 else shares - shares.mean()
    sample = examples.sample(MOST_ROWS, rng) if examples.rows > MOST_ROWS else examples
    folds = split(sample, max(budget / EVALS_A_MEMBER, 1), rng)
    return [Member.of(Weights(network, (), output), fold) for fold in folds]


def _run(
    schedule: Schedule, members: list[Member], progress: Progress | None
) -> tuple[list[Round], Committee]:
    ledger, deadline = schedule.steps.ledger, schedule.steps.deadline
    rounds, best = [], Committee.of(members, 0.0)
    for latest, best in schedule.run(members):
        rounds.append(latest)
        if progress is not None:
            done = (
                1 - (1 - ROUND_PROGRESS) ** len(rounds),
                ledger.spent.total() / max(ledger.limit, 1),
                deadline.elapsed / max(deadline.seconds, 1e-9),
            )
            progress(min(max(done), 1.0), best.error)
    return rounds, best


def _polished(best: Committee, steps: Steps) -> Committee:
    """Gradient steps for as long as the held-out rows bear them out."""
    stretch = steps.ledger.allow(POLISH_STRETCH * len(best.members)) // len(best.members)
    for _ in range(POLISH_EVALS // POLISH_STRETCH):
        trial = steps.polished(best, stretch)
        if trial.error >= best.error * (1 - LEAST_GAIN):
            return min(best, trial, key=lambda committee: committee.error)
        best = trial
    return best


def _aim(committee: Committee, steps: Steps) -> Aim | None:
    """The aim that is best on the held-out rows, whose scores do not flatter."""
    held = [(member, block) for member in committee.members for block in member.held]
    scores = np.hstack([member.scores(block) for member, block in held])
    if not (budget := steps.ledger.allow(usual_aim_evals(len(scores)))) or steps.deadline.expired:
        return None
    counts = np.hstack([block.counts for _, block in held])
    objective = committee.members[0].fold.held.objective
    aim = find_aim(scores, counts, objective, steps.algorithm, budget, steps.deadline, steps.rng)
    steps.ledger.spent["de"] += aim.evaluations
    return aim
