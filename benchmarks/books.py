"""Whole order books that share one store, beside a plain MILP: python benchmarks/books.py [PART...]

Each book is made from a known plan, and its store holds just the reels of that plan, or fewer.
The peer is HiGHS on every full layout of every job, with the same time limit. The part `ties`
needs the fibre orders in the folder that DESUITE_DATA names.
"""

import argparse
import math
import random
import time
from collections import Counter
from collections.abc import Iterator
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from printing import table
from public import fewest_reels
from scipy import sparse

from desuite.core.clock import Deadline
from desuite.core.milp.model import Model, Outcome
from desuite.core.milp.solver import solve_model
from desuite.trimloss import OrderBook, Schedule, plan, plan_book, read_orders

STOCK = (3000, 2500, 2200)
SIZES = {"small": (3, 3, 4), "medium": (5, 8, 8), "large": (12, 15, 14)}
"""The jobs of a book, and the widths and the patterns of each job's known plan."""
SECONDS = 5


class Case(NamedTuple):
    book: OrderBook
    known: float
    """The cost of the reels of the plan that the book was made from."""


def make_case(rng: random.Random, size: str, missing: float = 0, **rules: Any) -> Case:
    """A book, with a share of the reels `missing` from its store."""
    jobs, kinds, patterns = SIZES[size]
    rows, used = [], Counter[int]()
    for job in range(jobs):
        widths, ordered = rng.sample(range(450, 1500, 10), kinds), Counter[int]()
        for _ in range(patterns):
            stock, runs = rng.choice(STOCK), rng.randint(1, 6)
            cuts = max((random_layout(rng, widths, stock) for _ in range(6)), key=sum)
            used[stock] += runs
            ordered.update(cuts * runs)
        rows += [(f"G{job}", width, count) for width, count in ordered.items()]
    lots = [f"{width}::{math.floor(used[width] * (1 - missing))}" for width in STOCK]
    orders = pd.DataFrame(rows, columns=["Grade", "Width", "Rolls"])
    known = sum(width * reels for width, reels in used.items()) / max(STOCK)
    return Case(read_orders(orders, stock_width=lots, **rules), known)


def random_layout(rng: random.Random, widths: list[int], room: int) -> list[int]:
    cuts: list[int] = []
    while fitting := [width for width in widths if width <= room - sum(cuts)]:
        cuts.append(rng.choice(fitting))
    return cuts


