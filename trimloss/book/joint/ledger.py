"""The accounts of a book: what is cut, what is missing, and what that costs.

A *tally* is one figure of a plan, such as the reels of a stock or the surplus of an item, and a
variable of the program. A *goal* is a weighted sum of tallies. Layouts enter only the rows that
count pieces and reels, so one way of pricing them serves every goal.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats, Ints
from ...model.bounds import fewest_patterns
from ...model.instance import UNLIMITED, Cutting, Instance
from ...model.layouts import Reel
from ...problem import Problem, Stock
from ...result import Plan
from ...values import MAX_DECIMALS, as_list
from .program import Program

Cuttings = tuple[Cutting, ...]
"""A plan for each job."""
Leeway = Literal["none", "stock", "orders"]
"""What may give way: nothing, the counts of the lots, or the least that the orders need."""

_FINEST_UNIT = 1e-6
"""The smallest unit of a goal, relative to its largest weight. HiGHS sees no finer difference."""


@dataclass(frozen=True, eq=False)
class Goal:
    """A sum to be made small. Each of its values is a multiple of `grain`."""

    weights: Floats
    grain: float

    @property
    def unit(self) -> float:
        """What the goal is divided by in a program, so that a tolerance hides no step of it."""
        return max(self.grain, _FINEST_UNIT * float(np.abs(self.weights).max()))


class Account:
    """The tallies of one job, as positions among the program's variables, and its rows."""

    def __init__(self, problem: Problem, program: Program, leeway: Leeway) -> None:
        self.instance = instance = Instance.of(problem)
        self.widths = np.array(instance.widths, dtype=float)
        self.lots = [problem.stocks[lot] for lot in instance.lot]
        self.lot_widths = np.array([lot.width for lot in self.lots], dtype=float)
        self.claims = _claims(instance) if leeway == "orders" else {}
        """For each priority, lowest first, the pieces of each item that its orders need."""
        firm = instance.quantity - instance.optional
        self.reels = program.variables(np.full(len(self.lots), np.inf), integer=True)
        self.setups, self.patterns, self.remnants = program.variables(np.full(3, np.inf))
        self.surplus = program.variables(
            np.where(instance.limited, instance.most - instance.quantity, np.inf)
        )
        self.untaken = program.variables(instance.optional)
        self.underrun = program.variables(firm - instance.least)
        self.missing = {rank: program.variables(claim) for rank, claim in self.claims.items()}

        # The pieces that are cut, less the surplus, plus all that is not cut, are those wanted.
        self.piece_rows = program.rows(instance.quantity, instance.quantity)
        program.put(self.piece_rows, self.surplus, -1)
        for uncut in (self.untaken, self.underrun, *self.missing.values()):
            program.put(self.piece_rows, uncut)
        self.reel_rows = program.rows(0 * self.reels, 0)
        program.put(self.reel_rows, self.reels, -1)
        self.min_reels_row = program.rows(low=instance.min_reels)
        program.put(self.min_reels_row, self.reels)
        endless = replace(instance, count=0 * instance.count + UNLIMITED)
        if leeway != "orders":
            fewest = min(fewest_patterns(endless), instance.max_patterns)
            program.put(program.rows(low=instance.setups[fewest]), self.setups)

        self.fits = {
            stock: Reel(int(instance.room[stock]), int(instance.floor[stock]), instance.max_pieces)
            for stock in range(len(self.lots))
            if leeway == "stock" or instance.count[stock] >= instance.min_runs
        }
        """What a layout must fit, on each stock that can be used."""
        # Unlike `Instance.across`, this allows for pieces that are wanted and not needed.
        self.across = replace(instance, least=instance.quantity).across
        self.limits_setups = replace(instance, setups=0 * instance.setups).counts_setups
        """Whether a rule, and not just a cost, depends on how the runs fall into patterns."""
        self._lenient = replace(endless, least=0 * firm)

    def cutting(self, plan: Plan | None) -> Cutting:
        """A plan for the job's orders as arrays. No plan gives no patterns."""
        instance, patterns = self.instance, plan.patterns if plan else ()
        cutting = Cutting.blank(len(patterns), len(instance.widths))
        items = {width: item for item, width in enumerate(instance.widths)}
        for row, pattern in enumerate(patterns):
            for width, count in Counter(pattern.cuts).items():
                cutting.counts[row, items[width]] = count
            used = cutting.counts[row] @ instance.size
            cutting.runs[row] = pattern.runs
            cutting.stock[row] = next(
                stock
                for stock, lot in enumerate(self.lots)
                if lot.key == (pattern.stock_width, pattern.lot) and used >= instance.floor[stock]
            )
        return cutting

    def remnant_widths(self, layouts: Cutting) -> Floats:
        """The width that goes back to stock from one reel of each layout."""
        rules = self.instance.problem.rules
        if rules.min_remnant is None:
            return np.zeros(len(layouts))
        stock = self.lot_widths[layouts.stock] - float(rules.min_trim)
        left = (stock - layouts.counts @ (self.widths + float(rules.kerf))).round(MAX_DECIMALS)
        return np.where(left >= float(rules.min_remnant), left, 0)

    def enter(self, cutting: Cutting, tallies: Floats) -> bool:
        """Write the job's tallies, and say whether the cutting keeps the machine's rules."""
        instance = self.instance
        if not self._lenient.admits(cutting):
            return False
        tallies[self.reels] = np.bincount(cutting.stock, cutting.runs, len(self.lots))
        tallies[self.setups], tallies[self.patterns] = instance.setups[len(cutting)], len(cutting)
        tallies[self.remnants] = self.remnant_widths(cutting) @ cutting.runs
        tallies[self.surplus] = np.maximum(cutting.produced - instance.quantity, 0)
        uncut = np.maximum(instance.quantity - cutting.produced, 0)
        for tally, most in (
            (self.untaken, instance.optional),
            (self.underrun, instance.quantity - instance.optional - instance.least),
            *zip(self.missing.values(), self.claims.values(), strict=True),
        ):
            tallies[tally] = taken = np.minimum(uncut, most)
            uncut = uncut - taken
        return not uncut.any()


