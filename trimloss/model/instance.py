"""A problem as the arrays that the solvers share, and a plan as they build it.

Orders of one width merge into one item. Each size includes one kerf and so does each stock's
room, which leaves a kerf only between pieces.

Each lot of the problem is a stock here. Where a remnant lifts the limit on trim, a lot is two
stocks: one that is filled to within that limit, and one that keeps room for the remnant. Each has
the lot's whole count, which is a relaxation; `admits` and `after` count them together.
"""

import bisect
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from ...core.arrays import Floats, Ints, Mask
from ..problem import MAX_PATTERNS, Problem
from ..result import Pattern, Plan
from ..values import MAX_DECIMALS
from .layouts import Reel

UNLIMITED = 2**46
"""Above any count that the limits on a problem allow."""
TOLERANCE = 1e-10
"""Costs that differ by less than this fraction are equal."""
NOISE = TOLERANCE / 20
"""The floating-point error of a cost is less than this fraction."""


@dataclass(frozen=True)
class Cutting:
    """Pattern j cuts `counts[j, i]` pieces of item i from each of `runs[j]` reels of `stock[j]`."""

    stock: Ints
    counts: Ints
    runs: Ints

    @classmethod
    def blank(cls, patterns: int, items: int) -> Self:
        stock, runs = np.zeros(patterns, dtype=np.int64), np.zeros(patterns, dtype=np.int64)
        return cls(stock, np.zeros((patterns, items), dtype=np.int64), runs)

    @property
    def produced(self) -> Ints:
        return self.runs @ self.counts

    def __len__(self) -> int:
        return len(self.runs)

    def __getitem__(self, rows: np.ndarray | slice) -> "Cutting":
        return Cutting(self.stock[rows], self.counts[rows], self.runs[rows])

    def __add__(self, other: "Cutting") -> "Cutting":
        return Cutting(
            np.concatenate([self.stock, other.stock]),
            np.concatenate([self.counts, other.counts]),
            np.concatenate([self.runs, other.runs]),
        )


