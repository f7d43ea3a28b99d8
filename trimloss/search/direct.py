"""Ali's own encoding (chapter 5): the variables of his integer model are the genes.

A vector holds, for each of P patterns, its runs, its stock and its pieces of each item. A pattern
is in use if it has runs. Nothing is repaired: Deb's rules steer the search to feasible plans.
"""

from typing import Any

import numpy as np

from ...core.algorithm import Algorithm
from ...core.algorithms.sde import SDE
from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.jit import kernel
from ...core.optimizer import Optimizer
from ..model.bounds import fewest_patterns
from ..model.budget import Budget
from ..model.incumbent import Incumbent
from ..model.instance import Cutting
from .genes import Terms

DEFAULT_ALGORITHM = SDE(crossover_rate=0.3)  # section 5.3.3
MAX_GENES = 2_000
RUNS, STOCK, PIECES = range(3)


def search_directly(
    incumbent: Incumbent, algorithm: Algorithm[Any], rng: np.random.Generator, budget: Budget
) -> None:
    """One run of the engine, which offers each better feasible vector."""
    instance, items = incumbent.instance, len(incumbent.instance.size)
    slots = instance.max_patterns
    if instance.problem.rules.max_patterns is None:
        slots = min(slots, max(items, fewest_patterns(instance)))  # the thesis has P = N
    if (genes := slots * (PIECES + items)) > MAX_GENES:
        raise InputError(
            f"the direct encoding would need {genes:,} genes and takes at most {MAX_GENES:,}; "
            "use the decoder"
        )
    runs = np.minimum(instance.run_limits[:slots], instance.longest_run)
    highs = [[most, len(instance.room) - 1, *instance.across] for most in runs]
    optimizer = Optimizer(
        [(0, high) for high in np.ravel(highs)],
        algorithm,
        integrality=True,
        revisit=True,
        picklable=False,
        max_evals=budget.evaluations,
        time_limit=budget.deadline,
        seed=rng,
    )
    terms = Terms.of(instance, np.arange(items), incumbent.duals.guide(instance))
    while not optimizer.done:
        plans = optimizer.ask().astype(np.int64).reshape(-1, slots, PIECES + items)
        cost, violation = np.empty(len(plans)), np.empty(len(plans))
        row = _evaluate(plans, terms, incumbent.cost, cost, violation)
        optimizer.tell(cost, violation)
        budget.spend(len(plans))
        if row >= 0:
            used = plans[row, plans[row, :, RUNS] > 0]
            incumbent.offer(Cutting(used[:, STOCK], used[:, PIECES:], used[:, RUNS]), "de")


@kernel
def _evaluate(plans: Ints, terms: Terms, record: float, cost: Floats, violation: Floats) -> int:
    """Returns the row of the best feasible plan that costs less than `record`, or -1."""
    best = -1
    for row in range(len(plans)):
        made, reels = np.zeros(len(terms.size), np.int64), np.zeros(len(terms.room), np.int64)
        broken, value, patterns, all_reels = 0.0, 0.0, 0, 0
        for slot in range(plans.shape[1]):
            runs, stock, width, pieces = plans[row, slot, RUNS], plans[row, slot, STOCK], 0, 0
            if runs == 0:
                continue
            for item in range(len(made)):
                width += plans[row, slot, PIECES + item] * terms.size[item]
                pieces += plans[row, slot, PIECES + item]
                made[item] += runs * plans[row, slot, PIECES + item]
            misfit = max(terms.floor[stock] - width, width - terms.room[stock], 0)  # eq. 5.3
            broken += misfit / terms.size[0] + max(terms.min_runs - runs, 0)
            broken += max(1 - pieces, pieces - terms.max_pieces, 0)  # eq. 5.5
            reels[stock] += runs
            patterns += 1
        for stock in range(len(reels)):
            broken += max(reels[stock] - terms.available[stock], 0)
            value += reels[stock] * terms.price[stock]
            all_reels += reels[stock]
        for item in range(len(made)):
            broken += max(terms.least[item] - made[item], 0)  # eq. 5.2
            broken += max(made[item] - terms.most[item], 0)
            value += terms.surplus_cost[item] * max(made[item] - terms.quantity[item], 0)
        violation[row] = broken + max(terms.min_reels - all_reels, 0)
        cost[row] = value + terms.setups[patterns]  # eq. 5.1
        if violation[row] == 0 and cost[row] < record - 1e-9:
            best, record = row, cost[row]
    return best
