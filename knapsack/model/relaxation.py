"""The LP relaxation: a price for each row, and the bound that those prices prove."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import Bounds, linprog, minimize
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack
from scipy.special import expit

from ...core.arrays import Floats, Mask
from ...core.clock import Deadline
from .program import Part, Program, narrow, safe_bound

QUICK_WEIGHTS, QUICK_RESOURCES, QUICK_LINKS = 100_000, 100, 8_000
"""Up to these sizes the simplex method solves the whole LP in a fraction of a second."""
SIMPLEX_COLUMNS = 1_000
"""Past them it gets this many columns at a time, and approximate prices settle the rest."""
LINKED_SHARE = 0.15
"""Many links make it slow and add little to approximate prices, so it gets only this share."""
SIFTING_ROUNDS = 4
"""How often the simplex method is run, each time with the columns that were settled wrongly."""
SOFTNESS = (1e-1, 1e-2, 1e-3)
"""How far the corners of the bound are rounded off, in turn, as a share of the mean value."""
SMOOTHING_STEPS = 100
PRICE_CAP = 1e5
"""The LP may overfill a row at this price, in mean values for a mean amount. So it always has a
solution, and if the rows contradict each other its prices prove a bound below every value."""
NEGLIGIBLE = 1e-7
"""The simplex method's own tolerance."""


@dataclass(frozen=True)
class Relaxation:
    """Any prices prove a bound, so it holds however early or inexactly the LP was solved."""

    program: Program
    prices: Floats
    """The prices of the dense rows."""
    margins: Floats
    """Each column's value less the price of its entries in all rows: its reduced cost."""
    bound: float
    shares: Floats
    """How much the LP takes of each column."""
    is_solved: bool
    """If the simplex method had no time, the shares are only a greedy choice."""

    @classmethod
    def of(cls, program: Program, deadline: Deadline) -> Self:
        lp = _ScaledProgram(program)
        resources, margins = len(program.capacities), np.empty(len(program.values))

        def bound_at(prices: Floats) -> float:
            rows, low = program.floats, np.zeros_like(program.upper)
            return safe_bound(margins, rows, prices * lp.price_units, low, program.upper, 1.0)

        prices = np.zeros(len(lp.limits))
        prices[:resources] = (program.capacities > 0) / max(resources, 1)
        columns, is_tangled = len(margins), len(program.link_limits) > QUICK_LINKS
        if columns * (resources or 1) > QUICK_WEIGHTS or resources > QUICK_RESOURCES or is_tangled:
            columns, prices = SIMPLEX_COLUMNS, lp.approximate_prices(prices, deadline)
        turn = deadline.share(LINKED_SHARE if is_tangled else 1)
        prices, solution = lp.sift(prices, columns, turn, bound_at)
        shares = lp.greedy_shares(prices) if solution is None else solution
        bound = bound_at(prices)
        return cls(
            program,
            (prices * lp.price_units)[:resources],
            margins,
            bound,
            shares,
            solution is not None,
        )

    def proves_infeasible(self, deadline: Deadline) -> bool:
        """Whether the rows contradict each other even for shares of items.

        If the LP overfilled a row, it is solved again without values. All points are then worth 0.
        """
        program, rows = self.program, self.program.floats
        excess = rows.dense @ self.shares - program.capacities
        if not self.is_solved or (excess <= NEGLIGIBLE * rows.sizes[: len(excess)]).all():
            return False
        return self.of(replace(program, values=0 * program.values), deadline).bound < 0

    def part_reaching(self, threshold: int) -> Part:
        """Return a part of the program that holds every point worth `threshold` or more."""
        low, high = np.zeros_like(self.program.upper), self.program.upper.copy()
        narrow(low, high, self.margins, max(self.bound - threshold, 0.0))
        return self.program.within(low, high)


