"""Trim loss against published values and a plain MILP: python benchmarks/cutting.py [PART...]

DESUITE_DATA names the folder that holds trimloss/. Every run has seed 1 and all cores unless its
table says otherwise, and every plan has passed the checker. All parts take about 13 minutes.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from printing import table
from scipy import sparse

from desuite.core.clock import Deadline
from desuite.core.milp.model import Model
from desuite.core.milp.solver import solve_model
from desuite.trimloss import Problem, Result, plan, read_orders
from desuite.trimloss.model.instance import Instance
from desuite.trimloss.model.layouts import all_layouts

THESIS = {"ali-1": 19.6, "ali-2": 8.6, "ali-3": 10.3, "ali-4": 15.3}
OTHER_STOCK = [
    ("fiber/fiber18_5180.txt", 9080),
    ("fiber/fiber26_5180.txt", 9080),
    ("fiber/fiber29_5180.txt", 9080),
    ("fiber/fiber28b_5180.txt", 3700),
    ("orders/paper5600.txt", 8000),
    ("orders/SeymaDogan.txt", 4500),
]
overruns: list[float] = []
"""Seconds by which each run passed its time limit."""


def folder() -> Path:
    return Path(os.environ["DESUITE_DATA"]) / "trimloss"


def references(name: str) -> list[dict[str, str]]:
    with (folder() / name).open() as file:
        return list(csv.DictReader(file))


def read(file: str, **settings: Any) -> Problem:
    return read_orders(folder() / file, **settings).problem


def timed(problem: Problem, seconds: float, method: str = "auto") -> tuple[Result, float]:
    start = time.perf_counter()
    result = plan(problem, method=method, seed=1, time_limit=seconds, workers=-1)
    overruns.append((taken := time.perf_counter() - start) - seconds)
    return result, taken


def race(problem: Problem, optimum: float, seconds: float | None, **options: Any) -> Result:
    """A run that is ended when it reports the known optimum."""
    deadline = Deadline(seconds)

    def watch(result: Result) -> None:
        if reaches(result, optimum):
            deadline.cancel()

    return plan(problem, time_limit=deadline, workers=-1, progress=watch, **options)


def reaches(result: Result, optimum: float) -> bool:
    return result.cost is not None and result.cost <= optimum + 1e-9


def enumerated_milp(problem: Problem, seconds: float) -> str:
    """The peer: runs x <= M y of every maximal pattern, with x and y each costing 1, on HiGHS."""
    deadline, instance = Deadline(seconds), Instance.of(problem)
    size, demand = instance.size, instance.least
    layouts = all_layouts(
        size, 1.0 * size, instance.across, instance.reels[0], 0.0, size > 0, 300_000
    )
    if layouts is None:
        return "too many patterns"
    count = len(layouts)
    longest = np.where(layouts, np.ceil(demand / np.maximum(layouts, 1)), 0).max(axis=1)
    blocks = [
        [sparse.csr_array(layouts.T), None],
        [-sparse.eye_array(count), sparse.diags_array(longest)],
    ]
    matrix = sparse.block_array(blocks, format="csr", dtype=float)
    ones, low = np.ones(2 * count), np.append(demand, np.zeros(count))
    high = np.append(longest, np.ones(count))
    model = Model(
        ones,
        0 * ones,
        high,
        ones > 0,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        low,
        low + np.inf,
    )
    cost = solve_model(model, deadline).objective
    return "no plan" if cost is None else f"{cost:.0f}"


def command(*arguments: object, **environment: str) -> tuple[str, float, float]:
    """The output, the seconds and the peak megabytes of a `trimloss` process."""
    start = time.perf_counter()
    line = [str(Path(sys.executable).with_name("trimloss")), *map(str, arguments)]
    with subprocess.Popen(
        line, stdout=subprocess.PIPE, text=True, env=os.environ | environment
    ) as child:
        output = child.stdout.read()
        usage = os.wait4(child.pid, 0)[2]
    return output, time.perf_counter() - start, usage.ru_maxrss / 1024


def brief(result: Result) -> str:
    if result.plan is None:
        return result.status
    proof = ", proved" if result.status == "optimal" else ""
    return f"{result.cost:g} ({result.reels}, {len(result.patterns)}{proof})"


def thesis() -> None:
    def row(name: str, optimum: float) -> list[object]:
        problem = read_orders(f"sample:{name}").problem
        runs = [race(problem, optimum, 1, method="de", seed=seed) for seed in range(50)]
        exact, taken = timed(problem, 10, "exact")
        return [
            name,
            optimum,
            sum(reaches(run, optimum) for run in runs),
            f"{median(run.seconds for run in runs):.3f}",
            f"{median(run.evaluations for run in runs):.0f}",
            brief(exact),
            f"{taken:.2f}",
        ]

    columns = ["Order", "Optimum", "`de`: of 50", "Median s", "Median evaluations", "`exact`", "s"]
    table("The thesis's orders, 1 s a seed", columns, (row(*pair) for pair in THESIS.items()))


def direct() -> None:
    def row(name: str, optimum: float) -> list[object]:
        problem = read_orders(f"sample:{name}").problem
        options = {"encoding": "direct", "max_evals": 1_500_000}
        runs = [race(problem, optimum, None, seed=seed, **options) for seed in range(3)]
        costs, spent = (str(run.cost) for run in runs), (f"{run.evaluations:,}" for run in runs)
        return [name, optimum, "; ".join(costs), "; ".join(spent)]

    title = "The direct encoding under SDE: three seeds of at most 1,500,000 evaluations"
    table(title, ["Order", "Optimum", "Costs", "Evaluations"], (row(*p) for p in THESIS.items()))


def setups() -> None:
    margins: dict[str, list[float]] = {"de": [], "auto": []}

    def row(reference: dict[str, str]) -> list[object]:
        problem, cells = read(reference["file"], setup_cost=1), []
        for method, found in margins.items():
            result, _ = timed(problem, 5, method)
            found.append(float(reference["cost"]) - (result.cost or np.inf))
            cells.append(brief(result))
        name = Path(reference["file"]).stem
        return [name, reference["cost"], *cells, enumerated_milp(problem, 5), f"{result.bound:g}"]

    columns = ["Order", "Reference", "`de`", "`auto`", "MILP", "Bound of `auto`"]
    title = "A reel and a pattern each cost 1, 5 s: cost (reels, patterns)"
    table(title, columns, map(row, references("setups.csv")))
    for method, found in margins.items():
        better, worse = sum(m > 0 for m in found), sum(m < 0 for m in found)
        print(f"\n`{method}` is better on {better} of {len(found)} rows and worse on {worse}.")


def widths() -> None:
    def row(file: str, width: int) -> list[object]:
        problem = read(file, setup_cost=1, stock_width=width)
        results = [brief(timed(problem, 5, method)[0]) for method in ("de", "auto")]
        return [Path(file).stem, width, *results, enumerated_milp(problem, 5)]

    title = "Other stock widths; a reel and a pattern each cost 1, 5 s: cost (reels, patterns)"
    table(title, ["Order", "Stock", "`de`", "`auto`", "MILP"], (row(*case) for case in OTHER_STOCK))


def known() -> None:
    def row(file: str, best: object, **settings: Any) -> list[object]:
        result, taken = timed(read(file, **settings), 10)
        return [Path(file).stem, best, brief(result), f"{result.bound:g}", f"{taken:.2f}"]

    rows = [row("orders/paper5600.txt", "73.1 (73, 10)", setup_cost="0.01")]
    rows += [
        row(r["file"], r["best_known"]) for r in references("optima.csv") if "minlp" in r["file"]
    ]
    title = "paper5600 with setups at 0.01, and MINLPLib; `auto`, 10 s: cost (reels, patterns)"
    table(title, ["Order", "Best known", "Found", "Bound", "s"], rows)


def reels() -> None:
    def row(family: str, seconds: float, step: int = 1) -> list[object]:
        cases = [r for r in references("optima.csv") if family in r["file"].split("/")][::step]
        runs = [timed(read(case["file"]), seconds) for case in cases]
        above = [
            run.reels - int(case["best_known"]) for (run, _), case in zip(runs, cases, strict=True)
        ]
        proved = sum(run.status == "optimal" for run, _ in runs)
        times = [taken for _, taken in runs]
        spread = f"{median(times):.2f}", f"{max(times):.2f}"
        return [family, seconds, len(cases), above.count(0), proved, max(above), *spread]

    columns = [
        "Set",
        "Limit s",
        "Files",
        "At the optimum",
        "Proved",
        "Most reels above",
        "Median s",
        "Most s",
    ]
    families = [
        ("fiber", 2),
        ("orders", 2),
        ("Falkenauer_U", 10, 2),
        ("Falkenauer_T", 10, 2),
        ("Waescher", 2),
        ("Hard28", 2),
    ]
    table("Fewest reels, `auto`", columns, (row(*family) for family in families))


def large() -> None:
    def row(stock: int, low: int, high: int, setup: int, seconds: int) -> list[object]:
        rng = np.random.default_rng(1)
        sizes = rng.choice(np.arange(low, high), 500, replace=False)
        counts = 1 + rng.multinomial(100_000 - 500, rng.dirichlet(np.ones(500)))
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "orders.csv")
            np.savetxt(file, np.c_[sizes, counts], "%d", ",", header="width,quantity", comments="")
            rules = "--stock-width", stock, "--setup-cost", setup, "--time-limit", seconds
            output, taken, memory = command("plan", file, *rules, "--seed", 1, "--json")
        result = json.loads(output)
        found = result["status"], result["reels"], len(result["patterns"]), f"{result['gap']:.3%}"
        return [stock, f"{low}-{high}", setup, seconds, *found, f"{taken:.1f}", f"{memory:.0f}"]

    cases = [
        (10_000, 300, 4_000, 0, 30),
        (10_000, 2_000, 7_000, 0, 30),
        (5_600, 1_000, 2_500, 0, 30),
        (5_600, 1_000, 2_500, 0, 2),
        (10_000, 300, 4_000, 1, 30),
    ]
    columns = [
        "Stock",
        "Widths",
        "Setup",
        "Limit s",
        "Status",
        "Reels",
        "Patterns",
        "Gap",
        "s",
        "MB, at most",
    ]
    table("500 widths and 100,000 pieces, as a command", columns, (row(*case) for case in cases))


def start() -> None:
    with tempfile.TemporaryDirectory() as cache:
        first, second = (command("plan", "sample:ali-4", NUMBA_CACHE_DIR=cache) for _ in range(2))
    helped = min(command("plan", "--help")[1] for _ in range(5))
    rows = [
        ("`trimloss plan sample:ali-4`, compiling", first[1]),
        ("again", second[1]),
        ("`trimloss plan --help`", helped),
    ]
    table("Starting", ["Command", "s"], [(name, f"{seconds:.2f}") for name, seconds in rows])


def main() -> None:
    parts = {
        part.__name__: part for part in (thesis, direct, setups, widths, known, reels, large, start)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    plan(read_orders("sample:ali-2").problem, max_evals=500)  # compiles and loads
    for name in chosen:
        parts[name]()
    if overruns:
        print(
            f"\nOf {len(overruns)} runs, the latest ended {max(0, *overruns):.2f} s past its limit."
        )


if __name__ == "__main__":
    main()
