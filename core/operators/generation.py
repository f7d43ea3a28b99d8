"""A generation of DE: breed, evaluate, select."""

from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from ..algorithm import Search
from ..arrays import Ints, Mask
from ..jit import kernel
from ..population import Population
from ..run import Run
from .bounds import BoundRepair
from .mutation import pick_others
from .selection import select
from .strategies import Strategy
from .variation import Setting, breed, each

Updating = Literal["deferred", "immediate"]


def evolve(
    run: Run,
    population: Population,
    strategy: Strategy,
    scale: Setting,
    crossover_rate: Setting,
    *,
    bound_repair: BoundRepair = "resample",
    updating: Updating = "deferred",
) -> Search[Mask]:
    """Give each member one trial, and say which trials won.

    Immediate updating lets a trial see the winners before it. Neighbouring trials that read
    none of each other's targets go out as one batch, which changes nothing but the speed.
    """
    size = len(population)
    rows = _all_rows(size)
    if updating == "deferred":
        trials = yield breed(
            run,
            population,
            strategy,
            scale,
            crossover_rate,
            bound_repair=bound_repair,
            targets=rows,
        )
        return select(run, population, trials, rows)
    picks = pick_others(run, size, rows, strategy.randoms)
    scale, crossover_rate = each(scale, size), each(crossover_rate, size)
    edges = range(size + 1) if strategy.reads_everyone else independent_batches(picks)
    won = np.empty(size, dtype=np.bool_)
    for start, end in pairwise(edges):
        targets = rows[start:end]
        trials = yield breed(
            run,
            population,
            strategy,
            scale[start:end],
            crossover_rate[start:end],
            bound_repair=bound_repair,
            targets=targets,
            picks=picks[start:end],
        )
        won[start:end] = select(run, population, trials, targets)
    return won


@lru_cache(maxsize=8)
def _all_rows(size: int) -> Ints:
    return np.arange(size)


def independent_batches(picks: Ints) -> list[int]:
    """The edges of the longest runs of rows in which no row picks an earlier one of its run."""
    edges = np.zeros(len(picks) + 1, dtype=np.int64)
    return edges[: _find_edges(edges, picks)].tolist()


@kernel
def _find_edges(edges: Ints, picks: Ints) -> int:
    count = 1
    for row in range(len(picks)):
        for k in range(picks.shape[1]):
            if edges[count - 1] <= picks[row, k] < row:
                edges[count] = row
                count += 1
    edges[count] = len(picks)
    return count + 1
