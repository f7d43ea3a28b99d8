"""The checker. It knows every rule, computes exactly, and shares no code with the solvers."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from .problem import Order, Problem
from .result import Pattern, Plan


def check(plan: Plan, *, numbers: Sequence[int] | None = None) -> list[str]:
    """Check a plan against every order and rule of its problem.

    Args:
        plan: The patterns and their problem.
        numbers: The number by which messages call each pattern. By default they count from 1.

    Returns:
        A line for each rule that the plan breaks, and none if it can be run as it stands.
    """
    problem, patterns = plan.problem, plan.patterns
    numbered = list(zip(numbers or range(1, len(patterns) + 1), patterns, strict=True))
    faults = [
        f"pattern {number} {fault}"
        for number, pattern in numbered
        for fault in _pattern_faults(problem, pattern)
    ]
    return [*faults, *_machine_faults(problem, numbered), *_order_faults(problem, patterns)]


def _pattern_faults(problem: Problem, pattern: Pattern) -> Iterator[str]:
    rules, pieces = problem.rules, len(pattern.cuts)
    if all(stock.width != pattern.stock_width for stock in problem.stocks):
        yield f"is cut from {pattern.stock_width}, which is not a stock width"
    elif problem.lot(pattern.stock_width, pattern.lot) is None:
        yield f"must name one of the lots of {pattern.stock_width}, and names {pattern.lot!r}"
    if pattern.runs != int(pattern.runs) or pattern.runs < rules.min_runs:
        yield f"has {pattern.runs} runs; it needs a whole number of at least {rules.min_runs}"
    if not pieces:
        yield "has no pieces"
        return
    if rules.max_pieces is not None and pieces > rules.max_pieces:
        yield f"has {pieces} pieces; the most is {rules.max_pieces}"
    used = sum(pattern.cuts) + rules.kerf * (pieces - 1)
    trim = pattern.stock_width - used
    leftover = trim - rules.min_trim - rules.kerf
    goes_to_stock = rules.min_remnant is not None and leftover >= rules.min_remnant
    if trim < 0:
        yield f"needs a width of {used}, and its stock has {pattern.stock_width}"
    elif trim < rules.min_trim:
        yield f"leaves a trim of {trim}; the least is {rules.min_trim}"
    elif rules.max_trim is not None and trim > rules.max_trim and not goes_to_stock:
        yield f"leaves a trim of {trim}; the most is {rules.max_trim}"


def _machine_faults(problem: Problem, numbered: list[tuple[int, Pattern]]) -> Iterator[str]:
    rules, patterns = problem.rules, [pattern for _, pattern in numbered]
    if rules.max_patterns is not None and len(patterns) > rules.max_patterns:
        yield f"the plan has {len(patterns)} patterns; the most is {rules.max_patterns}"
    longest_first = sorted(numbered, key=lambda pair: -pair[1].runs)
    for rank, (number, pattern) in enumerate(longest_first):
        if (limit := rules.run_limit(rank)) is not None and pattern.runs > limit:
            yield f"pattern {number} has {pattern.runs} runs; the most is {limit}"
    if (reels := sum(pattern.runs for pattern in patterns)) < rules.min_reels:
        yield f"the plan cuts {reels} reels; the least is {rules.min_reels}"
    lots = [problem.lot(pattern.stock_width, pattern.lot) for pattern in patterns]
    for stock in problem.stocks:
        used = sum(each.runs for each, lot in zip(patterns, lots, strict=True) if lot is stock)
        if stock.count is not None and used > stock.count:
            yield f"the plan cuts {used} reels of {stock.label}, and {stock.count} are in stock"


def _order_faults(problem: Problem, patterns: tuple[Pattern, ...]) -> Iterator[str]:
    made: Counter[Decimal] = Counter()
    for pattern in patterns:
        for width in pattern.cuts:
            made[width] += pattern.runs
    by_width: defaultdict[Decimal, list[Order]] = defaultdict(list)
    for order in problem.orders:
        by_width[order.width].append(order)
    for width in sorted(made.keys() - by_width.keys() - set(problem.rules.fillers)):
        yield f"the plan cuts pieces of {width}, which is neither ordered nor a filler"
    for width, orders in by_width.items():
        least, limits = sum(map(problem.least, orders)), list(map(problem.most, orders))
        most = sum(limit or 0 for limit in limits)
        if made[width] < least:
            fault = f"at least {least} are needed"
        elif made[width] > most and None not in limits and width not in problem.rules.fillers:
            fault = f"at most {most} are accepted"
        else:
            continue
        yield f"{problem.describe(orders[0])}: {made[width]} pieces of {width} are cut; {fault}"
