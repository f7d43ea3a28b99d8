"""Order books to cutting plans.

>>> from desuite.trimloss import Order, Problem, Stock, plan
>>> plan(Problem([Order(1258, 2), Order(3958, 2)], [Stock(6500)])).reels
2

`plan` solves one `Problem`. `read_orders` and `plan_book` do what the command does with a file.
The public names are those of ``__init__.pyi``. They load on first use, because the solvers are
slow to import.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