@dataclass(frozen=True)
class Instance:
    """Items, widest first, and stocks. Sizes are whole numbers."""

    problem: Problem
    widths: tuple[Decimal, ...]
    size: Ints
    least: Ints
    quantity: Ints
    """The pieces that are wanted, and so are no surplus. It includes those of `optional`."""
    optional: Ints
    """The pieces that optional orders take. They are never worth a reel."""
    most: Ints
    filler: Mask
    surplus_cost: Floats
    lot: Ints
    """For each stock, the position of its lot among the problem's stocks."""
    room: Ints
    """The most that the sizes in a pattern may add up to, for each stock."""
    floor: Ints
    """The least that they may add up to."""
    price: Floats
    count: Ints
    max_pieces: int
    min_runs: int
    min_reels: int
    run_limits: Ints
    """One for each pattern that a plan may have, longest first."""
    setups: Floats
    """What 0, 1, 2 and more patterns cost."""
    material_grain: float
    """Every cost of reels and surplus is a multiple of this."""
    grain: float
    """Every cost is a multiple of this."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        rules = problem.rules
        ranges = _ranges(problem)
        widths = tuple(sorted(ranges, reverse=True))
        least, quantity, optional, most = np.array([ranges[width] for width in widths]).T.copy()
        filler = np.array([width in rules.fillers for width in widths])
        sizes = [_whole(width + rules.kerf) for width in widths]
        unit = math.gcd(*sizes)
        lot, floor, room = np.array(list(_windows(problem))).T.copy()
        room = np.maximum(room, 0) // unit
        stocks = [problem.stocks[index] for index in lot]
        prices = [problem.reel_cost(stock) for stock in stocks]
        material = [*prices, Fraction(rules.surplus_cost)]
        patterns = min(rules.max_patterns or MAX_PATTERNS, MAX_PATTERNS)
        limits = _continued(rules.max_runs or UNLIMITED, patterns).astype(np.int64)
        limits = limits[limits >= rules.min_runs]
        setup_costs = (
            rules.setup_cost if isinstance(rules.setup_cost, tuple) else [rules.setup_cost]
        )
        setups = _continued(setup_costs, len(limits))
        setups += float(rules.setup_step) * np.arange(len(limits))
        return cls(
            problem=problem,
            widths=widths,
            size=np.array(sizes) // unit,
            least=least,
            quantity=quantity,
            optional=optional,
            most=most,
            filler=filler,
            surplus_cost=float(rules.surplus_cost) * ~filler,
            lot=lot,
            room=room,
            floor=np.maximum(-(-floor // unit), 0),
            price=np.array(prices, dtype=float),
            count=np.array([UNLIMITED if s.count is None else s.count for s in stocks]),
            max_pieces=min(rules.max_pieces or UNLIMITED, int(room.max()) * unit // min(sizes)),
            min_runs=rules.min_runs,
            min_reels=rules.min_reels,
            run_limits=limits,
            setups=np.concatenate([[0.0], np.cumsum(setups)]),
            material_grain=_grain(material),
            grain=_grain([*material, *map(Fraction, [*setup_costs, rules.setup_step])]),
        )

    @property
    def max_patterns(self) -> int:
        return len(self.run_limits)

    @cached_property
    def unit(self) -> float:
        """The cost of the dearest reel or surplus piece, or 1 if all are free."""
        return float(max(self.price.max(), self.surplus_cost.max())) or 1.0

    @cached_property
    def pads(self) -> bool:
        """Whether a rule can call for pieces that no order needs."""
        return bool(self.floor.any() or self.min_reels)

    @cached_property
    def limited(self) -> Mask:
        """The items that have a most."""
        return self.most < UNLIMITED // 2

    @property
    def harmless(self) -> Mask:
        """The items of which more pieces break no rule and cost nothing."""
        return ~self.limited & (self.surplus_cost == 0)

    @cached_property
    def max_runs(self) -> int:
        """The loosest limit on the runs of a pattern."""
        return int(self.run_limits.max(initial=0))

    @property
    def counts_setups(self) -> bool:
        """Whether it matters how the reels fall into patterns."""
        few = self.max_patterns < min(self.most_reels, MAX_PATTERNS)
        short = self.run_limits.min(initial=UNLIMITED) < self.most_reels
        return bool(self.setups[-1] or self.min_runs > 1 or few or short)

    @cached_property
    def longest_run(self) -> int:
        """No pattern needs more runs."""
        return max(int(self.least.max()), self.min_reels, self.min_runs)

    @cached_property
    def reels(self) -> dict[int, Reel]:
        """What a layout must fit on each stock that has enough reels for a pattern."""
        return {
            stock: Reel(int(self.room[stock]), int(self.floor[stock]), self.max_pieces)
            for stock in np.flatnonzero(self.count >= self.min_runs).tolist()
        }

    @cached_property
    def across(self) -> Ints:
        """The most pieces of each item that a pattern of a cheapest plan needs to hold."""
        fitting = np.minimum(self.room.max() // self.size, self.max_pieces)
        allowed = np.minimum(fitting, self.most // self.min_runs)
        return allowed if self.pads else np.minimum(allowed, -(-self.least // self.min_runs))

    @cached_property
    def most_reels(self) -> int:
        """No plan has more, unless a run or a pattern can be dropped from it."""
        needs = np.append(self.least, self.min_reels)
        return int((needs[needs > 0] + self.min_runs - 1).sum())

    def material(self, cutting: Cutting) -> float:
        """The cost of reels and surplus."""
        surplus = np.maximum(cutting.produced - self.quantity, 0)
        return float(self.price[cutting.stock] @ cutting.runs + self.surplus_cost @ surplus)

    def cost(self, cutting: Cutting) -> float:
        return self.material(cutting) + float(self.setups[len(cutting)])

    def reels_by_stock(self, cutting: Cutting) -> Ints:
        """For each stock, the reels that are cut from its lot."""
        by_lot = np.bincount(self.lot[cutting.stock], cutting.runs, len(self.room))
        return by_lot[self.lot].astype(np.int64)

    def admits(self, cutting: Cutting) -> bool:
        """Whether the cutting meets every rule."""
        produced, runs = cutting.produced, np.sort(cutting.runs)[::-1]
        used = cutting.counts @ self.size
        return bool(
            len(runs) <= self.max_patterns
            and runs.sum() >= self.min_reels
            and np.all((self.min_runs <= runs) & (runs <= self.run_limits[: len(runs)]))
            and np.all((self.floor[cutting.stock] <= used) & (used <= self.room[cutting.stock]))
            and np.all(cutting.counts.sum(axis=1) <= self.max_pieces)
            and np.all((self.least <= produced) & (produced <= self.most))
            and np.all(self.reels_by_stock(cutting) <= self.count)
        )

    def after(self, kept: Cutting) -> Self:
        """What is left to plan beside some patterns that break no limit."""
        produced = kept.produced
        return replace(
            self,
            least=np.maximum(self.least - produced, 0),
            quantity=np.maximum(self.quantity - produced, 0),
            optional=np.clip(self.quantity - produced, 0, self.optional),
            most=self.most - produced,
            count=self.count - self.reels_by_stock(kept),
            min_reels=max(self.min_reels - int(kept.runs.sum()), 0),
            run_limits=self._limits_after(kept.runs),
            setups=self.setups[len(kept) :] - self.setups[len(kept)],
        )

    def _limits_after(self, runs: Ints) -> Ints:
        """Each run takes the tightest limit that it meets."""
        if not len(runs) or runs.max() <= self.run_limits[-1]:
            return self.run_limits[: self.max_patterns - len(runs)]
        free = self.run_limits[::-1].tolist()
        for length in runs.tolist():
            del free[bisect.bisect_left(free, length)]
        return np.array(free[::-1], dtype=np.int64)

    def plan(self, cutting: Cutting) -> Plan:
        """The cutting in the user's terms, longest run first."""
        widths, stocks = np.array(self.widths), [self.problem.stocks[lot] for lot in self.lot]
        ordered = cutting[np.argsort(-cutting.runs, kind="stable")]
        patterns = [
            Pattern(
                stocks[stock].width, int(runs), tuple(widths.repeat(counts)), stocks[stock].name
            )
            for stock, counts, runs in zip(ordered.stock, ordered.counts, ordered.runs, strict=True)
        ]
        return Plan(self.problem, tuple(patterns))


