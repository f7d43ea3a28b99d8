"""Trim loss against published values and a plain MILP: python benchmarks/cutting.py [PART...]

Every run has seed 1 and all cores unless its table says otherwise, and every plan has passed the
checker. If DESUITE_RELEASE names a folder in which another copy of desuite is installed, the parts
on the fibre orders and `large` run that copy too. All parts take about 25 minutes.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from printing import table
from public import fewest_reels, minlplib, need
from scipy import sparse
from tight_books import FIRST_UNTUNED, KINDS

from desuite.core.clock import Deadline
from desuite.core.milp.model import Model
from desuite.core.milp.solver import solve_model
from desuite.trimloss import Problem, Result, plan, read_orders
from desuite.trimloss.model.instance import Instance
from desuite.trimloss.model.layouts import all_layouts

THESIS = {"ali-1": 19.6, "ali-2": 8.6, "ali-3": 10.3, "ali-4": 15.3}
RELEASE = os.environ.get("DESUITE_RELEASE", "")
PLAN_A_FILE = """
import sys
from desuite.trimloss import plan, read_orders
problem = read_orders(sys.argv[1], stock_width=sys.argv[2], setup_cost=sys.argv[3]).problem
plan(problem, time_limit=0.2)
print(plan(problem, seed=1, time_limit=10, workers=-1).cost)
"""
overruns: list[float] = []
"""Seconds by which each run passed its time limit."""


def fibres(**settings: Any) -> dict[Path, Problem]:
    return {file: read_orders(file, **settings).problem for file in fewest_reels("fiber")}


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

    columns = ["Order", "Optimum", "`de`: of 50", "Median s", "Median evaluations"]
    columns += ["`exact`", "`auto`"]
    table("The thesis's orders, 1 s a seed", columns, (row(*pair) for pair in THESIS.items()))


def released_cost(file: Path, stock: int, setup: str) -> float:
    """What the copy in DESUITE_RELEASE finds for an order in 10 s, once it has loaded."""
    line = [sys.executable, "-c", PLAN_A_FILE, str(file), str(stock), setup]
    environment = os.environ | {"PYTHONPATH": RELEASE}
    return float(subprocess.check_output(line, cwd=Path(__file__).parent, env=environment))


def fibre_orders(*cases: tuple[int, str]) -> None:
    """The 20 fibre orders on each pair of a stock width and a setup cost.

    No plan is cheaper than a proved one, so the release gets only the orders that are left open.
    """

    def left_open(file: Path, run: Result, stock: int, setup: str) -> str:
        release = f", release {released_cost(file, stock, setup):g}" if RELEASE else ""
        return f"{file.stem.removesuffix('_5180')} {brief(run)}, bound {run.bound:g}{release}"

    def row(stock: int, setup: str) -> list[object]:
        problems = fibres(stock_width=stock, setup_cost=setup)
        runs = {file: timed(problem, 10) for file, problem in problems.items()}
        unproved = {file: run for file, (run, _) in runs.items() if run.gap}
        return [
            stock,
            setup,
            len(runs) - len(unproved),
            f"{max((run.cost - run.bound for run in unproved.values()), default=0):.2g}",
            f"{sum(run.cost for run, _ in runs.values()):g}",
            median(taken for _, taken in runs.values()),
            sorted(taken for _, taken in runs.values())[16],
            "; ".join(left_open(*pair, stock, setup) for pair in unproved.items()),
        ]

    columns = ["Stock", "Setup", "Proved", "Most above the bound", "Sum of costs", "Median s"]
    title = "The 20 fibre orders, 10 s: cost (reels, patterns) of those left open"
    table(title, [*columns, "s for the 17th", "Open"], (row(*case) for case in cases))


def fibre() -> None:
    fibre_orders((5180, "1"))


def costs() -> None:
    fibre_orders((5180, "0.3"), (5180, "3"))


def widths() -> None:
    fibre_orders((4000, "1"), (6500, "1"), (9080, "1"))


def unseen() -> None:
    """Settings that nothing was tuned on."""
    fibre_orders((4600, "1"), (4600, "3"), (7300, "0.3"), (9080, "0.3"))


def setups() -> None:
    def row(file: Path, problem: Problem) -> list[object]:
        evolved, result = (timed(problem, 5, method)[0] for method in ("de", "auto"))
        found = brief(evolved), brief(result), f"{result.bound:g}", enumerated_milp(problem, 5)
        return [file.stem, *found]

    columns = ["Order", "`de`", "`auto`", "Bound of `auto`", "MILP"]
    title = "A reel and a pattern each cost 1, 5 s: cost (reels, patterns)"
    table(title, columns, [row(*pair) for pair in list(fibres(setup_cost=1).items())[::3]])


def first_plans(*kinds: tuple[str, int]) -> None:
    def row(kind: str, count: int) -> list[object]:
        seeds = range(FIRST_UNTUNED, FIRST_UNTUNED + count)
        runs = {seed: race(KINDS[kind](seed), math.inf, 10, seed=1) for seed in seeds}
        times = [run.seconds for run in runs.values() if run.plan is not None]
        spread = median(times), float(np.percentile(times, 90)), max(times)
        return [kind, count, len(times), *spread, [s for s, r in runs.items() if r.plan is None]]

    columns = ["Kind", "Books", "With a plan", "Median s", "90% within s", "Most s"]
    title = "Books with tight rules, 10 s: the time to a first plan"
    table(title, [*columns, "Seeds without"], (row(*kind) for kind in kinds))


def tight() -> None:
    first_plans(("grown", 100), ("drawn", 100))


def tighter() -> None:
    first_plans(("4 across", 40), ("10 across", 40), ("long runs", 40))


def known() -> None:
    def row(name: str, best: object, problem: Problem) -> list[object]:
        result, taken = timed(problem, 10)
        return [name, best, brief(result), f"{result.bound:g}", f"{taken:.2f}"]

    jobs = enumerate(read_orders("sample:mill").jobs, 1)
    rows = [row(f"sample:mill, job {number}", "", job.problem) for number, job in jobs]
    paper = read_orders(need("trimloss/orders/paper5600.txt"), setup_cost="0.01").problem
    rows += [row("paper5600", "73.1 (73, 10)", paper)]
    rows += [row(name, best, problem) for name, (problem, best) in minlplib().items()]
    title = "The mill, paper5600 with setups at 0.01, and MINLPLib, 10 s: cost (reels, patterns)"
    table(title, ["Order", "Best known", "Found", "Bound", "s"], rows)


def reels() -> None:
    def row(family: str, seconds: float, step: int = 1) -> list[object]:
        cases = list(fewest_reels(family).items())[::step]
        runs = [timed(read_orders(file).problem, seconds) for file, _ in cases]
        above = [run.reels - best for (run, _), (_, best) in zip(runs, cases, strict=True)]
        proved = sum(run.status == "optimal" for run, _ in runs)
        times = [taken for _, taken in runs]
        spread = f"{median(times):.2f}", f"{max(times):.2f}"
        return [family, seconds, len(cases), above.count(0), proved, max(above), *spread]

    columns = ["Set", "Limit s", "Files", "At the optimum", "Proved", "Most reels above"]
    families = [("fiber", 2), ("orders", 2), ("bpplib/Waescher", 2), ("bpplib/Hard28", 2)]
    families += [("bpplib/Falkenauer_U", 10, 2), ("bpplib/Falkenauer_T", 10, 2)]
    columns += ["Median s", "Most s"]
    table("Fewest reels, `auto`", columns, (row(*family) for family in families))


def large() -> None:
    def rows(stock: int, low: int, high: int, setup: int, seconds: int) -> Iterator[list[object]]:
        rng = np.random.default_rng(1)
        sizes = rng.choice(np.arange(low, high), 500, replace=False)
        counts = 1 + rng.multinomial(100_000 - 500, rng.dirichlet(np.ones(500)))
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "orders.csv")
            np.savetxt(file, np.c_[sizes, counts], "%d", ",", header="width,quantity", comments="")
            rules = "--stock-width", stock, "--setup-cost", setup, "--time-limit", seconds
            for name, path in [("this", "")] + [("release", RELEASE)] * bool(RELEASE):
                line = "plan", file, *rules, "--seed", 1, "--json"
                output, taken, memory = command(*line, PYTHONPATH=path)
                result = json.loads(output)
                found = result["status"], result["reels"], len(result["patterns"])
                spent = f"{result['gap']:.3%}", f"{taken:.1f}", f"{memory:.0f}"
                yield [stock, f"{low}-{high}", setup, seconds, name, *found, *spent]
                if result["status"] == "optimal":
                    break

    cases = [
        (10_000, 300, 4_000, 0, 30),
        (10_000, 2_000, 7_000, 0, 30),
        (5_600, 1_000, 2_500, 0, 30),
        (5_600, 1_000, 2_500, 0, 2),
        (10_000, 300, 4_000, 1, 30),
    ]
    columns = ["Stock", "Widths", "Setup", "Limit s", "Copy", "Status", "Reels", "Patterns", "Gap"]
    found = (row for case in cases for row in rows(*case))
    table("500 widths and 100,000 pieces, as a command", [*columns, "s", "MB, at most"], found)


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
    every = thesis, fibre, costs, widths, unseen, setups, known, tight, tighter, reels, large, start
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    for problem in (read_orders("sample:mill").jobs[0].problem, KINDS["grown"](1)):
        plan(problem, max_evals=500)  # compiles and loads
    for name in chosen:
        parts[name]()
    if overruns:
        print(
            f"\nOf {len(overruns)} runs, the latest ended {max(0, *overruns):.2f} s past its limit."
        )


if __name__ == "__main__":
    main()
