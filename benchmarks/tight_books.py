"""Orders with tight rules, each made from a known plan, for `cutting.py`.

All have 10 to 25 widths, a trim of at most 30 to 100, at least 3 to 5 runs, and no overrun.
"""

import random
from collections import Counter
from collections.abc import Callable
from functools import partial

from desuite.trimloss import Order, Problem, Rules

FIRST_UNTUNED = 10_000
"""The solvers were tuned on lower seeds only."""
TRIES = 20_000
"""So many layouts are drawn before the widths are given up."""


def grown(seed: int) -> Problem:
    """Each pattern brings new widths, on a stock of 5600. Such books have few other plans."""
    draw, made = random.Random(seed), Counter[int]()
    widths, trim, runs = draw.randint(10, 25), draw.choice([30, 50, 100]), draw.randint(3, 5)
    while len(made) < widths:
        pool = [*made, *draw.choices(range(600, 2_205, 5), k=widths - len(made))]
        for _ in range(TRIES // 10):
            cuts = draw.choices(pool, k=draw.randint(3, 6))
            if 0 <= 5_600 - sum(cuts) <= trim and not set(cuts) <= set(made):
                made.update(cuts * draw.randint(runs, runs + 5))
                break
    rules = Rules(max_trim=trim, min_runs=runs, overrun=0, max_pieces=6)
    return Problem([Order(*pair) for pair in made.items()], [5_600], rules)


def drawn(seed: int, across: int = 6, longer: int = 5) -> Problem:
    """The widths are drawn first, and then patterns until each is used. The stock varies too.

    A pattern has up to `across` pieces, and up to `longer` runs more than the least.
    """
    draw = random.Random(seed)
    stock, step = draw.choice([2_500, 4_200, 5_600, 6_000, 8_000]), draw.choice([1, 5, 10])
    count, trim, runs = draw.randint(10, 25), draw.choice([30, 50, 75, 100]), draw.randint(3, 5)
    rules = Rules(max_trim=trim, min_runs=runs, overrun=0, max_pieces=draw.choice([None, across]))
    sizes = range(stock // (across + 3) // step * step, stock * 12 // (5 * across), step)
    while True:
        widths, made = draw.sample(sizes, count), Counter[int]()
        for _ in range(TRIES):
            cuts, room = [], stock
            while len(cuts) < across and (fitting := [w for w in widths if w <= room]):
                cuts.append(draw.choice(fitting))
                room -= cuts[-1]
            if room <= trim and not set(cuts) <= set(made):
                made.update(cuts * draw.randint(runs, runs + longer))
            if len(made) == count:
                return Problem([Order(*pair) for pair in made.items()], [stock], rules)


KINDS: dict[str, Callable[[int], Problem]] = {
    "grown": grown,
    "drawn": drawn,
    "4 across": partial(drawn, across=4),
    "10 across": partial(drawn, across=10),
    "long runs": partial(drawn, longer=30),
}