class _ScaledProgram:
    """A program whose values, and whose amounts in each dense row, are 1 on average."""

    def __init__(self, program: Program) -> None:
        rows = program.floats
        unit = max(np.abs(rows.values).mean(), 1)
        sizes = np.maximum(np.abs(rows.dense).mean(axis=1), 1 / len(rows.values))
        link_sizes = np.maximum.reduceat(np.abs(rows.entries), rows.starts[:-1])
        self.values, self.upper = rows.values / unit, program.upper.astype(float)
        self.dense = rows.dense / sizes[:, None]
        self.links = csr_array(diags_array(1 / link_sizes) @ program.links)
        self.limits = rows.limits / np.concatenate([sizes, link_sizes])
        self.price_units = unit / np.concatenate([sizes, link_sizes])

    def margins(self, prices: Floats) -> Floats:
        dense, sparse = np.split(prices, [len(self.dense)])
        return self.values - dense @ self.dense - sparse @ self.links

    def slack(self, shares: Floats) -> Floats:
        return self.limits - np.concatenate([self.dense @ shares, self.links @ shares])

    def approximate_prices(self, prices: Floats, deadline: Deadline) -> Floats:
        """Minimise the bound with its corners rounded off, less and less."""
        # A dense row sums over all columns. Without this, its price would dwarf the links' steps.
        scales = np.ones(len(prices))
        scales[: len(self.dense)] = len(self.values) ** -0.5

        def rounded_bound(point: Floats, softness: float) -> tuple[float, Floats]:
            margins = self.margins(point * scales) / softness
            bound = point * scales @ self.limits + softness * np.logaddexp(0, margins) @ self.upper
            return float(bound), scales * self.slack(self.upper * expit(margins))

        def stop_in_time(_: Floats) -> None:
            if deadline.expired:
                raise StopIteration

        point = prices / scales
        for softness in SOFTNESS:
            if len(point) and not deadline.expired:
                point = minimize(
                    rounded_bound,
                    point,
                    (softness,),
                    "L-BFGS-B",
                    jac=True,
                    bounds=Bounds(0, PRICE_CAP / scales),  # pyright: ignore[reportArgumentType]
                    callback=stop_in_time,
                    options={"maxiter": SMOOTHING_STEPS},
                ).x
        return point * scales

    def sift(
        self, prices: Floats, columns: int, deadline: Deadline, bound_at: Callable[[Floats], float]
    ) -> tuple[Floats, Floats | None]:
        """Return prices and any shares from the LP over the columns that nearly break even."""
        margins = self.margins(prices)
        settled, shares = self.upper * (margins > 0), None
        near = np.zeros(len(margins), dtype=np.bool_)
        near[np.argsort(np.abs(margins), kind="stable")[:columns]] = True
        for _ in range(SIFTING_ROUNDS):
            if not (solved := self._simplex(near, settled, prices, deadline)):
                break
            found, shares = solved
            prices, margins = min(found, prices, key=bound_at), self.margins(found)
            regrets = np.where(settled > 0, -margins, margins) * ~near
            wrong = np.argsort(-regrets, kind="stable")[:columns]
            if regrets[wrong[0]] <= NEGLIGIBLE:
                break
            near[wrong[regrets[wrong] > NEGLIGIBLE]] = True
        return prices, shares

    def greedy_shares(self, prices: Floats) -> Floats:
        """Without time for the LP, take the most promising columns for as long as they fit."""
        margins = self.margins(prices)
        order = np.argsort(-margins / np.maximum(np.abs(self.values), NEGLIGIBLE), kind="stable")
        order = order[(self.values[order] > 0) | (margins[order] > 0)]
        fits = np.ones(len(order), dtype=np.bool_)
        for amounts, limit in zip(self.dense, self.limits, strict=False):
            fits &= (limit < 0) | ((amounts * self.upper)[order].cumsum() <= limit)
        taken, shares = order[np.logical_and.accumulate(fits)], np.zeros(len(margins))
        shares[taken] = self.upper[taken]
        return shares

    def _simplex(
        self, near: Mask, settled: Floats, prices: Floats, deadline: Deadline
    ) -> tuple[Floats, Floats] | None:
        """Solve for the `near` columns. A row that has none of them keeps its price."""
        if deadline.expired:
            return None
        shares, prices = np.where(near, 0, settled), prices.copy()
        matrix = csr_array(vstack([csr_array(self.dense[:, near]), self.links[:, near]]))
        rows = np.flatnonzero(np.diff(matrix.indptr))
        slack = self.slack(shares)[rows]
        excesses = csr_array(-eye_array(len(rows)))[:, slack < 0]
        tops = np.concatenate([self.upper[near], np.full(excesses.shape[1], np.inf)])
        limit = {"time_limit": deadline.remaining} if math.isfinite(deadline.remaining) else {}
        lp = linprog(
            np.concatenate([-self.values[near], np.full(excesses.shape[1], PRICE_CAP)]),
            hstack([matrix[rows], excesses]),
            slack,
            bounds=np.column_stack([np.zeros_like(tops), tops]),
            options={"presolve": False} | limit,
        )
        if not lp.success:
            return None
        shares[near], prices[rows] = lp.x[: near.sum()], np.maximum(-lp.ineqlin.marginals, 0)
        return prices, shares
