"""The default search: DE over a core, in rounds with a growing population."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import count, islice, repeat, takewhile

import numpy as np
from scipy.optimize import LinearConstraint, OptimizeResult

from ...core import DE, minimize
from ...core.arrays import Floats, Ints
from ...core.controls import Controls
from ..model.incumbent import Incumbent
from ..model.relaxation import Relaxation
from .centre import WHOLE, Centre
from .core_items import Core
from .repair import Filler, repair_trials
from .tables import Tables

FIRST_SIZE, LAST_SIZE = 25, 3200
"""The population doubles from round to round, so that no time limit has to be known."""
SCALE, CROSSOVER_RATE = 0.3, 0.5
"""Members are zeros and ones, so a small scale flips only the items that nearly break even."""
PATIENCE = 12
"""A round ends after this many evaluations for each member without a gain."""
BATCH_WORK = 300_000_000
"""The most members times core items times resources, so that a batch never outlasts a limit."""
WIDENING, WIDEST = 0.5, 4
"""Each round that only finds the best value again widens the next one's core by this much."""
STRICTEST = 64.0
"""While no selection fits, overfilling costs twice as much in each round, up to this factor."""
LEAST_SHARE = 16
"""Fewer trials than this are not worth handing to a thread."""
MOST_TIES = 64
"""Rounded values hide small differences, so up to this many more points are valued exactly."""
RAW_GENE = 0.75
"""In a round without repair, a random gene leaves its item as it is with this chance."""
RAW_EVERY, LARGEST_RAW = 3, 60
"""The repair hides the selections that are next best, or that tie once rounded. Where those are
wanted, one round in so many goes without it, if the core has at most so many items."""
FIRST_SWEEPS, LAST_SWEEPS = 3, 200
"""A centre with links is annealed for so many sweeps, at first and at most."""
STUCK_REPEATS = 4
"""After so many rounds that end on the same value, a fresh centre is worth its time."""
FRACTIONS_PER_ROW = 4
"""With more fractions than this for each dense row, the LP's point is a poor guide to the links."""


