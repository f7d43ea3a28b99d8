"""Kajee-Bagdadi (2007): four variants of DE and a genetic algorithm on 45 constrained problems."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from printing import table

from desuite.core import DEC, FDEC, PSDEC, PSFDEC, Algorithm, State
from desuite.core.algorithm import Search
from desuite.core.run import Run
from desuite.study import Study

from .batched import batched
from .lab import Lab, printed
from .rivals import GA

SETS = {"A": range(1, 34), "B": range(34, 46)}
KINDS = {"ga": GA, "dec": DEC, "fdec": FDEC, "psdec": PSDEC, "psfdec": PSFDEC}
PRINTED_RUNS = 100


@dataclass
class Watched(State):
    inner: State
    bests: list[tuple[float, float]]
    """The violation and the objective of the best member after each generation."""


@dataclass(frozen=True, kw_only=True)
class UntilStalled(Algorithm[Watched]):
    """Chapter 7's stopping rule: a run ends once its best member has long changed little."""

    algorithm: Algorithm[Any]
    generations: int = 100
    least_change: float = 0.01

    def start(self, run: Run) -> Search[Watched]:
        inner = yield from self.algorithm.start(run)
        return Watched(inner.population, inner, [inner.population.key(inner.population.best())])

    def step(self, run: Run, state: Watched) -> Search[None]:
        yield from self.algorithm.step(run, state.inner)
        state.population = members = state.inner.population
        state.bests.append(members.key(members.best()))
        if len(state.bests) > self.generations:
            change = math.dist(state.bests[-1], state.bests[-1 - self.generations])
            if change < self.least_change:
                run.stop = run.stop or "converged"


def kajee(lab: Lab) -> None:
    """Section 7.7: problems solved, feasible runs and evaluations, under her stopping rule."""
    algorithms = {
        f"{name}-{penalty}": kind(penalty=penalty)
        for name, kind in KINDS.items()
        for penalty in ("sfp", "pfp")
    }
    algorithms["fdec-pfp without a limit"] = FDEC(max_violation=math.inf)
    algorithms["psfdec-pfp without a limit"] = PSFDEC(max_violation=math.inf)
    stalling = {label: UntilStalled(algorithm=each) for label, each in algorithms.items()}
    for name, numbers in SETS.items():
        problems = [batched(f"kajee/p{number}") for number in numbers]
        study = lab.study("kajee", stalling, problems, full_budget=True)
        columns = ["Algorithm", "Solved", "Feasible runs", "Evaluations", "Successes", "Unsolved"]
        table(f"Set {name}", columns, (_row(study, label, name) for label in stalling))


def _row(study: Study, label: str, name: str) -> list[str]:
    thesis = printed("kajee")[label.split()[0]]
    runs = {problem: cell[label] for problem, cell in study.cells.items()}
    solved = [problem for problem, each in runs.items() if any(run.success for run in each)]
    spent = fmean(fmean(run.evaluations for run in runs[p] if run.feasible) for p in solved)
    overall = study.overall[study.algorithms.index(label)]
    feasible = thesis[f"feasible {name}"] / (PRINTED_RUNS * len(runs))
    return [
        label,
        f"{len(solved)} ({thesis[f'solved {name}']})",
        f"{overall.feasible_rate:.0%} ({feasible:.0%})",
        f"{spent:,.0f} ({thesis[f'evaluations {name}']:,})",
        f"{overall.success_rate:.0%}",
        " ".join(problem.partition("/")[2] for problem in runs if problem not in solved),
    ]


PARTS = {"kajee": kajee}
