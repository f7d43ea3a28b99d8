"""Every solver against brute force, on small orders under all rules at once."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace

import pytest

from desuite.core.clock import Deadline
from desuite.trimloss.checker import check
from desuite.trimloss.exact import milp
from desuite.trimloss.model.budget import Budget
from desuite.trimloss.model.incumbent import Incumbent
from desuite.trimloss.model.instance import Instance
from desuite.trimloss.problem import Order, Problem, Rules, Stock
from desuite.trimloss.result import Plan
from desuite.trimloss.solver.entry import plan
from desuite.trimloss.solver.front import tradeoff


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
    stocks = [
        Stock(width, **some(cost=[0, "0.7", 2], count=[0, 2, 3, 5]))
        for width in draw.sample([9, 11, "12.5", 14], draw.randint(1, 2))
    ]
    rules = some(
        kerf=["0.5", 1],
        min_trim=["0.5", 1],
        max_trim=[1, 2, 4],
        max_pieces=[2, 3],
        max_patterns=[1, 2, 3],
        min_runs=[2],
        max_runs=[2, 3, (4, 2, 1), (5, 2)],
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


def brute_force(problem):
    """The least cost for each number of patterns, from every way to add one more pattern.

    It shares nothing with the solvers. Counts are capped where more makes no difference.
    """
    rules, least, quantity, most = problem.rules, Counter(), Counter(), Counter()
    for order in problem.orders:
        least[order.width] += problem.least(order)
        quantity[order.width] += order.quantity
        most[order.width] += math.inf if problem.most(order) is None else problem.most(order)
    widths, moves = list(least), set()
    for index, stock in enumerate(problem.stocks):
        for pieces in range(1, (rules.max_pieces or 7) + 1):
            for cuts in itertools.combinations_with_replacement({*widths, *rules.fillers}, pieces):
                trim = stock.width - sum(cuts) - rules.kerf * (pieces - 1)
                if rules.min_trim <= trim <= (99 if rules.max_trim is None else rules.max_trim):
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


def removable_pieces(found):
    """Plans with one piece fewer in one pattern that still give every order its quantity."""
    ordered = Counter()
    for order in found.problem.orders:
        ordered[order.width] += order.quantity
    for index, pattern in enumerate(found.patterns):
        for width in set(pattern.cuts) - set(found.problem.rules.fillers):
            cuts = list(pattern.cuts)
            cuts.remove(width)
            patterns = [
                *found.patterns[:index],
                replace(pattern, cuts=cuts),
                *found.patterns[index + 1 :],
            ]
            lighter = Plan(found.problem, [p for p in patterns if p.cuts])
            if lighter.pieces[width] >= ordered[width] and not check(lighter):
                yield lighter


@pytest.mark.parametrize("seed", range(60))
def test_every_method_agrees_with_brute_force(seed):
    problem = random_problem(seed)
    best = optimum(problem)
    proofs = [plan(problem, method="exact", time_limit=600), plan(problem, seed=1, max_evals=300)]
    evolved = plan(problem, method="de", seed=1, max_evals=1500)
    if best is None:
        assert [(result.status, bool(result.reason)) for result in proofs] == [
            ("infeasible", True)
        ] * 2
        assert evolved.status in ("infeasible", "unknown")
        return
    for result in proofs:
        assert (result.status, result.cost) == ("optimal", pytest.approx(best))
    assert evolved.bound - 1e-9 <= best <= evolved.cost + 1e-9
    assert evolved.method == "de"
    for result in (*proofs, evolved):
        assert check(result.plan) == []
        assert not list(removable_pieces(result.plan))


@pytest.mark.parametrize("seed", range(100, 120))
@pytest.mark.parametrize(
    "settings",
    [{"FEW_PATTERNS": 3}, {"FEW_PATTERNS": 0}, {"FEW_PATTERNS": 0, "MAX_COLUMNS": 1}],
    ids=["slots", "layouts", "layouts in wide bands"],
)
def test_each_model_alone_agrees_with_brute_force(seed, settings, monkeypatch):
    for name, value in settings.items():
        monkeypatch.setattr(milp, name, value)
    problem = random_problem(seed)
    problem = replace(problem, rules=replace(problem.rules, max_patterns=3))
    incumbent, budget = Incumbent(Instance.of(problem)), Budget(Deadline())
    if not incumbent.settled:
        milp.solve(
            incumbent, milp.complete_model(incumbent, budget), budget, "exact", complete=True
        )
    best = optimum(problem)
    assert incumbent.settled
    assert incumbent.cost == (math.inf if best is None else pytest.approx(best))


@pytest.mark.parametrize("seed", range(200, 215))
def test_the_front_agrees_with_brute_force(seed):
    problem, front = random_problem(seed), []
    for patterns, cost in sorted(brute_force(problem).items()):
        if not front or cost < front[-1][1] - 1e-9:
            front.append((patterns, cost))
    results = tradeoff(problem, seed=1, max_evals=2000)
    assert {result.status for result in results} == {"optimal" if front else "infeasible"}
    found = [
        (len(result.patterns), pytest.approx(result.cost)) for result in results if result.plan
    ]
    assert front == found
