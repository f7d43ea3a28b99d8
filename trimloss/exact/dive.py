"""Whole plans from the relaxation: round some runs, solve for the rest, and repeat."""

import numpy as np

from ...core.arrays import Ints
from ...core.clock import Deadline
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, Instance, cheaper, round_up
from ..search.decoder import greedy
from .relaxation import Relaxation

NODES = 20_000
"""The most nodes of a pricing step. A dive needs good columns, and no proof."""
RETRIES = 10
"""The most steps that one attempt may take back."""
SINGLE_STEPS = 4
"""How many of the most used columns are tried alone, if fixing all whole runs fails."""
KEEP_CHANCE = 0.8
"""The chance that a later attempt fixes a whole run, so that the attempts differ."""


def dive(
    incumbent: Incumbent,
    lp: Relaxation,
    deadline: Deadline,
    rng: np.random.Generator,
    attempts: int,
) -> None:
    """Offer plans until one is as cheap in reels and surplus as the relaxation allows.

    That cost is the goal. Each turn of the inner loop completes the `fixed` patterns greedily and
    offers the plan. It then solves the relaxation of what is left, and fixes one more step from
    that solution. `marks` holds the number of fixed patterns after each step, so that steps can
    be taken back, and `others` holds the steps that could have been made in place of the last.

    The goal is lost when the fixed patterns and the relaxation together cost more. The last step
    is then swapped for another, while there are retries. After that the first attempt goes on,
    to give some plan, and a later one ends. Each later attempt goes back to a random step of the
    one before, most often an early one, and chooses at random from there.
    """
    instance, guide = incumbent.instance, incumbent.duals.guide(incumbent.instance)
    goal = round_up(incumbent.duals.bound, instance.material_grain)
    fixed, marks = Cutting.blank(0, len(instance.size)), [0]
    for attempt in range(attempts):
        del marks[1 + int(len(marks) * rng.random() ** 2) :]
        fixed, retries, others = fixed[: marks[-1]], RETRIES, []
        while True:
            if deadline.expired:
                return
            rest = instance.after(fixed)
            whole = fixed + greedy(rest, guide)
            incumbent.offer(whole, "exact")
            if instance.admits(whole) and not cheaper(goal, instance.material(whole)):
                return
            if not (rest.least.any() and rest.max_patterns):
                break
            lp.restrict(rest)
            lp.solve(deadline, NODES)
            lost = instance.material(fixed) + lp.value > goal + 1e-6 * instance.price.max()
            if lost and retries and others:
                retries -= 1
                marks.pop()
                steps = others
            else:
                steps = [] if lost and attempt else _steps(rest, lp, rng if attempt else None)
                retries *= not lost
            if not steps:
                break
            fixed, others = fixed[: marks[-1]] + steps[0], steps[1:]
            marks.append(len(fixed))


def _steps(rest: Instance, lp: Relaxation, rng: np.random.Generator | None) -> list[Cutting]:
    """What could be fixed next: all whole runs at once, then single columns rounded up."""
    runs = lp.runs + 1e-6
    used = np.flatnonzero(runs > 1e-4)
    used = used[np.argsort(-runs[used] * (1 if rng is None else rng.uniform(0.5, 1, len(used))))]
    whole = used[runs[used] >= rest.min_runs]
    if rng is not None:
        whole = whole[rng.random(len(whole)) < KEEP_CHANCE]
    steps = [set_up(rest, lp.columns[whole], runs[whole].astype(np.int64))]
    steps += [
        set_up(rest, lp.columns[one], np.array([rest.min_runs]))
        for one in used[:SINGLE_STEPS, None]
    ]
    return [step for step in steps if len(step)]


def set_up(rest: Instance, columns: Cutting, wanted: Ints) -> Cutting:
    """As many of the wanted runs as the limits allow, in as many patterns as that takes."""
    rows, runs = [], []
    for row, left in enumerate(wanted.tolist()):
        while left >= rest.min_runs and len(runs) < rest.max_patterns:
            rows.append(row)
            runs.append(min(left, int(rest.run_limits[len(runs)])))
            left -= runs[-1]
    chosen = columns[np.array(rows, dtype=np.int64)]
    step = Cutting(chosen.stock, chosen.counts, np.array(runs, dtype=np.int64))
    fits = np.all(step.produced <= rest.most) and np.all(rest.reels_by_stock(step) <= rest.count)
    return step if fits else step[:0]
