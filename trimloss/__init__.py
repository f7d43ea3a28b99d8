"""Order books to cutting plans.

>>> from desuite.trimloss import Order, Problem, Stock, plan
>>> plan(Problem([Order(1258, 2), Order(3958, 2)], [Stock(6500)])).reels
2

`plan` solves one `Problem`. `read_orders` and `plan_book` do what the command does with a file.
"""

from .book.planning import plan_book, tradeoff_book
from .book.schedule import Schedule
from .checker import check
from .knives import knife_moves, knife_positions, sequence
from .output.diagrams import cutting_diagram, tradeoff_plot
from .output.export import save_plan
from .output.plan_file import check_book, read_plan
from .problem import Order, Problem, Stock
from .reading.order_book import Job, OrderBook, read_orders
from .result import Pattern, Plan, Result
from .rules import Rules
from .solver.entry import plan
from .solver.front import tradeoff

__all__ = [
    "Job",
    "Order",
    "OrderBook",
    "Pattern",
    "Plan",
    "Problem",
    "Result",
    "Rules",
    "Schedule",
    "Stock",
    "check",
    "check_book",
    "cutting_diagram",
    "knife_moves",
    "knife_positions",
    "plan",
    "plan_book",
    "read_orders",
    "read_plan",
    "save_plan",
    "sequence",
    "tradeoff",
    "tradeoff_book",
    "tradeoff_plot",
]
