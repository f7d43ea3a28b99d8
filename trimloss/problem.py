"""What is to be cut, from what, and under which rules.

Widths and costs are exact decimals, and all widths share one unit. Wherever a `Decimal` is asked
for, an int, a string, a float (read as it prints) or a terminating fraction will do.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import partial
from numbers import Integral

from ..core.errors import InputError

MAX_ORDERS = 100_000
MAX_WIDTHS = 2_000
MAX_STOCKS = 100
MAX_PIECES = 100_000_000
MAX_PIECES_A_REEL = 10_000
MAX_PATTERNS = 10_000
MAX_NUMBER = 10**9
MAX_DECIMALS = 6
"""Of a width. With `MAX_NUMBER`, this keeps all widths exact as 64-bit integers."""

Number = Decimal | Fraction | float | str


@dataclass(frozen=True)
class Order:
    """`quantity` pieces of one width.

    `least` and `most` are the pieces that the customer accepts. They take the place of the
    rules' `underrun` and `overrun`. `place`, such as "orders.csv, row 4", opens messages.
    """

    width: Decimal
    quantity: int
    name: str = ""
    least: int | None = None
    most: int | None = None
    place: str = field(default="", compare=False)
    filled: bool = field(default=False, kw_only=True)
    """Whether earlier patterns have cut its quantity, so that any further piece is surplus."""

    def __post_init__(self) -> None:
        where = f"{self.place}: " if self.place else ""
        _set(self, width=_width(f"{where}the width", self.width), name=str(self.name))
        _set(self, quantity=_count(f"{where}the quantity", self.quantity, 0))
        if self.least is not None:
            _set(self, least=_count(f"{where}the least quantity", self.least, 0, self.quantity))
        if self.most is not None:
            _set(self, most=_count(f"{where}the most quantity", self.most, self.quantity))

    @property
    def optional(self) -> bool:
        """Whether it needs no piece and takes up to `most`, at no cost, where there is trim."""
        return bool(self.most and not self.quantity and not self.filled)

    @property
    def wanted(self) -> int:
        """The pieces that it takes before any is surplus."""
        return (self.most or 0) if self.optional else self.quantity


@dataclass(frozen=True)
class Stock:
    """A lot of like reels: `count` of them, or any number. See `Problem.reel_cost` for `cost`."""

    width: Decimal
    cost: Decimal | None = None
    count: int | None = None
    name: str = ""
    """Tells the lot from others of its width."""

    def __post_init__(self) -> None:
        _set(self, width=_width("the stock width", self.width), name=str(self.name))
        if self.cost is not None:
            _set(self, cost=_amount(f"the cost of stock {self.width}", self.cost))
        if self.count is not None:
            _set(self, count=_count(f"the count of stock {self.width}", self.count, 0))


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The machine's limits and the mill's costs. `None` is no limit.

    A pattern is one setup of the knives and the runs made with it. As in Ali's model, a layout
    may be set up again after `max_runs`, and then counts and costs as another pattern.
    """

    kerf: Decimal = Decimal(0)
    """Lost between two pieces, and not at the edges."""
    min_trim: Decimal = Decimal(0)
    """The least trim, both edges together. Trim is the stock less the pieces and kerfs."""
    max_trim: Decimal | None = None
    max_pieces: int | None = None
    """In one pattern, fillers included."""
    max_patterns: int | None = None
    min_runs: int = 1
    max_runs: int | tuple[int, ...] | None = None
    """Of one pattern. A tuple limits the longest run, the next and so on; its last repeats."""
    min_reels: int = 0
    reel_cost: Decimal = Decimal(1)
    setup_cost: Decimal | tuple[Decimal, ...] = Decimal(0)
    """Of each pattern. A tuple prices the first, the second and so on; its last repeats."""
    setup_step: Decimal = Decimal(0)
    """The k-th pattern costs k - 1 of these more."""
    surplus_cost: Decimal = Decimal(0)
    """Of each piece beyond the ordered quantity."""
    underrun: Decimal = Decimal(0)
    """The fraction of its quantity that an order may fall short by: 0.05 is 5%."""
    overrun: Decimal | None = None
    """The fraction of its quantity that an order may be exceeded by."""
    fillers: tuple[Decimal, ...] = ()
    """Widths that may be cut in any number, at no cost, to use up trim."""
    min_remnant: Decimal | None = None
    """A leftover this wide goes back to stock. It is no waste, and `max_trim` does not limit it."""

    def __post_init__(self) -> None:
        for name, read in (
            ("max_trim", partial(_width, zero=True)),
            ("min_remnant", _width),
            ("overrun", _amount),
            ("max_pieces", partial(_count, least=1)),
            ("max_patterns", partial(_count, least=1)),
        ):
            if (limit := getattr(self, name)) is not None:
                _set(self, **{name: read(_spoken(name), limit)})
        for name in ("kerf", "min_trim"):
            _set(self, **{name: _width(_spoken(name), getattr(self, name), zero=True)})
        for name in ("reel_cost", "setup_step", "surplus_cost", "underrun"):
            _set(self, **{name: _amount(_spoken(name), getattr(self, name))})
        costs = [_amount("the setup cost", cost) for cost in _several(self.setup_cost)] or [0]
        _set(
            self,
            min_runs=_count("the min runs", self.min_runs, 1),
            min_reels=_count("the min reels", self.min_reels, 0),
            setup_cost=Decimal(costs[0]) if len(set(costs)) == 1 else tuple(costs),
            fillers=tuple(sorted({_width("a filler", w) for w in _several(self.fillers)})),
        )
        if self.max_runs is not None:
            runs = [_count("the max runs", most, 1) for most in _several(self.max_runs)] or [None]
            _set(self, max_runs=runs[0] if len(set(runs)) == 1 else tuple(sorted(runs)[::-1]))  # pyright: ignore[reportArgumentType]
        self._refuse_contradictions()

    def _refuse_contradictions(self) -> None:
        if self.underrun > 1:
            raise InputError(f"the underrun must be at most 100%, not {self.underrun:%}")
        if self.max_trim is not None and self.max_trim < self.min_trim:
            raise InputError(f"the max trim {self.max_trim} is below the min trim {self.min_trim}")
        if (longest := self.run_limit(0)) is not None and longest < self.min_runs:
            raise InputError(f"the max runs {longest} is below the min runs {self.min_runs}")

    def run_limit(self, rank: int) -> int | None:
        """The most runs of the pattern at `rank`, counted from 0 and from the longest run."""
        limits = self.max_runs
        return limits[min(rank, len(limits) - 1)] if isinstance(limits, tuple) else limits

    def cost_of_setups(self, patterns: int) -> Fraction:
        """What that many patterns cost together."""
        *first, rest = map(Fraction, _several(self.setup_cost))
        steps = Fraction(self.setup_step) * math.comb(patterns, 2)
        return sum(first[:patterns]) + rest * max(patterns - len(first), 0) + steps