def cheaper(cost: float, other: float) -> bool:
    """Whether `cost` is less by more than rounding explains."""
    return cost < other * (1 - TOLERANCE)


def round_up(bound: float, grain: float) -> float:
    """The first multiple of `grain` that is not below `bound`."""
    return float(round_each_up(np.array(bound), grain))


def round_each_up(bounds: Floats, grain: float) -> Floats:
    """Round up to multiples of `grain`, and to 0. What only rounding puts above one stays at it."""
    return np.maximum(np.ceil(bounds * (1 - TOLERANCE / 2) / grain - 1e-7), 0) * grain + 0.0


def _ranges(problem: Problem) -> dict[Decimal, tuple[int, int, int, int]]:
    """The least, the wanted, the optional and the most pieces of each width."""
    ranges: dict[Decimal, tuple[int, int, int, int]] = dict.fromkeys(
        problem.rules.fillers, (0, 0, 0, UNLIMITED)
    )
    for order in problem.orders:
        least, wanted, optional, most = ranges.get(order.width, (0, 0, 0, 0))
        more = problem.most(order)
        ranges[order.width] = (
            least + problem.least(order),
            wanted + order.wanted,
            optional + order.wanted - order.quantity,
            UNLIMITED if more is None else min(most + more, UNLIMITED),
        )
    return ranges


def _windows(problem: Problem) -> Iterator[tuple[int, int, int]]:
    """For each stock, its lot and the least and the most that the sizes may add up to."""
    rules = problem.rules
    for lot, stock in enumerate(problem.stocks):
        reach = _whole(stock.width + rules.kerf)
        floor = 0 if rules.max_trim is None else reach - _whole(rules.max_trim)
        room = reach - _whole(rules.min_trim)
        yield lot, floor, room
        if floor > 0 and rules.min_remnant is not None:
            beside_remnant = room - _whole(rules.min_remnant + rules.kerf)
            if beside_remnant > 0:
                yield lot, 0, beside_remnant


def _whole(width: Decimal) -> int:
    return int(width.scaleb(MAX_DECIMALS))


def _continued(values: object, length: int) -> Floats:
    """One value or several, with the last repeated up to `length`."""
    given = np.array(values, dtype=float, ndmin=1)[:length]
    return np.pad(given, (0, length - len(given)), mode="edge")


def _grain(costs: list[Fraction]) -> float:
    denominator = math.lcm(*(cost.denominator for cost in costs))
    return math.gcd(*(int(cost * denominator) for cost in costs)) / denominator or 1.0
