"""What is to be cut, from what, and under which rules.

Widths and costs are exact decimals, and all widths share one unit. Wherever a `Decimal` is asked
for, an int, a string, a float (read as it prints) or a terminating fraction will do.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from ..core.errors import InputError
from .rules import Rules
from .values import MAX_NUMBER, as_list, checked_amount, checked_count, checked_width, set_fields

MAX_ORDERS = 100_000
MAX_WIDTHS = 2_000
MAX_STOCKS = 100
MAX_PIECES = 100_000_000
MAX_PIECES_A_REEL = 10_000
MAX_PATTERNS = 10_000

Labels = tuple[tuple[str, str], ...]
"""Pairs of a name and a text, such as ``(("Customer", "North"),)``. A mapping will do too."""


@dataclass(frozen=True)
class Order:
    """A number of pieces of one width.

    Args:
        width: The width of each piece.
        quantity: The pieces that are ordered. With 0 and a `most`, the order is optional.
        name: What the plan calls the order.
        least: The fewest pieces that the customer accepts, in place of the rules' `underrun`.
        most: The most pieces that the customer accepts, in place of the rules' `overrun`.
        place: Where the order was read, such as "orders.csv, row 4". It opens messages.
        due: A date, or the number of a day or week. Earlier orders are finished first.
        priority: When stock is short, lower numbers are served first, and `None` last.
        details: Text that goes with the order into every output, such as its customer.
        filled: Whether earlier patterns have cut its quantity, so that any more is surplus.

    Raises:
        InputError: A value is out of range.
    """

    width: Decimal
    quantity: int
    name: str = ""
    least: int | None = None
    most: int | None = None
    place: str = field(default="", compare=False)
    _: KW_ONLY
    due: date | int | None = None
    priority: float | None = None
    details: Labels = ()
    filled: bool = False

    def __post_init__(self) -> None:
        the = f"{self.place}: the" if self.place else "the"
        set_fields(
            self,
            width=checked_width(f"{the} width", self.width),
            quantity=checked_count(f"{the} quantity", self.quantity, 0),
            name=str(self.name),
            details=tuple(dict(self.details).items()),
        )
        if self.least is not None:
            least = checked_count(f"{the} least quantity", self.least, 0, self.quantity)
            set_fields(self, least=least)
        if self.most is not None:
            set_fields(self, most=checked_count(f"{the} most quantity", self.most, self.quantity))
        if isinstance(self.due, datetime):
            set_fields(self, due=self.due.date())
        elif not isinstance(self.due, date | None):
            set_fields(self, due=checked_count(f"{the} due day, if it is no date,", self.due, 0))

    @property
    def optional(self) -> bool:
        """Whether it needs no piece and takes up to `most`, at no cost, where there is trim."""
        return bool(self.most and not self.quantity and not self.filled)

    @property
    def wanted(self) -> int:
        """The pieces that it takes before any is surplus."""
        return (self.most or 0) if self.optional else self.quantity

    @property
    def due_rank(self) -> float:
        """A number that sorts orders by when they are due. It is infinite if they never are."""
        if self.due is None or self.optional:
            return math.inf
        return self.due.toordinal() if isinstance(self.due, date) else self.due

    @property
    def priority_rank(self) -> float:
        """A number that sorts orders by priority. It is infinite if they have none."""
        return math.inf if self.priority is None else self.priority


@dataclass(frozen=True)
class Stock:
    """A lot of like reels.

    Args:
        width: The width of each reel.
        cost: The cost of one reel. Without it, `Problem.reel_cost` goes by the width.
        count: The number of reels. Without it there are as many as are needed.
        name: What tells the lot from others of its width.
        product: What a job must be, such as ``{"grade": "Kraft"}``, for the lot to serve it.

    Raises:
        InputError: A value is out of range.
    """

    width: Decimal
    cost: Decimal | None = None
    count: int | None = None
    name: str = ""
    product: Labels = ()

    def __post_init__(self) -> None:
        width = checked_width("the stock width", self.width)
        product = tuple(dict(self.product).items())
        set_fields(self, width=width, name=str(self.name), product=product)
        if self.cost is not None:
            set_fields(self, cost=checked_amount(f"the cost of stock {width}", self.cost))
        if self.count is not None:
            set_fields(self, count=checked_count(f"the count of stock {width}", self.count, 0))

    @property
    def key(self) -> tuple[Decimal, str]:
        """What tells the lot from all others, however many of its reels are left."""
        return self.width, self.name

    @property
    def label(self) -> str:
        """The lot as a message names it, such as "2500 (shed)"."""
        return f"{self.width} ({self.name})" if self.name else str(self.width)


@dataclass(frozen=True)
class Problem:
    """Orders that may share a reel, the stock to cut them from, and the rules.

    >>> problem = Problem([Order(330, 8), Order("24.75", 16)], [Stock(2200)], Rules(kerf=3))

    Args:
        orders: At least one of them must have a quantity.
        stocks: Lots, or just their widths. Lots of one width are numbered unless they have names.
        rules: The machine's limits and the mill's costs.
        full_width: The width that costs the rules' `reel_cost`. By default it is the widest.

    Raises:
        InputError: There is nothing to cut, a piece fits no stock, or a stated limit is passed.
    """

    orders: tuple[Order, ...]
    stocks: tuple[Stock, ...]
    rules: Rules = field(default_factory=Rules)
    full_width: Decimal | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        stocks = [s if isinstance(s, Stock) else Stock(s) for s in as_list(self.stocks)]
        set_fields(self, orders=tuple(self.orders), stocks=named_lots(stocks))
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
            ("lots of stock", len(self.stocks), MAX_STOCKS),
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
        """Return the fewest pieces that fill an order.

        Args:
            order: One of the problem's orders.
        """
        if order.least is not None:
            return order.least
        return math.ceil(order.quantity * (1 - self.rules.underrun))

    def most(self, order: Order) -> int | None:
        """Return the most pieces that an order takes, or `None` if there is no limit.

        Args:
            order: One of the problem's orders.
        """
        if order.most is not None:
            return order.most
        if self.rules.overrun is None:
            return None if order.quantity or order.filled else 0
        return math.floor(order.quantity * (1 + self.rules.overrun))

    def reel_cost(self, stock: Stock) -> Fraction:
        """Return the cost of one reel.

        Args:
            stock: Its lot. Without a cost of its own, a reel of the full width costs the rules'
                `reel_cost`, and a narrower one less in proportion.
        """
        if stock.cost is not None:
            return Fraction(stock.cost)
        full = self.full_width or max(each.width for each in self.stocks)
        return Fraction(self.rules.reel_cost) * Fraction(stock.width) / Fraction(full)

    def lot(self, width: Decimal, name: str = "") -> Stock | None:
        """Return a lot of the problem's stock, or `None` if there is no such lot.

        Args:
            width: The width of its reels.
            name: Its name. The only lot of a width need not be named.
        """
        alike = [stock for stock in self.stocks if stock.width == width]
        if len(alike) == 1 and not name:
            return alike[0]
        return next((stock for stock in alike if stock.name == name), None)

    def describe(self, order: Order) -> str:
        """Return the words by which a message refers to an order.

        Args:
            order: One of the problem's orders.
        """
        return order.place or f"order {order.name or self.orders.index(order) + 1}"


def named_lots(stocks: Iterable[Stock]) -> tuple[Stock, ...]:
    """The lots, with their numbers added to the names that do not tell those of a width apart."""
    stocks = tuple(stocks)
    widths = Counter(stock.width for stock in stocks)
    keys = Counter(stock.key for stock in stocks)
    return tuple(
        stock
        if widths[stock.width] == 1 or (stock.name and keys[stock.key] == 1)
        else replace(stock, name=f"{stock.name or 'lot'} #{number}")
        for number, stock in enumerate(stocks, 1)
    )
