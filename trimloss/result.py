"""A cutting plan, what it gives each order, and what is known of its quality."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from .problem import Order, Problem, Stock
from .values import exact

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Pattern:
    """One setting of the knives, and the reels that are cut with it.

    Args:
        stock_width: The width of the reels.
        runs: The number of reels.
        cuts: A width for each piece, from the near edge to the far one.
        lot: The name of the reels' lot. It is needed where several lots have that width.

    Raises:
        InputError: A width is not a number.
    """

    stock_width: Decimal
    runs: int
    cuts: tuple[Decimal, ...]
    lot: str = ""

    def __post_init__(self) -> None:
        widths = {cut: exact("a cut", cut) for cut in set(self.cuts)}
        object.__setattr__(self, "stock_width", exact("the stock width", self.stock_width))
        object.__setattr__(self, "cuts", tuple(widths[cut] for cut in self.cuts))


class Share(NamedTuple):
    """Pieces from one place in a pattern that go to one order. With no order they are filler."""

    order: Order | None
    pieces: int


@dataclass(frozen=True)
class Plan:
    """Patterns in running order. Any order of patterns or of cuts has the same cost.

    Making a plan does not check it, so pass one that was changed by hand to `check` first.

    Args:
        problem: The orders, the stock and the rules that the plan is for.
        patterns: What is cut.
    """

    problem: Problem
    patterns: tuple[Pattern, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "patterns", tuple(self.patterns))

    @property
    def reels(self) -> int:
        """The number of reels that are cut."""
        return sum(pattern.runs for pattern in self.patterns)

    @cached_property
    def cost(self) -> Fraction:
        """The cost of the reels, the setups and the surplus."""
        problem, rules = self.problem, self.problem.rules
        return (
            sum(problem.reel_cost(stock) * reels for stock, reels in self.stock_used.items())
            + rules.cost_of_setups(len(self.patterns))
            + Fraction(rules.surplus_cost) * sum(self.surplus)
        )

    def stock(self, pattern: Pattern) -> Stock:
        """Return the lot that a pattern is cut from.

        Args:
            pattern: One of the plan's patterns.

        Raises:
            KeyError: The problem has no such lot. `check` reports this as a fault.
        """
        if (stock := self.problem.lot(pattern.stock_width, pattern.lot)) is None:
            raise KeyError(pattern.lot or pattern.stock_width)
        return stock

    @cached_property
    def stock_used(self) -> Counter[Stock]:
        """The reels that are cut from each lot."""
        used: Counter[Stock] = Counter()
        for pattern in self.patterns:
            used[self.stock(pattern)] += pattern.runs
        return used

    def trim(self, pattern: Pattern) -> Decimal:
        """Return the width that is left of a reel beside its pieces and the kerfs between them.

        Args:
            pattern: One of the plan's patterns.
        """
        kerfs = self.problem.rules.kerf * max(len(pattern.cuts) - 1, 0)
        return pattern.stock_width - sum(pattern.cuts) - kerfs

    def remnant(self, pattern: Pattern) -> Decimal:
        """Return the width that goes back to stock from each reel, which may be 0.

        Args:
            pattern: One of the plan's patterns. Its remnant is cut like one more piece.
        """
        rules = self.problem.rules
        width = self.trim(pattern) - rules.kerf - rules.min_trim
        return width if rules.min_remnant is not None and width >= rules.min_remnant else Decimal(0)

    @property
    def waste(self) -> float:
        """The fraction of the stock used that is lost as trim, kerf or surplus."""
        used = sum(pattern.stock_width * pattern.runs for pattern in self.patterns)
        cut = sum(width * count for width, count in self.pieces.items())
        cut += sum(self.remnant(pattern) * pattern.runs for pattern in self.patterns)
        spare = sum(o.width * n for o, n in zip(self.problem.orders, self.surplus, strict=True))
        return float((used - cut + spare) / Decimal(used)) if used else 0.0

    @cached_property
    def pieces(self) -> Counter[Decimal]:
        """How many pieces of each width are cut."""
        pieces: Counter[Decimal] = Counter()
        for pattern in self.patterns:
            for width, count in Counter(pattern.cuts).items():
                pieces[width] += count * pattern.runs
        return pieces

    @cached_property
    def produced(self) -> tuple[int, ...]:
        """The pieces that go to each order.

        Orders of one width are served by priority and due date: first the least that each accepts,
        then its quantity, then the optional orders, then the most. At a filler's width, what
        exceeds the quantities and the optional orders is filler.
        """
        problem, left = self.problem, self.pieces.copy()
        produced = [0] * len(problem.orders)
        turns = sorted(
            enumerate(problem.orders), key=lambda pair: (pair[1].priority_rank, pair[1].due_rank)
        )

        def most(order: Order) -> int | None:
            return order.wanted if order.width in problem.rules.fillers else problem.most(order)

        for level in (problem.least, attrgetter("quantity"), attrgetter("wanted"), most):
            for index, order in turns:
                wanted, given = level(order), left[order.width]
                if wanted is not None:
                    given = min(given, wanted - produced[index])
                produced[index] += given
                left[order.width] -= given
        return tuple(produced)

    @property
    def surplus(self) -> tuple[int, ...]:
        """The pieces that each order gets beyond its quantity."""
        pairs = zip(self.problem.orders, self.produced, strict=True)
        return tuple(max(produced - order.wanted, 0) for order, produced in pairs)

    @cached_property
    def allocation(self) -> tuple[tuple[tuple[Share, ...], ...], ...]:
        """For each pattern and each of its cuts, the orders that the `runs` pieces go to, in turn.

        A place on the reel stays with one order for as long as it can. With due dates, the order
        that is due first takes all the places of its width, and surplus comes last.
        """
        orders = list(zip(self.problem.orders, self.produced, self.surplus, strict=True))
        dated = any(order.due is not None for order in self.problem.orders)
        if dated:
            orders.sort(key=lambda each: each[0].due_rank)
            shares = [Share(order, made - spare) for order, made, spare in orders]
            shares += [Share(order, spare) for order, _, spare in orders]
        else:
            shares = [Share(order, made) for order, made, _ in orders]
        waiting: defaultdict[Decimal, deque[Share]] = defaultdict(deque)
        for share in shares:
            if share.order and share.pieces:
                waiting[share.order.width].append(share)
        if dated:
            return tuple(_reel_by_reel(waiting, pattern) for pattern in self.patterns)
        return tuple(
            tuple(_take(waiting[width], pattern.runs) for width in pattern.cuts)
            for pattern in self.patterns
        )


@dataclass(frozen=True)
class Result:
    """The best plan that was found, if any, and what is known of its quality.

    Args:
        status: "optimal" only with a proof, or else "feasible". With no plan it is "infeasible"
            if that is proved, or else "unknown".
        method: What found the plan: "de", "exact", or "de+exact" for a MILP over DE's patterns.
        plan: The plan, which has passed `check`.
        bound: A cost that no plan can be below.
        reason: Why there is no plan.
        evaluations: The vectors that DE decoded.
        seconds: The time that the search took.
    """

    status: Status
    method: str
    plan: Plan | None = None
    bound: float | None = None
    reason: str = ""
    evaluations: int = 0
    seconds: float = 0.0

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        """The plan's patterns. Without a plan there are none."""
        return () if self.plan is None else self.plan.patterns

    @property
    def reels(self) -> int | None:
        """The number of reels that the plan cuts, or `None` without a plan."""
        return None if self.plan is None else self.plan.reels

    @property
    def cost(self) -> float | None:
        """The cost of the plan, or `None` without one."""
        return None if self.plan is None else float(self.plan.cost)

    @property
    def gap(self) -> float | None:
        """The largest fraction of the cost that a better plan could save."""
        if self.cost is None or self.bound is None:
            return None
        return (self.cost - self.bound) / self.cost if self.cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """Return the status, the figures, the patterns and the orders as values for JSON."""
        summary = {
            "status": self.status,
            "method": self.method,
            "cost": self.cost,
            "bound": self.bound,
            "gap": self.gap,
            "reels": self.reels,
            "waste": None if self.plan is None else self.plan.waste,
            "patterns": [],
            "orders": [],
            "reason": self.reason or None,
            "evaluations": self.evaluations,
        }
        return summary if self.plan is None else summary | _described(self.plan)


