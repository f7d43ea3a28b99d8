"""Trim loss against published values and a plain MILP: python benchmarks/cutting.py [PART...]

DESUITE_DATA names the folder that holds trimloss/. Every run has seed 1 and all cores unless its
table says otherwise, and every plan has passed the checker. All parts take about 25 minutes.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from printing import table
from scipy import sparse

from desuite.core.clock import Deadline
from desuite.core.milp.model import Model
from desuite.core.milp.solver import solve_model
from desuite.trimloss import Order, Problem, Result, Rules, plan, read_orders
from desuite.trimloss.model.instance import Instance
from desuite.trimloss.model.layouts import all_layouts

THESIS = {"ali-1": 19.6, "ali-2": 8.6, "ali-3": 10.3, "ali-4": 15.3}
overruns: list[float] = []
"""Seconds by which each run passed its time limit."""


def folder() -> Path:
    return Path(os.environ["DESUITE_DATA"]) / "trimloss"


def references(name: str) -> list[dict[str, str]]:
    with (folder() / name).open() as file:
        return list(csv.DictReader(file))


def read(file: str | Path, **settings: Any) -> Problem:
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
        proofs = [timed(problem, 10, method) for method in ("exact", "auto")]
        return [
            name,
            optimum,
            sum(reaches(run, optimum) for run in runs),
            f"{median(run.seconds for run in runs):.3f}",
            f"{median(run.evaluations for run in runs):.0f}",
            *(f"{brief(result)} in {taken:.2f} s" for result, taken in proofs),
        ]

    columns = [
        "Order",
        "Optimum",
        "`de`: of 50",
        "Median s",
        "Median evaluations",
        "`exact`",
        "`auto`",
    ]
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


def fibre_orders(*cases: tuple[int, str]) -> None:
    """The 20 fibre orders on each pair of a stock width and a setup cost."""

    def row(stock: int, setup: str) -> list[object]:
        files = sorted((folder() / "fiber").glob("*.txt"))
        runs = {
            file.stem.removesuffix("_5180"): timed(
                read(file, stock_width=stock, setup_cost=setup), 10
            )
            for file in files
        }
        gaps = {name: run.cost - run.bound for name, (run, _) in runs.items() if run.gap}
        return [
            stock,
            setup,
            len(runs) - len(gaps),
            f"{max(gaps.values(), default=0):.2g}",
            f"{sum(run.cost for run, _ in runs.values()):g}",
            median(taken for _, taken in runs.values()),
            ", ".join(f"{name} {brief(runs[name][0])} -{gap:.2g}" for name, gap in gaps.items()),
        ]

    columns = ["Stock", "Setup", "Proved", "Most above the bound", "Sum of costs", "Median s"]
    title = "The 20 fibre orders, 10 s: cost (reels, patterns) and bound of those left open"
    table(title, [*columns, "Open"], (row(*case) for case in cases))


def fibre() -> None:
    fibre_orders((5180, "1"))


def costs() -> None:
    fibre_orders((5180, "0.3"), (5180, "3"))


def widths() -> None:
    fibre_orders((4000, "1"), (6500, "1"), (9080, "1"))


def setups() -> None:
    def row(reference: dict[str, str]) -> list[object]:
        problem = read(reference["file"], setup_cost=1)
        evolved, result = (timed(problem, 5, method)[0] for method in ("de", "auto"))
        found = brief(evolved), brief(result), f"{result.bound:g}", enumerated_milp(problem, 5)
        return [Path(reference["file"]).stem, reference["cost"], *found]

    columns = ["Order", "Reference", "`de`", "`auto`", "Bound of `auto`", "MILP"]
    title = "A reel and a pattern each cost 1, 5 s: cost (reels, patterns)"
    table(title, columns, map(row, references("setups.csv")[::3]))


def tight_book(seed: int) -> Problem:
    """The orders that some random patterns cut, under rules that those patterns just meet."""
    rng, made = np.random.default_rng(seed), Counter[int]()
    widths, trim, runs = rng.integers(10, 26), rng.choice([30, 50, 100]), rng.integers(3, 6)
    while len(made) < widths:
        pool = [*made, *5 * rng.integers(120, 441, widths - len(made))]
        for _ in range(2_000):
            cuts = rng.choice(pool, rng.integers(3, 7)).tolist()
            if 0 <= 5_600 - sum(cuts) <= trim and not set(cuts) <= set(made):
                made.update(cuts * int(rng.integers(runs, runs + 6)))
                break
    rules = Rules(max_trim=int(trim), min_runs=int(runs), overrun=0, max_pieces=6)
    return Problem([Order(*pair) for pair in made.items()], [5_600], rules)


def tight() -> None:
    runs = [race(tight_book(seed), math.inf, 10, seed=1) for seed in range(100)]
    times = [run.seconds for run in runs if run.plan is not None]
    failed = [seed for seed, run in enumerate(runs) if run.plan is None]
    found = len(times), median(times), float(np.percentile(times, 90)), max(times), failed
    columns = ["With a plan", "Median s", "90% within s", "Most s", "Seeds without"]
    table("100 books with tight rules, 10 s: the time to a first plan", columns, [found])


def known() -> None:
    def row(name: str, best: object, problem: Problem) -> list[object]:
        result, taken = timed(problem, 10)
        return [name, best, brief(result), f"{result.bound:g}", f"{taken:.2f}"]

    jobs = enumerate(read_orders("sample:mill").jobs, 1)
    rows = [row(f"sample:mill, job {number}", "", job.problem) for number, job in jobs]
    rows += [row("paper5600", "73.1 (73, 10)", read("orders/paper5600.txt", setup_cost="0.01"))]
    rows += [
        row(Path(case["file"]).stem, case["best_known"], read(case["file"]))
        for case in references("optima.csv")
        if "minlp" in case["file"]
    ]
    title = "The mill, paper5600 with setups at 0.01, and MINLPLib, 10 s: cost (reels, patterns)"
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
    every = thesis, direct, fibre, costs, widths, setups, known, tight, reels, large, start
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    for problem in (read_orders("sample:mill").jobs[0].problem, tight_book(1_001)):
        plan(problem, max_evals=500)  # compiles and loads
    for name in chosen:
        parts[name]()
    if overruns:
        print(
            f"\nOf {len(overruns)} runs, the latest ended {max(0, *overruns):.2f} s past its limit."
        )


if __name__ == "__main__":
    main()