class Ledger:
    """The accounts of all jobs, the lots that bind them together, and the limits on goals."""

    def __init__(self, problems: Sequence[Problem], leeway: Leeway = "none") -> None:
        self.program = program = Program()
        self.leeway = leeway
        self.accounts = [Account(problem, program, leeway) for problem in problems]
        limited = {lot.key: lot for p in problems for lot in p.stocks if lot.count is not None}
        self.lots: list[Stock] = list(limited.values())
        """The lots that have a count."""
        self.counts = np.array([lot.count for lot in self.lots], dtype=float)
        self.extra = program.variables(self.counts * 0 + (np.inf if leeway == "stock" else 0))
        """The tallies of the reels that are cut beyond each count."""
        self.size = len(program.high)
        self.drawn = np.zeros((len(self.lots), self.size))
        """A matrix that turns tallies into the reels that are cut from each lot."""
        position = {key: row for row, key in enumerate(limited)}
        for account in self.accounts:
            for lot, tally in zip(account.lots, account.reels, strict=True):
                if lot.key in position:
                    self.drawn[position[lot.key], tally] = 1
        rows, (lots, tallies) = program.rows(high=self.counts), np.nonzero(self.drawn)
        program.put(rows[lots], tallies)
        program.put(rows, self.extra, -1)
        self._held: list[tuple[Goal, float]] = []

    def tallies(self, cuttings: Cuttings) -> Floats | None:
        """The figures of a plan, unless it breaks a rule or passes the limit on a goal."""
        tallies = np.zeros(self.size)
        pairs = zip(self.accounts, cuttings, strict=True)
        if not all(account.enter(cutting, tallies) for account, cutting in pairs):
            return None
        tallies[self.extra] = np.maximum(self.drawn @ tallies - self.counts, 0)
        if self.leeway != "stock" and tallies[self.extra].any():
            return None
        return tallies if all(g.weights @ tallies <= most for g, most in self._held) else None

    def hold(self, goal: Goal, value: float) -> None:
        """Allow no plan that is worse than `value` in this goal from now on."""
        self._held.append((goal, value + goal.grain / 2))
        self.bound(self.program, goal, high=value + goal.grain / 2)

    def counts_setups(self, account: Account, goal: Goal) -> bool:
        """Whether a job's setups matter to a rule, to this goal or to one that is held."""
        goals = [goal, *(held for held, _ in self._held)]
        priced = account.instance.setups[-1] > 0
        return account.limits_setups or any(
            each.weights[account.patterns] or (priced and each.weights[account.setups])
            for each in goals
        )

    def bound(
        self, program: Program, goal: Goal, low: float = -np.inf, high: float = np.inf
    ) -> None:
        """Add a row that keeps a goal between two limits."""
        row = program.rows(low / goal.unit, high / goal.unit)
        program.put(row, np.arange(self.size), goal.weights / goal.unit)

    def cost(self, accounts: Sequence[Account] = ()) -> Goal:
        """The cost of some jobs, or of all."""
        accounts = accounts or self.accounts
        terms = [(each.reels, each.instance.price) for each in accounts]
        terms += [(each.surplus, each.instance.surplus_cost) for each in accounts]
        terms += [(each.setups, 1) for each in accounts]
        return self._goal(terms, _cost_grain([each.instance.problem for each in accounts]))

    def extra_reels(self) -> Goal:
        return self._goal([(self.extra, 1)], 1)

    def missing_widths(self) -> list[Goal]:
        """For each priority, highest first, the width that its orders need and do not get."""
        ranks = sorted({rank for account in self.accounts for rank in account.missing})
        return [
            self._width_goal(
                (each.missing[rank], each.widths) for each in self.accounts if rank in each.missing
            )
            for rank in ranks
        ]

    def unordered_pieces(self) -> Goal:
        return self._goal([(each.surplus, ~each.instance.filler) for each in self.accounts], 1)

    def underrun_width(self) -> Goal:
        return self._width_goal((each.underrun, each.widths) for each in self.accounts)

    def untaken_width(self) -> Goal:
        """The width that optional orders would take and do not get."""
        return self._width_goal((each.untaken, each.widths) for each in self.accounts)

    def width_used_up(self) -> Goal:
        """The width of the reels that are cut, less that of their remnants."""
        terms = [(each.reels, each.lot_widths) for each in self.accounts]
        return self._goal([*terms, *((each.remnants, -1) for each in self.accounts)], 1e-6)

    def patterns(self) -> Goal:
        return self._goal([(each.patterns, 1) for each in self.accounts], 1)

    def _width_goal(self, terms: Iterable[tuple[Ints, Floats]]) -> Goal:
        widths = (width for each in self.accounts for width in each.instance.widths)
        grain = math.gcd(*(int(width.scaleb(MAX_DECIMALS)) for width in widths))
        return self._goal(terms, grain / 10**MAX_DECIMALS)

    def _goal(self, terms: Iterable[tuple[ArrayLike, ArrayLike]], grain: float) -> Goal:
        weights = np.zeros(self.size)
        for tallies, weight in terms:
            weights[np.asarray(tallies)] = weight
        return Goal(weights, grain)


def _claims(instance: Instance) -> dict[float, Ints]:
    items = {width: item for item, width in enumerate(instance.widths)}
    claims: dict[float, Ints] = {}
    for order in sorted(instance.problem.orders, key=lambda order: -order.priority_rank):
        claim = claims.setdefault(order.priority_rank, 0 * instance.least)
        claim[items[order.width]] += instance.problem.least(order)
    return claims


def _cost_grain(problems: Sequence[Problem]) -> float:
    """The largest number of which every cost is a multiple."""
    costs: list[Fraction] = []
    for problem in problems:
        rules = problem.rules
        costs += map(problem.reel_cost, problem.stocks)
        costs += map(Fraction, [rules.surplus_cost, rules.setup_step, *as_list(rules.setup_cost)])
    denominator = math.lcm(*(cost.denominator for cost in costs))
    return math.gcd(*(int(cost * denominator) for cost in costs)) / denominator or 1.0