@dataclass(frozen=True)
class Problem:
    """Orders that may share a reel, the stock to cut them from, and the rules.

    >>> problem = Problem([Order(330, 8), Order("24.75", 16)], [Stock(2200)], Rules(kerf=3))
    """

    orders: tuple[Order, ...]
    stocks: tuple[Stock, ...]
    rules: Rules = field(default_factory=Rules)

    def __post_init__(self) -> None:
        stocks = [s if isinstance(s, Stock) else Stock(s) for s in _several(self.stocks)]
        _set(self, orders=tuple(self.orders), stocks=named_lots(stocks))
        if not any(order.quantity or order.filled for order in self.orders):
            raise InputError("there is nothing to cut: no order has a quantity")
        if not stocks:
            raise InputError("there is no stock: give at least one stock width")
        self._refuse_oversize()
        widest = max(stock.width for stock in stocks)
        for order in self.orders:
            if order.quantity and order.width > widest:
                raise InputError(
                    f"{self.describe(order)}: a piece of {order.width} is wider than the stock "
                    f"({widest})"
                )

    def _refuse_oversize(self) -> None:
        widths = {order.width for order in self.orders}.union(self.rules.fillers)
        across = max(stock.width for stock in self.stocks) // (min(widths) + self.rules.kerf)
        for what, count, limit in (
            ("orders", len(self.orders), MAX_ORDERS),
            ("different widths", len(widths), MAX_WIDTHS),
            ("stock widths", len(self.stocks), MAX_STOCKS),
            ("pieces", sum(order.quantity for order in self.orders), MAX_PIECES),
            (
                f"pieces of {min(widths)} across one reel (are all widths in one unit?)",
                min(int(across), self.rules.max_pieces or MAX_NUMBER),
                MAX_PIECES_A_REEL,
            ),
        ):
            if count > limit:
                raise InputError(f"there are {count:,} {what}; the limit is {limit:,}")

    def least(self, order: Order) -> int:
        """The fewest pieces that fill the order."""
        if order.least is not None:
            return order.least
        return math.ceil(order.quantity * (1 - self.rules.underrun))

    def most(self, order: Order) -> int | None:
        """The most pieces that the order takes, if there is a limit."""
        if order.most is not None:
            return order.most
        if self.rules.overrun is None:
            return None if order.quantity or order.filled else 0
        return math.floor(order.quantity * (1 + self.rules.overrun))

    def reel_cost(self, stock: Stock) -> Fraction:
        """The stock's own cost, or else the rules' for the widest stock and less by width."""
        if stock.cost is not None:
            return Fraction(stock.cost)
        widest = max(each.width for each in self.stocks)
        return Fraction(self.rules.reel_cost) * Fraction(stock.width) / Fraction(widest)

    def lot(self, width: Decimal, name: str = "") -> Stock | None:
        """The lot of that width and name. The only lot of its width need not be named."""
        alike = [stock for stock in self.stocks if stock.width == width]
        if len(alike) == 1 and not name:
            return alike[0]
        return next((stock for stock in alike if stock.name == name), None)

    def describe(self, order: Order) -> str:
        """How a message refers to the order."""
        return order.place or f"order {order.name or self.orders.index(order) + 1}"


