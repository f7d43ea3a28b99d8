"""Small random orders under all rules at once, with their optima or a known plan.

DESUITE_SEEDS multiplies the number of orders that the tests draw.
"""

import itertools
import math
import os
import random
from collections import Counter
from functools import cache

from desuite.trimloss import Order, Pattern, Plan, Problem, Rules, Stock


def seeds(count):
    return range(count * int(os.environ.get("DESUITE_SEEDS", "1")))


@cache
def random_problem(seed):
    """Each rule is on about one time in three."""
    draw = random.Random(seed)

    def some(**choices):
        return {
            name: draw.choice(values) for name, values in choices.items() if draw.random() < 0.35
        }

    orders = [
        Order(draw.choice([3, 4, "4.5", 5, 6, 7]), draw.randint(1, 5))
        for _ in range(draw.randint(2, 3))
    ]
    if draw.random() < 0.2:
        orders.append(Order(draw.choice([2, 3, 5]), 0, most=draw.randint(1, 3)))
    stocks = [
        Stock(width, **some(cost=[0, "0.7", 2], count=[0, 2, 3, 5]))
        for width in draw.choices([9, 11, "12.5", 14], k=draw.choice([1, 1, 2, 2, 3]))
    ]
    rules = some(
        kerf=["0.5", 1],
        min_trim=["0.5", 1],
        max_trim=[1, 2, 4],
        min_remnant=[3, 5],
        max_pieces=[2, 3],
        max_patterns=[1, 2, 3],
        min_runs=[2, 2, 3],
        max_runs=[3, 4, (4, 2, 1), (5, 2)],
        min_reels=[3, 6],
        reel_cost=[3],
        setup_cost=["0.1", 1, 4, (2, 0, 1)],
        setup_step=["0.1", 1],
        surplus_cost=["0.05", 1],
        underrun=["0.25", "0.5"],
        overrun=[0, "0.5", 1],
        fillers=[(2,), (4,)],
    )
    return Problem(orders, stocks, Rules(**rules))


@cache
def brute_force(problem):
    """The least cost for each number of patterns, from every way to add one more pattern.

    It shares nothing with the solvers. Counts are capped where more makes no difference.
    """
    rules, least, quantity, most = problem.rules, Counter(), Counter(), Counter()
    for order in problem.orders:
        least[order.width] += problem.least(order)
        quantity[order.width] += order.wanted
        most[order.width] += math.inf if problem.most(order) is None else problem.most(order)
    widths, moves = list(least), set()
    for index, stock in enumerate(problem.stocks):
        for pieces in range(1, (rules.max_pieces or 7) + 1):
            for cuts in itertools.combinations_with_replacement({*widths, *rules.fillers}, pieces):
                trim = stock.width - sum(cuts) - rules.kerf * (pieces - 1)
                remnant = trim - rules.min_trim - rules.kerf >= (rules.min_remnant or 99)
                most_trim = 99 if rules.max_trim is None or remnant else rules.max_trim
                if rules.min_trim <= trim <= most_trim:
                    moves.add((index, tuple(map(cuts.count, widths))))
    cap = [math.inf if w in rules.fillers else most[w] for w in widths]
    ordered = [quantity[w] for w in widths]
    surplus = [0 if w in rules.fillers else float(rules.surplus_cost) for w in widths]
    prices = [float(problem.reel_cost(stock)) for stock in problem.stocks]
    longest = max(*least.values(), rules.min_reels, rules.min_runs)

    best, level, seen = {}, {((0,) * len(widths), (0,) * len(prices), 0): 0.0}, {}
    for rank in range((rules.max_patterns or 99) + 1):
        following = {}
        for (made, used, reels), cost in level.items():
            if reels >= rules.min_reels and all(
                n >= least[w] for n, w in zip(made, widths, strict=True)
            ):
                best[rank] = min(best.get(rank, math.inf), cost)
                continue
            for (index, counts), runs in itertools.product(
                moves, range(rules.min_runs, min(rules.run_limit(rank) or 99, longest) + 1)
            ):
                count = problem.stocks[index].count
                more = [n + runs * c for n, c in zip(made, counts, strict=True)]
                if any(n > c for n, c in zip(more, cap, strict=True)) or (
                    count is not None and used[index] + runs > count
                ):
                    continue
                extra = sum(
                    s * (max(n, q) - max(m, q))
                    for s, n, m, q in zip(surplus, more, made, ordered, strict=True)
                )
                state = (
                    tuple(
                        n if c < math.inf else min(n, q)
                        for n, c, q in zip(more, cap, ordered, strict=True)
                    ),
                    tuple(
                        n + runs * (i == index and count is not None) for i, n in enumerate(used)
                    ),
                    min(reels + runs, rules.min_reels),
                )
                if (total := cost + runs * prices[index] + extra) < seen.get(
                    state, math.inf
                ) - 1e-9:
                    following[state] = seen[state] = total
        level = following
    return best


def optimum(problem):
    costs = brute_force(problem).items()
    return min((cost + float(problem.rules.cost_of_setups(n)) for n, cost in costs), default=None)


def planted(seed):
    """A plan that only just meets its rules, so that any bound that is too high rules it out."""
    draw = random.Random(seed)
    widths = draw.sample(range(8, 41), draw.randint(3, 6))
    patterns = []
    for _ in range(draw.randint(2, 4)):
        cuts = draw.choices(widths, k=draw.randint(1, 2))
        stock = draw.choice([140, 140, 150 if seed % 3 == 0 else 140])
        while sum(cuts) < stock - 50:
            cuts.append(draw.choice([width for width in widths if width < 45]))
        widths.append(last := stock - sum(cuts) - draw.choice([0, 0, 0, 1, 3]))
        patterns.append(Pattern(stock, draw.choice([2, 3, draw.randint(1, 40)]), (*cuts, last)))
    made, reels, runs = Counter(), Counter(), [pattern.runs for pattern in patterns]
    for pattern in patterns:
        made.update(pattern.cuts * pattern.runs)
        reels[pattern.stock_width] += pattern.runs
    orders = [
        Order(width, count - draw.choice([0, 0, 0, count > 1]), most=count if seed % 2 else None)
        for width, count in made.items()
    ]
    tight = {
        "max_trim": max(p.stock_width - sum(p.cuts) for p in patterns),
        "max_pieces": max(len(pattern.cuts) for pattern in patterns),
        "min_runs": min(runs),
        "max_runs": tuple(runs),
        "min_reels": sum(runs),
        "surplus_cost": "0.3",
    }
    rules = {name: value for name, value in tight.items() if draw.random() < 0.3}
    stocks = [Stock(width, count=draw.choice([None, count])) for width, count in reels.items()]
    return Plan(Problem(orders, stocks, Rules(max_patterns=len(runs), **rules)), patterns)
