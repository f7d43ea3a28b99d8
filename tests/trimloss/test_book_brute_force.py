"""Small books with stock and rules mixed, against an enumeration that shares no code with them."""

import itertools
import math
import os
import random
from fractions import Fraction
from typing import NamedTuple

import pytest

from desuite.core import Deadline, InputError
from desuite.datasets import TableFormat
from desuite.trimloss import check_book, plan_book, read_orders, read_plan

BOOKS = int(os.environ.get("TRIMLOSS_BOOKS", "12"))
"""How many books each test tries. Set the variable higher for a longer hunt."""


class Outcome(NamedTuple):
    """All that matters of one job's patterns."""

    made: tuple[int, ...]
    drawn: tuple[int, ...]
    runs: tuple[int, ...]
    remnants: int


def layouts(job, width, rules):
    widths, kerf = [order["width"] for order in job], rules.get("kerf", 0)
    for counts in itertools.product(*(range(width // each + 1) for each in widths)):
        trim = width + kerf - sum(n * (each + kerf) for n, each in zip(counts, widths, strict=True))
        remnant = trim - kerf if trim - kerf >= rules.get("min_remnant", math.inf) else 0
        pieces_fit = 0 < sum(counts) <= rules.get("max_pieces", 99)
        if pieces_fit and trim >= 0 and (remnant or trim <= rules.get("max_trim", 99)):
            yield counts, remnant


def outcomes(job, lots, rules, start):
    """Every plan in which each pattern cuts something that is still wanted."""
    wanted = [order["quantity"] or order["most"] for order in job]
    choices = [(at, *each) for at, lot in enumerate(lots) for each in layouts(job, lot[0], rules)]
    limits, fewest = rules.get("max_runs", [99]), rules.get("min_runs", 1)
    counted = {"max_runs", "max_patterns", "setup_cost", "setup_step"} & rules.keys()
    seen, waiting = {start}, [start]
    while waiting:
        made, drawn, runs, remnants = waiting.pop()
        for lot, counts, remnant in choices if len(runs) < rules.get("max_patterns", 99) else ():
            use = max(-((m - w) // n) for m, w, n in zip(made, wanted, counts, strict=True) if n)
            for length in range(fewest, max(use, fewest) + 1) if use > 0 else ():
                more = Outcome(
                    tuple(m + length * n for m, n in zip(made, counts, strict=True)),
                    tuple(d + length * (at == lot) for at, d in enumerate(drawn)),
                    tuple(sorted([*runs, length], reverse=True)) if counted else (),
                    remnants + length * remnant,
                )
                accepted = all(m <= o["most"] for m, o in zip(more.made, job, strict=True))
                short = all(r <= limits[min(k, len(limits) - 1)] for k, r in enumerate(more.runs))
                if accepted and short and more not in seen:
                    seen.add(more)
                    waiting.append(more)
    return seen


def cost(job, lots, rules, outcome):
    setups = len(outcome.runs)
    return (
        sum(reels * lot[1] for reels, lot in zip(outcome.drawn, lots, strict=True))
        + Fraction(rules.get("setup_cost", 0)) * setups
        + rules.get("setup_step", 0) * setups * (setups - 1) // 2
        + rules.get("surplus_cost", 0) * unordered(job, outcome)
    )


def unordered(job, outcome):
    pairs = zip(job, outcome.made, strict=True)
    return sum(max(made - order["quantity"], 0) for order, made in pairs if order["quantity"])


def missing(job, outcome, priority):
    pairs = zip(job, outcome.made, strict=True)
    return sum(o["width"] * max(o["least"] - n, 0) for o, n in pairs if o["priority"] == priority)


def best_by_stock(jobs, lots, rules, starts):
    """For each use of the stock, the least (width missing by priority, then cost)."""
    table = {(0,) * len(lots): (0, 0, 0)}
    for job, start in zip(jobs, starts, strict=True):
        own = {}
        for each in outcomes(job, lots, rules, start):
            merit = missing(job, each, 1), missing(job, each, 2), cost(job, lots, rules, each)
            own[each.drawn] = min(merit, own.get(each.drawn, merit))
        joined = {}
        for (drawn, merit), (more, worse) in itertools.product(table.items(), own.items()):
            key = tuple(map(sum, zip(drawn, more, strict=True)))
            total = tuple(map(sum, zip(merit, worse, strict=True)))
            joined[key] = min(total, joined.get(key, total))
        table = joined
    return table


def beyond(drawn, lots):
    return sum(max(n - lot[2], 0) for n, lot in zip(drawn, lots, strict=True) if lot[2] is not None)


def random_book(rng, jobs):
    def order(width, first):
        quantity = rng.randint(1, 4) if first or rng.random() < 0.85 else 0
        most = rng.choice([quantity, quantity + 1, 99, 99]) if quantity else rng.randint(1, 3)
        least = quantity - (quantity > 1 and rng.random() < 0.2)
        own = {"width": width, "quantity": quantity, "least": least, "most": most}
        return own | {"priority": rng.randint(1, 2)}

    book = [
        [order(w, not at) for at, w in enumerate(rng.sample(range(3, 10), rng.randint(1, 3)))]
        for _ in range(jobs)
    ]
    lots = [(rng.randint(11, 15), rng.randint(3, 5), rng.randint(1, 3 * jobs))]
    lots.append(
        (rng.choice([lots[0][0], 9, 10]), rng.randint(1, 2), rng.choice([0, 1, 2, 3, None]))
    )
    offered = {
        "kerf": 1,
        "max_trim": rng.randint(2, 5),
        "min_remnant": rng.randint(3, 6),
        "max_pieces": 2,
        "max_patterns": rng.randint(2, 3),
        "min_runs": 2,
        "max_runs": rng.choice([[2], [3, 2], [3, 1]]),
        "setup_cost": rng.choice([1, "0.5", 4]),
        "setup_step": 1,
        "surplus_cost": 1,
    }
    return book, lots, {name: value for name, value in offered.items() if rng.random() < 0.25}


@pytest.fixture
def read(tmp_path):
    def read(jobs, lots, rules):
        rows = [
            "g{job},{width},{quantity},{least},{cap},{priority}".format(
                job=job, cap=order["most"] % 99 or "", **order
            )
            for job, orders in enumerate(jobs)
            for order in orders
        ]
        (tmp_path / "o.csv").write_text("\n".join(["Grade,Width,Qty,Min,Max,Priority", *rows]))
        stock = [
            {"width": width, "cost": cost, "count": count, "name": f"lot{at}"}
            for at, (width, cost, count) in enumerate(lots)
        ]
        return read_orders(
            tmp_path / "o.csv", format=TableFormat(keep_rows="all"), stock=stock, **rules
        )

    return read


def solved(book, **options):
    schedule = plan_book(book, method="exact", time_limit=Deadline(), **options)
    if schedule.complete:
        verdict = check_book(book, read_plan(schedule.to_dict()))
        assert (verdict.faults, verdict.schedule.cost) == ([], schedule.cost)
    return schedule


def nothing_cut(jobs):
    return [Outcome((0,) * len(job), (0, 0), (), 0) for job in jobs]


def assert_best(schedule, table, lots):
    full = {drawn: merit[2] for drawn, merit in table.items() if merit[:2] == (0, 0)}
    costs = [cost for drawn, cost in full.items() if not beyond(drawn, lots)]
    if costs:
        assert (schedule.status, schedule.cost, schedule.bound) == ("optimal", *[min(costs)] * 2)
        return
    assert schedule.status == "infeasible"
    if full and schedule.shortfall:
        fewest = min(beyond(drawn, lots) for drawn in full)
        assert (sum(schedule.shortfall.reels.values()), schedule.shortfall.least) == (fewest,) * 2
    assert schedule.shortfall or not full or schedule.previous


@pytest.mark.parametrize("seed", range(BOOKS))
def test_shared_stock_gets_the_best_plan_or_the_least_shortfall(read, seed):
    jobs, lots, rules = random_book(random.Random(seed), 1 + seed % 3)
    table = best_by_stock(jobs, lots, rules, nothing_cut(jobs))
    assert_best(solved(read(jobs, lots, rules)), table, lots)


@pytest.mark.parametrize("seed", range(BOOKS))
def test_a_partial_plan_delivers_the_most_by_priority_and_then_costs_least(read, seed):
    jobs, lots, rules = random_book(random.Random(10_000 + seed), 1 + seed % 2)
    lots = [(width, cost, min(count or 1, 2)) for width, cost, count in lots]
    table = best_by_stock(jobs, lots, rules, nothing_cut(jobs))
    best = min(merit for drawn, merit in table.items() if not beyond(drawn, lots))
    schedule = solved(read(jobs, lots, rules), partial=True)
    orders = schedule.to_dict()["orders"]
    short = [
        sum(o["width"] * max(o["least"] - o["produced"], 0) for o in orders if o["priority"] == p)
        for p in (1, 2)
    ]
    assert (schedule.status, *short, schedule.cost) == ("optimal", *best)
    assert schedule.partial == any(short)


@pytest.mark.parametrize("seed", range(BOOKS))
def test_of_the_cheapest_plans_the_one_with_fewest_unordered_pieces_is_chosen(read, seed):
    rng = random.Random(20_000 + seed)
    (job,), lots, rules = random_book(rng, 1)
    lots = [(width, cost, None) for width, cost, _ in lots]
    rules |= {"setup_cost": 4} if seed % 2 else {"min_remnant": 3}
    for order in job:
        order["least"] = order["quantity"]

    def merit(each):
        pairs = list(zip(job, each.made, strict=True))
        untaken = sum(o["width"] * (o["most"] - made) for o, made in pairs if not o["quantity"])
        used = sum(n * lot[0] for n, lot in zip(each.drawn, lots, strict=True)) - each.remnants
        own = cost(job, lots, rules, each), unordered(job, each), untaken
        return (*own, used if "min_remnant" in rules else 0)

    plans = outcomes(job, lots, rules, nothing_cut([job])[0])
    plans = [each for each in plans if not missing(job, each, 1) + missing(job, each, 2)]
    schedule = solved(read([job], lots, rules))
    assert schedule.complete == bool(plans)
    if plans:
        found = as_outcome(schedule.steps, job, rules)
        assert merit(found)[:2] == min(map(merit, plans))[:2]
        assert merit(found) <= min(merit(p) for p in plans if sum(p.drawn) <= sum(found.drawn))


def as_outcome(steps, job, rules):
    patterns = [step.pattern for step in steps]
    counted = {"max_runs", "max_patterns", "setup_cost", "setup_step"} & rules.keys()
    return Outcome(
        tuple(sum(p.runs * p.cuts.count(order["width"]) for p in patterns) for order in job),
        tuple(sum(p.runs for p in patterns if p.lot == f"lot{at}") for at in range(2)),
        tuple(sorted((p.runs for p in patterns), reverse=True)) if counted else (),
        int(sum(step.remnant * step.pattern.runs for step in steps)),
    )


@pytest.mark.parametrize("seed", range(BOOKS))
def test_what_kept_patterns_leave_is_planned_at_its_best(read, seed):
    rng = random.Random(30_000 + seed)
    jobs, lots, rules = random_book(rng, 1 + seed % 2)
    lots[0] = (*lots[0][:2], lots[0][2] + 3)
    before = solved(read(jobs, lots, rules), partial=True)
    numbers = [step.number for step in before.steps if rng.random() < 0.6]
    held = [before.steps[number - 1] for number in numbers]
    for order in (rng.choice(job) for job in jobs):
        if order["quantity"]:
            change = rng.choice([-1, 1, 2]) if order["least"] > 1 else 1
            order.update({key: order[key] + change for key in ("quantity", "least")})
            order["most"] += change * (order["most"] < 99)
    starts = [
        as_outcome([step for step in held if step.job.name == f"g{at}"], job, rules)
        for at, job in enumerate(jobs)
    ]
    book = read(jobs, lots, rules)
    pairs = zip(jobs, starts, strict=True)
    if any(n > o["most"] for job, start in pairs for o, n in zip(job, start.made, strict=True)):
        with pytest.raises(InputError, match="the kept patterns do not suit"):
            solved(book, keep=before, keep_patterns=numbers)
        return
    after = solved(book, keep=before, keep_patterns=numbers)
    assert_best(after, best_by_stock(jobs, lots, rules, starts), lots)
    if after.complete:
        assert [step.pattern for step in after.steps[: len(held)]] == [s.pattern for s in held]