def full_layouts(widths: list[int], room: int, narrowest: int) -> Iterator[list[int]]:
    if not widths:
        yield from [[]] * (room < narrowest)
        return
    for count in range(room // widths[0] + 1):
        for rest in full_layouts(widths[1:], room - count * widths[0], narrowest):
            yield [count, *rest]


def peer(book: OrderBook) -> tuple[Outcome, float]:
    """Gilmore and Gomory's model with all its columns, and a row for each lot."""
    start, blocks, lots, needs = time.perf_counter(), [], [], []
    for job in book.jobs:
        widths = [int(order.width) for order in job.problem.orders]
        own = [(at, c) for at, w in enumerate(STOCK) for c in full_layouts(widths, w, min(widths))]
        blocks.append(np.array([counts for _, counts in own]).T)
        lots += [at for at, _ in own]
        needs += [order.quantity for order in job.problem.orders]
    matrix = sparse.vstack([sparse.block_diag(blocks), np.eye(len(STOCK))[lots].T]).tocsr()
    matrix.eliminate_zeros()
    none, counts = np.zeros(len(lots)), [lot.count for lot in book.machine.stocks]
    model = Model(
        np.array(STOCK, dtype=float)[lots] / 100, none, none + np.inf, none == 0,
        matrix.indptr, matrix.indices, matrix.data,
        np.array([*needs, 0, 0, 0], dtype=float), np.array([np.inf] * len(needs) + counts),
    )  # fmt: skip
    return solve_model(model, Deadline(SECONDS)), time.perf_counter() - start


def timed(book: OrderBook, **options: Any) -> tuple[Schedule, float]:
    start = time.perf_counter()
    schedule = plan_book(book, seed=1, time_limit=SECONDS, workers=-1, **options)
    return schedule, time.perf_counter() - start


def percent(shares: list[float]) -> str:
    return f"{mean(shares):.2%}" if shares else ""


def shared(seed: int) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for size, count in ("small", 20), ("medium", 5), ("large", 2):
            cases = [make_case(random.Random(seed + n), size) for n in range(count)]
            ours, theirs = [timed(c.book) for c in cases], [peer(c.book) for c in cases]
            costs = [(outcome.objective or math.inf) * 100 / max(STOCK) for outcome, _ in theirs]
            excess = [(s.cost or math.inf) - cost for (s, _), cost in zip(ours, costs, strict=True)]
            yield (
                f"{count} {size}",
                sum(schedule.complete for schedule, _ in ours),
                sum(schedule.status == "optimal" for schedule, _ in ours),
                percent([schedule.gap for schedule, _ in ours if schedule.gap is not None]),
                mean(seconds for _, seconds in ours),
                sum(outcome.x is not None for outcome, _ in theirs),
                sum(outcome.status == "optimal" for outcome, _ in theirs),
                mean(seconds for _, seconds in theirs),
                f"{sum(e < -1e-6 for e in excess)}, {sum(e > 1e-6 for e in excess)}",
            )

    columns = ["Books", "Planned", "Proved", "Gap", "s", "MILP planned", "MILP proved", "MILP s"]
    table("A store that is just enough", [*columns, "Cheaper, dearer"], rows())


def setups(seed: int) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for size, count in ("small", 4), ("medium", 2), ("large", 1):
            cases = [make_case(random.Random(seed + n), size, setup_cost=0.5) for n in range(count)]
            ours = [timed(case.book) for case in cases]
            known = 0.5 * SIZES[size][0] * SIZES[size][2]
            saved = [
                1 - s.cost / (c.known + known)
                for (s, _), c in zip(ours, cases, strict=True)
                if s.cost
            ]
            yield (
                f"{count} {size}",
                sum(schedule.complete for schedule, _ in ours),
                sum(schedule.status == "optimal" for schedule, _ in ours),
                percent([schedule.gap for schedule, _ in ours if schedule.gap is not None]),
                percent(saved),
                mean(seconds for _, seconds in ours),
            )

    columns = ["Books", "Planned", "Proved", "Gap", "Saved on the known plan", "s"]
    table("The same, with a setup at half a reel", columns, rows())


def short(seed: int) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for size, count in ("small", 40), ("medium", 3), ("large", 1):
            cases = [make_case(random.Random(seed + n), size, 0.06) for n in range(count)]
            books = [case.book for case in cases if peer(case.book)[0].status == "infeasible"]
            ours, parts = [timed(book) for book in books], [timed(b, partial=True) for b in books]
            lacks = [schedule.shortfall for schedule, _ in ours if schedule.shortfall]
            yield (
                f"{len(books)} {size}",
                sum(schedule.status == "infeasible" for schedule, _ in ours),
                sum(each.least == sum(each.reels.values()) for each in lacks),
                mean(seconds for _, seconds in ours),
                sum(schedule.status == "optimal" for schedule, _ in parts),
                percent([delivered(schedule) for schedule, _ in parts]),
                mean(seconds for _, seconds in parts),
            )

    columns = ["Books", "Proved short", "Least shortfall proved", "s"]
    partial = ["Partial plan proved", "Width delivered", "s"]
    table("Books that the MILP finds short of stock", [*columns, *partial], rows())


def delivered(schedule: Schedule) -> float:
    rows = [row for _, own in schedule.deliveries for row in own]
    left = sum(row.width * row.left for row in rows)
    return float(1 - left / sum(row.width * (row.least or 0) for row in rows))


def ties(_: int) -> None:
    files = list(fewest_reels("fiber"))
    books = [read_orders(file, setup_cost=1) for file in files]
    alone = [plan(book.problem, seed=1, time_limit=SECONDS / 2, workers=-1) for book in books]
    whole = [timed(book)[0].results[0] for book in books]
    rows = [
        (name, sum(r.cost or 0 for r in found), sum(sum(r.plan.surplus) for r in found if r.plan))
        for name, found in (("`plan`, which breaks no ties", alone), ("`plan_book`", whole))
    ]
    title = f"{len(files)} fibre orders with a setup at 1"
    table(title, ["", "Cost in all", "Unordered pieces"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (shared, setups, short, ties)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--seed", type=int, default=2000, help="The seed of the first book.")
    arguments = parser.parse_args()
    timed(make_case(random.Random(0), "small", 0.1).book, partial=True)  # This loads the solvers.
    for name in arguments.parts or parts:
        parts[name](arguments.seed)


if __name__ == "__main__":
    main()
