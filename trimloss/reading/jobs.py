"""From orders that are sorted by product to jobs, each with the lots that may serve it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...core.errors import InputError
from ..problem import Problem, Stock, named_lots
from .machine import Machine
from .order_book import Job, OrderBook
from .order_rows import Line
from .products import Product, job_name, material_of
from .stock_file import known_traits, serves

MAX_JOBS = 500
_ODDLY_NARROW = 200
"""Stock that is this many times as wide as every order is more likely in another unit."""


def make_book(
    place: str, groups: Mapping[Product, list[Line]], machine: Machine, notes: Sequence[str]
) -> OrderBook:
    firm = [each for each, lines in groups.items() if any(line.order.quantity for line in lines)]
    if not firm:
        raise InputError(f"{place}: there is nothing to cut: no order has a quantity")
    if len(firm) > MAX_JOBS:
        raise InputError(f"{place}: has {len(firm):,} different products; the limit is {MAX_JOBS}")
    names = {product: job_name(product, firm) for product in firm}
    known = known_traits([product.labels for product in groups])

    def lots_for(product: Product, lots: Sequence[Stock]) -> tuple[Stock, ...]:
        return tuple(lot for lot in lots if serves(lot, names[product], product.labels, known))

    # Where no lot of a job is wide enough, an empty one lets the plan say how many reels it lacks.
    widest = max(lot.width for lot in machine.stocks)
    lacking = [
        Stock(widest, count=0, name=names[each], product=material_of(each.labels))
        for each in firm
        if max((lot.width for lot in lots_for(each, list(machine.pools))), default=0)
        < max(line.order.width for line in groups[each] if line.order.quantity)
    ]
    machine = replace(machine, stocks=named_lots([*machine.stocks, *lacking]))
    jobs = []
    for product in firm:
        orders, weights, lengths = zip(*groups[product], strict=True)
        lots = lots_for(product, list(machine.pools))
        full = widest if all(lot.width < widest for lot in lots) else None
        problem = Problem(orders, lots, machine.rules, full_width=full)
        own = names[product], problem, product.grade, product.diameter, weights
        jobs.append(Job(*own, lengths=lengths, product=product.labels))
    return OrderBook(tuple(jobs), machine, (*notes, *_doubts(place, groups, jobs, machine, known)))


def _doubts(
    place: str,
    groups: Mapping[Product, list[Line]],
    jobs: Sequence[Job],
    machine: Machine,
    known: set[str],
) -> list[str]:
    notes = []
    widest = max(order.width for job in jobs for order in job.problem.orders)
    if widest * _ODDLY_NARROW < min(lot.width for lot in machine.stocks):
        notes.append(f"{place}: the widest order is only {widest}; is it in the stock's unit?")
    if others := sorted({trait for lot in machine.stocks for trait, _ in lot.product} - known):
        notes.append(f"{place}: gives no {' or '.join(others)}, so a lot of any may be cut")
    for lines in groups.values():
        idle = [line.order for line in lines if line.order.optional]
        if idle and not any(line.order.quantity for line in lines):
            notes.append(f"{idle[0].place}: is optional, and no firm order has trim for it to fill")
    return notes