class Evolution:
    """Threads share out the trials of one population, so their number changes no result."""

    def __init__(
        self, incumbent: Incumbent, relaxation: Relaxation, controls: Controls, pool: Executor
    ) -> None:
        self.threads = controls.threads
        self.repeats = 0
        """How many rounds in a row have ended on the value that was already the best."""
        self._incumbent = incumbent
        self._instance = incumbent.instance
        self._relaxation = relaxation
        self._controls = controls
        self._pool = pool
        self._rng = np.random.default_rng(controls.seed)
        self._fill = Filler(incumbent.instance, relaxation.margins)
        self._polished: set[bytes] = set()
        self._is_fussy = incumbent.places > 1 or incumbent.instance.is_rounded
        """Whether points that are not the best of their round may deserve a place."""

    def rounds(self) -> Iterator[None]:
        """Search until the budget is spent, and pause after each round."""
        instance, strictness = self._instance, 1.0
        for number, centre in enumerate(self._centres()):
            before, is_loose = self._best_total(), number % 2
            core = Core.of(
                centre,
                self._relaxation.margins,
                instance.program.capacities if is_loose else instance.tight_capacities,
                self._rng,
                width=min(1 + self.repeats * WIDENING, WIDEST),
                strictness=strictness,
            )
            total = self._round(core, number)
            if self._is_fussy:
                self._polish(centre)
            strictness = 2 * strictness if total is None and strictness < STRICTEST else 1.0
            self.repeats = self.repeats + 1 if total == before else 0
            yield
            if self.is_spent:
                return

    @property
    def is_spent(self) -> bool:
        incumbent = self._incumbent
        return incumbent.deadline.expired or incumbent.evaluations == self._controls.max_evals

    def _best_total(self) -> int | None:
        best = self._incumbent.entries[:1]
        return int(self._instance.program.values @ best[0].x) if best else None

    def _centres(self) -> Iterator[Centre]:
        """Yield the centre of each round.

        For plain items the LP's point serves throughout. Moves of linked items and of copies reach
        only so far, so there every other round starts from the best selection. Annealing supplies
        centres where the LP's point is a poor guide to the links, or has led to nothing.
        """
        instance, incumbent, relaxation = self._instance, self._incumbent, self._relaxation
        centre = first = Centre.rounded(instance, relaxation)
        if not instance.is_linked and (instance.program.upper == 1).all():
            yield from repeat(first)
        if instance.is_linked and (not relaxation.is_solved or first.lacks_members):
            centre = first.annealed(FIRST_SWEEPS, self._rng, incumbent.deadline, is_cold=True)
        fractions = (np.abs(relaxation.shares - relaxation.shares.round()) > WHOLE).sum()
        is_poor = not relaxation.is_solved or fractions > FRACTIONS_PER_ROW * len(first.prices)
        for number in count(1):
            yield centre
            if incumbent.entries:
                centre = replace(centre, x=incumbent.entries[0].x)
                yield centre
            is_stuck = not incumbent.entries or self.repeats >= STUCK_REPEATS
            if instance.is_linked and (is_poor or is_stuck):
                sweeps = min(FIRST_SWEEPS * 4**number, LAST_SWEEPS)
                centre = centre.annealed(sweeps, self._rng, incumbent.deadline)
                if relaxation.is_solved:  # Its prices rank the moves better than the annealed ones.
                    centre = replace(centre, prices=first.prices)
            else:
                centre = first

    def _round(self, core: Core, number: int) -> int | None:
        """Run DE from a fresh population. Returns the total value reached, if anything fits."""
        incumbent, tables, budget = self._incumbent, core.tables, self._controls.max_evals
        largest = max(BATCH_WORK // max(tables.weights.size, 1), FIRST_SIZE)
        size = min(FIRST_SIZE << number, LAST_SIZE, largest)
        costs, spent = -tables.values[:-1].astype(float), incumbent.evaluations
        best, last_gain, total = (np.inf, np.inf), 0, None
        is_raw = self._is_fussy and number % RAW_EVERY == 1 and len(costs) <= LARGEST_RAW
        if is_raw:
            tables = tables._replace(
                thresholds=np.where(tables.inside[:-1], 1 - RAW_GENE, RAW_GENE)
            )

        def evaluate(points: Floats) -> Floats:
            losses = np.einsum("ij,j->i", points, costs)
            if self._is_fussy:
                self._offer(core.best_of(points > 0.5, incumbent.threshold))
            return losses

        def follow(result: OptimizeResult) -> bool:
            nonlocal best, last_gain, total
            incumbent.evaluations = spent + result.nfev
            if (result.maxcv, result.fun) < best:
                best, last_gain = (result.maxcv, result.fun), result.nfev
                if not result.maxcv:
                    x = self._fill(core.point(result.x > 0.5))
                    total = int(self._instance.program.values @ x)
                    incumbent.offer(x, "de")
            return incumbent.proved or result.nfev - last_gain >= PATIENCE * size

        result = minimize(
            evaluate,
            [(0, 1)] * len(costs),
            self._controls.algorithm
            or DE(
                population_size=size,
                scale=SCALE,
                crossover_rate=CROSSOVER_RATE,
                bound_repair="clip",
            ),
            constraints=_constraints(tables, is_raw),
            vectorized=True,
            repair=partial(self._repair, tables, not is_raw),
            unique=True,
            seed=self._rng,
            max_evals=None if budget is None else budget - spent,
            time_limit=incumbent.deadline,
            callback=follow,
        )
        follow(result)
        if result.stop == "interrupted":
            incumbent.deadline.cancel()
        return total

    def _polish(self, centre: Centre) -> None:
        """Offer the neighbours of each listed selection. The repair would fill up or skip them."""
        incumbent, capacities = self._incumbent, self._instance.program.capacities
        while not incumbent.deadline.expired:
            fresh = [each.x for each in incumbent.entries if each.x.tobytes() not in self._polished]
            if not fresh:
                return
            self._polished.add(fresh[0].tobytes())
            around = replace(centre, x=fresh[0])
            self._offer(
                Core.of(around, self._relaxation.margins, capacities, self._rng).neighbours()
            )

    def _offer(self, points: Iterator[tuple[float, Ints]]) -> None:
        """Offer the first of some points, which come with their totals and the best first."""
        incumbent = self._incumbent
        most = 2 * incumbent.places + MOST_TIES  # Some are listed already.
        for _, x in islice(takewhile(lambda each: each[0] >= incumbent.threshold, points), most):
            incumbent.offer(x, "de")

    def _repair(
        self, tables: Tables, improves: bool, points: Floats, rng: np.random.Generator
    ) -> Floats:
        points, keys = np.array(points, order="C"), rng.integers(2**62, size=len(points))
        parts = max(min(self.threads, len(points) // LEAST_SHARE), 1)
        mine, *others = zip(np.array_split(points, parts), np.array_split(keys, parts), strict=True)
        tasks = [self._pool.submit(repair_trials, *part, tables, improves) for part in others]
        repair_trials(*mine, tables, improves)
        for task in tasks:
            task.result()
        return points


def _constraints(tables: Tables, is_raw: bool) -> list[LinearConstraint]:
    """The engine need not look at the capacities if dropping items always makes a trial fit."""
    is_signed = (tables.weights < 0).any() or (tables.capacities < 0).any()
    if not len(tables.capacities) or not (is_raw or is_signed or tables.has_clashes):
        return []
    return [LinearConstraint(tables.weights[:-1].T, ub=tables.capacities)]  # pyright: ignore
