"""How quickly tables are read, and how well summary rows are told from data.

python benchmarks/reading.py speed      # beside pandas, which is told the format
python benchmarks/reading.py memory     # each reading in a process of its own (Linux)
python benchmarks/reading.py summaries  # on random tables, and on those in DESUITE_DATA

With `--against DIR`, `memory` also measures the desuite that is installed in DIR.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from public import need

from desuite.core import InputError
from desuite.datasets import Sheet, Source, TableFormat, csv_text, read_table

COLUMNS = 20
SPEED_CASES = (  # rows, decimals, delimiter, decimal mark
    (10_000, 4, ",", "."),
    (100_000, 4, ",", "."),
    (100_000, 4, ";", ","),
    (100_000, 0, ",", "."),
    (1_000_000, 4, ",", "."),
)
READ_AND_MEASURE = """
import re, sys, time
from desuite.datasets import read_table
table = read_table(sys.argv[1])
columns = [table.floats(column) for column in range(len(table.names))]
print(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1], time.process_time())
"""
NAMES = "Acme Bolt Crane Delta Elgin Forth Grove Haven Irwin Jura Kent Lowell Marsh Nash".split()  # noqa: SIM905
TABLES = 1000

Grid = list[list[object]]


def write_numbers(
    path: Path, rows: int, decimals: int = 4, delimiter: str = ",", mark: str = "."
) -> None:
    values = np.random.default_rng(0).normal(0, 100, (min(rows, 100_000), COLUMNS)).round(decimals)
    values = values if decimals else values.astype(int)
    text = pd.DataFrame(values).add_prefix("x").to_csv(sep=delimiter, decimal=mark, index=False)
    header, body = text.split("\n", 1)
    path.write_text(f"{header}\n{body * (rows // len(values))}")


def speed(folder: Path) -> None:
    print("| Rows | Decimals | Delimiter | Mark | desuite (CPU s) | pandas (CPU s) | Ratio |")
    print("|--:|--:|---|---|--:|--:|--:|")
    path = folder / "table.csv"
    for rows, decimals, delimiter, mark in SPEED_CASES:
        write_numbers(path, rows, decimals, delimiter, mark)
        times = []
        for _ in range(3):
            start = time.process_time()
            table = read_table(path)
            ours = [table.floats(column) for column in range(COLUMNS)]
            middle = time.process_time()
            theirs = pd.read_csv(path, sep=delimiter, decimal=mark)
            times.append((middle - start, time.process_time() - middle))
        np.testing.assert_array_equal(ours, theirs.to_numpy().T)
        own, peer = np.median(times, axis=0)
        case = f"{rows:,} | {decimals} | `{delimiter}` | `{mark}`"
        print(f"| {case} | {own:.3f} | {peer:.3f} | {own / peer:.1f} |")


def memory(folder: Path, against: str | None) -> None:
    print("| Rows | File (MB) | Version | Peak memory (MB) | CPU s, with imports |")
    print("|--:|--:|---|--:|--:|")
    path = folder / "table.csv"
    for rows in (100_000, 300_000, 1_000_000):
        write_numbers(path, rows)
        for other in [None, against] if against else [None]:
            environment = os.environ | ({"PYTHONPATH": other} if other else {})
            command = [sys.executable, "-c", READ_AND_MEASURE, path]
            done = subprocess.run(command, env=environment, cwd=folder, capture_output=True)
            figures = "refused | "
            if not done.returncode:
                kilobytes, seconds = map(float, done.stdout.split())
                figures = f"{kilobytes * 1024 / 1e6:.0f} | {seconds:.1f}"
            size, version = path.stat().st_size / 1e6, "other" if other else "this"
            print(f"| {rows:,} | {size:.0f} | {version} | {figures} |")


def orders(rng: random.Random) -> Grid:
    """Round widths and round quantities, which add up by chance more often than any others."""
    step = rng.choice([10, 50, 100])
    return [
        [
            name,
            step * rng.randint(200 // step, 2000 // step),
            rng.choice([5, 10]) * rng.randint(1, 6),
        ]
        for name in rng.sample(NAMES, rng.randint(3, 14))
    ]


def projects(rng: random.Random) -> Grid:
    columns, step = rng.randint(2, 4), rng.choice([1, 5, 10])
    return [
        [name, *(step * round(rng.lognormvariate(3, 0.8) + 1) for _ in range(columns))]
        for name in rng.sample(NAMES, rng.randint(3, 14))
    ]


def counts(rng: random.Random) -> Grid:
    return [[name, rng.randint(1, 12)] for name in rng.sample(NAMES, rng.randint(3, 14))]


def scores(rng: random.Random) -> Grid:
    """A training table of small whole numbers, with a class and a few gaps."""
    columns = rng.randint(2, 5)
    return [
        [*(rng.randint(0, 5) if rng.random() > 0.02 else None for _ in range(columns)), label]
        for label in rng.choices(["yes", "no"], k=rng.randint(10, 100))
    ]


def with_sums(rows: Grid, groups: int) -> Grid:
    """The rows in groups, each followed by its sums under a name that gives nothing away."""
    grid: Grid = []
    for group, name in zip(
        np.array_split(range(len(rows)), groups), ("North", "South"), strict=False
    ):
        block = [rows[at] for at in group]
        grid += [*block, [name, *map(sum, list(zip(*block, strict=True))[1:])]]  # pyright: ignore
    return grid


def outcome(grid: Grid) -> tuple[set[int], set[int]]:
    """The rows, from 0, that were left out, and those that were kept with a note."""
    headings = [f"c{column}" for column in range(len(grid[0]))]
    table = read_table(Source("t", csv_text(Sheet("t", headings, grid)).encode()))
    numbers = [number - 2 for number in table.row_numbers]
    return set(range(len(grid))) - set(numbers), {numbers[row] for row in table.doubtful}


def public_tables(rng: random.Random) -> Iterator[tuple[str, Grid]]:
    """Each UCI table whole, and in short pieces, where chance has more room."""
    for path in sorted(need("uci").rglob("*")):
        if path.suffix in (".data", ".csv", ".dat", ".arff", ".txt", ".tra", ".trn"):
            try:
                rows = read_table(path, TableFormat(keep_rows="all")).rows
            except InputError:
                continue
            yield "UCI tables, whole", [list(cells) for _, cells in rows]
            for _ in range(10 if len(rows) > 40 else 0):
                start = rng.randrange(len(rows) - 40)
                piece = rows[start : start + rng.randint(4, 40)]
                yield "UCI tables, 4 to 40 rows", [list(cells) for _, cells in piece]


def summaries(seed: int) -> None:
    rng = random.Random(seed)
    makers: list[Callable[[random.Random], Grid]] = [orders, projects, counts, scores]
    plain = [(make.__name__, make(rng)) for make in makers for _ in range(TABLES)]
    tally: dict[str, Counter[str]] = {}
    for kind, grid in [*plain, *public_tables(rng)]:
        gone, noted = outcome(grid)
        tally.setdefault(kind, Counter()).update(all=1, gone=bool(gone), noted=bool(noted))
    print("| Tables without summaries | Tables | A real row left out | A needless note |")
    print("|---|--:|--:|--:|")
    for kind, count in tally.items():
        print(f"| {kind} | {count['all']:,} | {count['gone']} | {count['noted']} |")
    print("\n| Sums without a telling label | Tables | Left out | Kept with a note | Missed |")
    print("|---|--:|--:|--:|--:|")
    for make in makers[:3]:
        for groups, what in ((1, "a total"), (2, "two subtotals")):
            count = Counter()
            while count.total() < TABLES // 4:
                if len(rows := make(rng)) >= 2 * groups:
                    grid = with_sums(rows, groups)
                    sums = {at for at, row in enumerate(grid) if row[0] not in NAMES}
                    gone, noted = outcome(grid)
                    count[0 if sums <= gone else 1 if sums <= gone | noted else 2] += 1
            figures = " | ".join(map(str, (count.total(), count[0], count[1], count[2])))
            print(f"| {make.__name__}, {what} | {figures} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speed", "memory", "summaries"])
    parser.add_argument("--against", metavar="DIR")
    parser.add_argument("--seed", type=int, default=2)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if given.part == "speed":
            speed(Path(folder))
        elif given.part == "memory":
            memory(Path(folder), given.against)
        else:
            summaries(given.seed)


if __name__ == "__main__":
    main()
