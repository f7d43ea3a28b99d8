"""The knapsack solver beside HiGHS and CP-SAT.

    DESUITE_DATA=... python benchmarks/knapsacks.py [PART ...]

The parts small, chu-beasley, rules-500, rules-5000 and large go by the clock, and run by default.
So do dense-rules and chu-beasley-alone, which must be named. The parts brute and ablation go by
evaluations. Every solver gets one core.
"""

import resource
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import fmean
from typing import Any

import numpy as np
from knapsack_brute import SmallCase
from knapsack_peers import cp_sat, highs
from knapsack_problems import HARDER_KINDS, KINDS, correlated
from printing import row
from public import REFERENCES, need

from desuite import knapsack
from desuite.core.clock import Deadline
from desuite.knapsack import Problem, check_selection, read_problems

SECONDS = 5.0
SEED = 2027
"""No setting was chosen on the problems of this seed, or on the small cases from it on."""


def problems_in(name: str) -> list[Problem]:
    return read_problems(need(f"knapsack/{name}.txt"))


def header(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def in_child(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a fresh process: OR-Tools brings a HiGHS of its own, and peak memory is per process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def until_optimum(problem: Problem, seconds: float | None, **options: Any) -> knapsack.Result:
    """DE alone, ended from outside once it has the file's optimum."""
    deadline = Deadline(seconds)

    def watch(state: Any) -> None:
        if state.value >= problem.known_optimum:
            deadline.cancel()

    return knapsack.solve(problem, method="de", time_limit=deadline, progress=watch, **options)


def small() -> None:
    files = {name: problems_in(name) for name in ("mknap1", "mknap2")}
    knapsack.solve(correlated(20, 2), max_evals=100)  # This loads the kernels.
    header(
        "file", "problems", "DE runs optimal in 1 s", "mean s", "worst s", "auto proves", "worst s"
    )
    for name, problems in files.items():
        runs = [until_optimum(each, 1, seed=seed) for each in problems for seed in range(20)]
        hits = sum(run.value == run.problem.known_optimum and run.seconds <= 1 for run in runs)
        times = [run.seconds for run in runs]
        autos = [knapsack.solve(each, seed=1) for each in problems]
        proved = sum(r.status == "optimal" and r.value == r.problem.known_optimum for r in autos)
        de = (f"{hits} of {len(runs)}", f"{fmean(times):.3f}", f"{max(times):.3f}")
        row(name, len(problems), *de, proved, f"{max(run.seconds for run in autos):.2f}")


def contest(problem: Problem) -> tuple[list[float], list[knapsack.Result]]:
    """The values of de, auto, HiGHS and CP-SAT, with NaN for none; and the first two results.

    The peers are charged neither for starting nor for building their models.
    """
    results = [
        knapsack.solve(problem, method=m, seed=1, time_limit=SECONDS) for m in ("de", "auto")
    ]
    values = [np.nan if each.value is None else float(each.value) for each in results]
    for peer in (highs, cp_sat):
        counts = in_child(peer, problem, SECONDS)
        verdict = check_selection(problem, range(len(counts)), counts)
        values.append(np.nan if verdict.faults else float(verdict.value))
    return values, results


def rules(kinds: Iterable[str], items: int) -> None:
    header("rule", "de, % below the best of the four", "auto", "HiGHS", "CP-SAT", "auto's own gap")
    gaps, wins, longest = [], 0, 0.0
    for kind in kinds:
        values, (_, auto) = contest(correlated(items, 10, SEED, kind))
        gaps.append(100 * (1 - np.array(values) / np.nanmax(values)))
        wins += values[1] >= np.nanmax([-np.inf, *values[2:]])
        longest = max(longest, auto.seconds)
        row(kind, *(f"{gap:.3f}" for gap in gaps[-1]), f"{100 * auto.gap:.3f}")
    row("**mean of those found**", *(f"**{gap:.4f}**" for gap in np.nanmean(gaps, axis=0)), "")
    print(
        f"\nauto was no worse than both peers on {wins} of {len(gaps)}, in {longest:.2f} s at most."
    )


def brute(cases: int = 2000, max_evals: int = 1500) -> None:
    """Every third case also asks for three alternatives."""
    tallies = {method: Counter[str]() for method in ("auto", "exact", "de")}
    for seed in range(SEED, SEED + cases):
        case, more = SmallCase(seed), 3 * (seed % 3 == 0)
        for method, tally in tallies.items():
            result = knapsack.solve(
                case.problem, method=method, seed=1, max_evals=max_evals, alternatives=more
            )
            values = [
                each.value for each in (result, *result.alternatives) if each.value is not None
            ]
            tally["best"] += values[:1] == case.ranking[:1] and result.status != "unknown"
            tally["list"] += values == case.ranking[: 1 + more]
            tally["proved"] += result.status in ("optimal", "infeasible")
            tally["false"] += bool(case.falsehoods(result))
    header("method", "cases", "best is right", "whole list is right", "proved", "false claims")
    for method, tally in tallies.items():
        row(method, cases, *(tally[name] for name in ("best", "list", "proved", "false")))


def chu_beasley_instances(indices: Iterable[int]) -> list[tuple[str, Problem, int]]:
    """The name, the problem and the best known value, for the problems that have one."""
    return [
        (f"{len(problem.capacities)}.{len(problem.items)}-{at:02}", problem, known[str(at)])
        for file, known in REFERENCES["knapsacks"].items()
        for at, problem in enumerate(problems_in(file))
        if at in indices and str(at) in known
    ]


def chu_beasley() -> None:
    instances, gaps, longest = chu_beasley_instances((0, 10, 20)), [], 0.0
    header("instance", "best known", "de, gap %", "auto", "HiGHS", "CP-SAT")
    for name, problem, best in instances:
        values, (_, auto) = contest(problem)
        gaps.append([100 * (1 - value / best) for value in values])
        longest = max(longest, auto.seconds)
        row(name, best, *(f"{gap:.3f}" for gap in gaps[-1]))
    row(f"**mean of {len(gaps)}**", "", *(f"**{gap:.4f}**" for gap in np.mean(gaps, axis=0)))
    print(f"\nThe longest run of auto took {longest:.2f} s of {SECONDS:g}.")


def chu_beasley_alone() -> None:
    """The same instances with `auto` alone, which takes a quarter of the time."""
    instances, gaps = chu_beasley_instances((0, 10, 20)), []
    header("instance", "best known", "auto, gap %", "status")
    for name, problem, best in instances:
        result = knapsack.solve(problem, seed=1, time_limit=SECONDS)
        gaps.append(100 * (1 - result.value / best))
        row(name, best, f"{gaps[-1]:.3f}", result.status)
    row(f"**mean of {len(gaps)}**", "", f"**{fmean(gaps):.4f}**", "")


def measure_large(items: int, resources: int) -> tuple[str, ...]:
    result = knapsack.solve(correlated(items, resources), seed=1, time_limit=10)
    near = (each.seconds for each in result.history if each.value >= result.bound * 999 / 1000)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    first = f"{next(near, float('nan')):.2f}"
    return f"{100 * result.gap:.4f}", first, f"{result.seconds:.2f}", f"{megabytes:.0f}"


def large() -> None:
    header("items", "resources", "gap to the bound, %", "s to 0.1%", "s in all", "peak MB")
    for items, resources in ((10_000, 50), (100_000, 50)):
        row(f"{items:,}", resources, *in_child(measure_large, items, resources))


def ablation(max_evals: int = 20_000) -> None:
    """What DE adds to the repair and the walk, which also serve random points."""
    from desuite.core import DE

    class Sampling(DE):
        def step(self, run: Any, state: Any) -> Any:
            yield from self.start(run)

    sizes: dict[str, list[tuple[Problem, int]]] = {}
    for name, problem, best in chu_beasley_instances(range(10)):
        if len(problem.items) == 500:
            sizes.setdefault(name.partition("-")[0], []).append((problem, best))
    header("trials", *(f"{size}, mean gap %" for size in sizes))
    for label, algorithm in (("from DE", None), ("random", Sampling())):
        options = {"method": "de", "algorithm": algorithm, "max_evals": max_evals, "seed": 1}
        gaps = (
            fmean(100 * (1 - knapsack.solve(each, **options).value / best) for each, best in cases)
            for cases in sizes.values()
        )
        row(label, *(f"{gap:.3f}" for gap in gaps))


PARTS = {
    "small": small,
    "chu-beasley": chu_beasley,
    "rules-500": partial(rules, KINDS, 500),
    "rules-5000": partial(rules, KINDS, 5000),
    "large": large,
    "dense-rules": partial(rules, HARDER_KINDS, 500),
    "chu-beasley-alone": chu_beasley_alone,
    "brute": brute,
    "ablation": ablation,
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or list(PARTS)[:5]
    if not set(chosen) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for part in chosen:
        PARTS[part]()
