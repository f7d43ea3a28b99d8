"""MO-SDE beside pymoo's NSGA-II: python benchmarks/fronts.py [standard] [shifted] [--runs N]

Both get the same vectorised function, a population of 100 and 25,000 evaluations, and return at
most 100 points. Hypervolume is taken with the true front scaled to the unit square, up to 1.1.
"""

import argparse
import time
from dataclasses import dataclass, field

import numpy as np
from printing import table
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from theses.ali_applications import shifted

from desuite.core import MOSDE, hypervolume, pareto
from desuite.core.algorithm import Search, State
from desuite.core.run import Run
from desuite.datasets.suites import Problem, load_suite

EVALS = 25_000


@dataclass(frozen=True, kw_only=True)
class Watched(MOSDE):
    """MO-SDE that shows its population, which is what the thesis and NSGA-II report."""

    states: list[State] = field(default_factory=list)

    def start(self, run: Run) -> Search[State]:
        self.states.append((yield from super().start(run)))
        return self.states[-1]


class ForPymoo(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        low, high = np.transpose(problem.bounds)
        super().__init__(n_var=len(low), n_obj=2, xl=low, xu=high)
        self.fun = problem.fun

    def _evaluate(self, x: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = self.fun(x)


@dataclass
class Contest:
    """The fronts that each side found on one problem, and the seconds that it took."""

    truth: np.ndarray
    ours: list[np.ndarray] = field(default_factory=list)
    populations: list[np.ndarray] = field(default_factory=list)
    theirs: list[np.ndarray] = field(default_factory=list)
    seconds: list[tuple[float, float]] = field(default_factory=list)

    def volumes(self, fronts: list[np.ndarray]) -> list[float]:
        low, span = self.truth.min(axis=0), np.ptp(self.truth, axis=0)
        return [hypervolume((front - low) / span, (1.1, 1.1)) for front in fronts]


def compete(problem: Problem, runs: int, evals: int = EVALS) -> Contest:
    contest = Contest(problem.front())
    for seed in range(1, runs + 1):
        algorithm, start = Watched(), time.perf_counter()
        ours = pareto(**problem.arguments, algorithm=algorithm, max_evals=evals, seed=seed)
        middle = time.perf_counter()
        theirs = minimize(ForPymoo(problem), NSGA2(pop_size=100), ("n_eval", evals), seed=seed)
        contest.seconds.append((middle - start, time.perf_counter() - middle))
        assert ours.nfev == theirs.algorithm.evaluator.n_eval == evals
        contest.ours.append(ours.fun)
        contest.populations.append(algorithm.states[0].population.f)
        contest.theirs.append(theirs.F)
    return contest


def show_volumes(contests: dict[str, Contest]) -> None:
    rows, wins = [], np.zeros(3, dtype=int)
    for name, c in contests.items():
        ours, last, theirs = map(c.volumes, (c.ours, c.populations, c.theirs))
        figures = [*np.median([ours, theirs, last], axis=1), min(ours), min(theirs)]
        seconds = np.median(c.seconds, axis=0)
        wins += figures[0] >= figures[1], figures[2] >= figures[1], seconds[0] < seconds[1]
        rows.append([name, *(f"{v:.4f}" for v in figures), *(f"{s:.2f}" for s in seconds)])
    columns = ["Problem", "MO-SDE", "NSGA-II", "MO-SDE, last population"]
    table("", [*columns, "Worst, MO-SDE", "Worst, NSGA-II", "MO-SDE s", "NSGA-II s"], rows)
    print(
        f"MO-SDE's median hypervolume is at least NSGA-II's on {wins[0]} of {len(rows)} problems "
        f"(its last population's on {wins[1]}), and it is faster on {wins[2]}.\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="standard|shifted")
    parser.add_argument("--runs", type=int, help="by default 5, and 3 on the shifted problems")
    arguments = parser.parse_args()
    parts = set(arguments.parts) or {"standard", "shifted"}
    if not parts <= {"standard", "shifted"}:
        parser.error("the parts are standard and shifted")
    problems = {problem.name.partition("/")[2]: problem for problem in load_suite("biobjective")}
    compete(problems["fon"], runs=1, evals=1000)  # compiles and imports, off the clock
    if "standard" in parts:
        show_volumes({name: compete(p, arguments.runs or 5) for name, p in problems.items()})
    if "shifted" in parts:
        moved = {f"{name}, shifted": shifted(p) for name, p in problems.items() if "zdt" in name}
        show_volumes({name: compete(p, arguments.runs or 3) for name, p in moved.items()})


if __name__ == "__main__":
    main()
