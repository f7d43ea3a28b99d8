"""Choosing the layouts of a model, and solving it for a plan cheaper than the incumbent."""

import math

import numpy as np

from ...core.milp.model import Outcome
from ...core.milp.solver import solve_problem
from ..model.bounds import fewest_patterns
from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..model.instance import Cutting, round_up
from ..model.layouts import all_layouts
from .layout_model import LayoutModel

MAX_LAYOUTS, MAX_LAYOUTS_WITH_SETUPS = 20_000, 3_000
MAX_POOLED, MAX_POOLED_WITH_SETUPS = 3_000, 300
"""The most layouts in a model over a pool. With no clock to stop it, a tenth."""
MAX_COLUMNS = 4_000
MAX_TERMS, TERMS_A_SECOND = 100_000, 30_000
"""Building a model cannot be interrupted, so its size is held to the time that is left."""
MAX_NODES = 200
"""For a repeatable run, in place of a time limit."""


def complete_model(
    incumbent: Incumbent, budget: Budget, *, small: bool = False
) -> LayoutModel | None:
    """A model that holds a best plan if that beats the incumbent's, unless it would be too large.

    With `small`, only one that is likely to be solved within seconds.
    """
    instance = incumbent.instance
    most = MAX_LAYOUTS_WITH_SETUPS if instance.counts_setups else MAX_LAYOUTS
    most //= 10 if small else 1
    layouts = _promising_layouts(incumbent, min(most, 5_000_000 // len(instance.size)))
    if layouts is None or np.count_nonzero(layouts.counts) > _affordable_terms(budget):
        return None
    return _layout_model(incumbent, budget, layouts)


def pool_model(incumbent: Incumbent, budget: Budget, layouts: Cutting) -> LayoutModel:
    """A model over as many of the first `layouts` as time allows. It proves nothing."""
    keys = [key.tobytes() for key in np.column_stack([layouts.stock, layouts.counts])]
    first = {key: row for row, key in reversed(list(enumerate(keys)))}
    layouts = _with_run_limits(incumbent, layouts[np.array(sorted(first.values()), dtype=np.int64)])
    most = MAX_POOLED_WITH_SETUPS if incumbent.instance.counts_setups else MAX_POOLED
    if budget.repeatable:
        most //= 10
    terms = np.cumsum(np.count_nonzero(layouts.counts, axis=1))
    layouts = layouts[terms <= _affordable_terms(budget)][:most]
    return _layout_model(incumbent, budget, layouts)


def solve(
    incumbent: Incumbent, model: LayoutModel, budget: Budget, method: str, *, complete: bool
) -> None:
    """Post the model's plans to the incumbent, and its bound if it is `complete`."""
    names = [variable.name for variable in model.problem.variables()]
    latest = None

    def post(outcome: Outcome) -> None:
        nonlocal latest
        if outcome.x is not None and outcome.objective != latest:
            latest = outcome.objective
            incumbent.offer(
                model.cutting(dict(zip(names, outcome.x.tolist(), strict=True))), method
            )
        if complete:
            # Rounding up to the grain restores the slack, unless that is finer than the unit.
            slack = (
                0 if outcome.status == "optimal" and model.unit > incumbent.instance.grain else 1e-4
            )
            incumbent.prove(min((outcome.bound - slack) * model.unit, model.cutoff))

    options = {"mip_max_nodes": MAX_NODES} if budget.repeatable else {}
    solve_problem(model.problem, budget.deadline, options=options, on_progress=post)


def _layout_model(incumbent: Incumbent, budget: Budget, layouts: Cutting) -> LayoutModel:
    size = min(MAX_COLUMNS, _affordable_terms(budget) / 20)
    return LayoutModel(
        incumbent.instance, layouts, _most_patterns(incumbent), _cutoff(incumbent), size
    )


def _affordable_terms(budget: Budget) -> float:
    return min(MAX_TERMS, TERMS_A_SECOND * (budget.deadline.remaining + 0.1))


def _cutoff(incumbent: Incumbent) -> float:
    return incumbent.cost - incumbent.instance.grain / 2


def _most_patterns(incumbent: Incumbent) -> int:
    instance = incumbent.instance
    material = round_up(incumbent.duals.bound, instance.material_grain)
    affordable = (
        int(np.searchsorted(instance.setups, _cutoff(incumbent) - material, side="right")) - 1
    )
    return max(min(affordable, instance.most_reels // instance.min_runs), 1)


def _gap(incumbent: Incumbent) -> float:
    """How far, in all, the reels of a better plan can fall short of par."""
    instance, duals = incumbent.instance, incumbent.duals
    setups = instance.setups[fewest_patterns(instance, duals.bound)]
    gap = incumbent.cost - instance.grain - setups - duals.bound
    return max(gap, 0) + 1e-9 * incumbent.cost + 1e-300


def _promising_layouts(incumbent: Incumbent, most: int) -> Cutting | None:
    """All layouts that a better plan needs, by reduced cost and dominance; None if too many."""
    instance, duals = incumbent.instance, incumbent.duals
    harmless = instance.harmless
    layouts = Cutting.blank(0, len(instance.size))
    for stock, reel in instance.reels.items():
        least = duals.par[stock] - _gap(incumbent) / instance.min_runs
        counts = all_layouts(
            instance.size, duals.piece, instance.across, reel, least, harmless, most - len(layouts)
        )
        if counts is None:
            return None
        layouts += Cutting(np.full(len(counts), stock), counts, np.zeros(len(counts), np.int64))
    return _with_run_limits(incumbent, layouts)


def _with_run_limits(incumbent: Incumbent, layouts: Cutting) -> Cutting:
    """The layouts that a better plan can use, each with the most reels that it needs of it."""
    instance, duals, counts = incumbent.instance, incumbent.duals, layouts.counts
    divisor = np.maximum(counts, 1)
    needed = np.where(counts, -(-instance.least // divisor), 0).max(
        axis=1, initial=instance.min_reels
    )
    runs = np.maximum(needed, instance.min_runs)
    runs[runs > instance.run_limits[-1]] += instance.min_runs - 1  # a last setup may overshoot
    runs = np.minimum(runs, np.where(counts, instance.most // divisor, math.inf).min(axis=1))
    loss = duals.par[layouts.stock] - counts @ duals.piece
    with np.errstate(over="ignore"):
        runs = np.minimum(runs, _gap(incumbent) / np.maximum(loss, 1e-300) + 1e-6)
    runs = np.minimum(runs, instance.count[layouts.stock]).astype(np.int64)
    return Cutting(layouts.stock, counts, runs)[runs >= instance.min_runs]