def plain(number: Decimal) -> int | float:
    """A width as a JSON number, which prints as the same decimal."""
    return int(number) if number == int(number) else float(number)


def _described(plan: Plan) -> dict[str, Any]:
    orders = zip(plan.problem.orders, plan.produced, plan.surplus, strict=True)
    return {
        "patterns": [
            {
                "stock_width": plain(pattern.stock_width),
                "runs": pattern.runs,
                "cuts": [plain(width) for width in pattern.cuts],
                "trim": plain(plan.trim(pattern)),
                "lot": pattern.lot or None,
                "remnant": plain(plan.remnant(pattern)),
            }
            for pattern in plan.patterns
        ],
        "orders": [
            {
                "name": order.name,
                "width": plain(order.width),
                "ordered": order.quantity,
                "produced": produced,
                "surplus": surplus,
                "optional": order.optional,
            }
            for order, produced, surplus in orders
        ],
    }


def _take(waiting: deque[Share], pieces: int) -> tuple[Share, ...]:
    shares = []
    while pieces > 0:
        order, wanted = waiting.popleft() if waiting else Share(None, pieces)
        shares.append(Share(order, min(wanted, pieces)))
        if wanted > pieces:
            waiting.appendleft(Share(order, wanted - pieces))
        pieces -= wanted
    return tuple(shares)


def _reel_by_reel(
    waiting: Mapping[Decimal, deque[Share]], pattern: Pattern
) -> tuple[tuple[Share, ...], ...]:
    """Deal the pieces of each width out like cards, across one reel and then the next."""
    places: dict[Decimal, deque[list[Share]]] = {}
    for width, across in Counter(pattern.cuts).items():
        places[width], dealt = deque([] for _ in range(across)), 0
        for order, pieces in _take(waiting[width], across * pattern.runs):
            for place, shares in enumerate(places[width]):
                own = len(range((place - dealt) % across, pieces, across))
                if shares and shares[-1].order is order:
                    own += shares.pop().pieces
                if own:
                    shares.append(Share(order, own))
            dealt += pieces
    return tuple(tuple(places[width].popleft()) for width in pattern.cuts)