def named_lots(stocks: Iterable[Stock]) -> tuple[Stock, ...]:
    """The lots, with their numbers added to the names that do not tell those of a width apart."""
    stocks = tuple(stocks)
    widths = Counter(stock.width for stock in stocks)
    names = Counter((stock.width, stock.name) for stock in stocks)
    return tuple(
        stock
        if widths[stock.width] == 1 or (stock.name and names[stock.width, stock.name] == 1)
        else replace(stock, name=f"{stock.name or 'lot'} #{number}")
        for number, stock in enumerate(stocks, 1)
    )


def exact(name: str, value: Number) -> Decimal:
    """`value` as a decimal with no exponent and no trailing zeros."""
    try:
        if isinstance(value, Fraction):
            number = Decimal(value.numerator) / value.denominator
        else:
            number = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{name} must be a number, not {value!r}") from None
    if not number.is_finite() or abs(number) > MAX_NUMBER or (number and number.adjusted() < -30):
        raise InputError(f"{name} must be a number from 0 to {MAX_NUMBER:,}, not {value}")
    return Decimal(f"{number.normalize():f}")


def _amount(name: str, value: Number) -> Decimal:
    if (number := exact(name, value)) < 0:
        raise InputError(f"{name} must not be negative, and is {number}")
    return number


def _width(name: str, value: Number, *, zero: bool = False) -> Decimal:
    number = _amount(name, value)
    if not (number or zero):
        raise InputError(f"{name} must be above 0")
    if number != round(number, MAX_DECIMALS):
        raise InputError(f"{name} must have at most {MAX_DECIMALS} decimals, not {number:f}")
    return number


def _count(name: str, value: object, least: int, most: int = MAX_NUMBER) -> int:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def _several(value: object) -> list:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _spoken(name: str) -> str:
    return f"the {name.replace('_', ' ')}"


def _set(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
