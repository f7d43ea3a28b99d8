"""What the parts share: runs that are kept, the printed figures, and the wording of cells."""

import json
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from desuite.core.files import write_text
from desuite.core.parallel import completed
from desuite.study import Study, run_study
from desuite.study.entries import Algorithms, Problems
from desuite.study.measures import Summary

T = TypeVar("T")
PRINTED = tomllib.loads((Path(__file__).parents[1] / "printed.toml").read_text("utf-8"))
NEAR = 0.15
"""A count of evaluations agrees with a printed one if it is within this share of it."""


@dataclass(frozen=True)
class Lab:
    """Does the runs that a part asks for, and keeps each so that none is done twice."""

    folder: Path
    runs: int
    workers: int
    whole: bool
    """Whether the costly parts take all of their problems, and not a regular sample."""

    def at_least(self, runs: int) -> "Lab":
        """Return this lab with more runs, for a part that is cheap."""
        return replace(self, runs=max(self.runs, runs))

    def every(self, step: int, problems: Sequence[T]) -> Sequence[T]:
        """Return the first problem and every `step`-th after it, or all if the whole is wanted."""
        return problems if self.whole else problems[::step]

    def study(self, name: str, algorithms: Algorithms, problems: Problems, **options: Any) -> Study:
        """Run a study with seeds from 1. Parts that give the same `name` share their runs."""
        options |= {"folder": self.folder / name, "runs": self.runs, "workers": self.workers}
        study = run_study(algorithms, problems, **options)
        seconds = sum(outcome.seconds for outcome in study.runs)
        print(f"\n{name}: {self.runs} runs each, which took {seconds:.0f} s in all.")
        return study

    def repeat(self, function: Callable[..., T], **settings: Any) -> list[T]:
        """Call ``function(seed, **settings)`` with seeds from 1, for runs that are not a study's.

        The settings and the results must be what JSON can hold.
        """
        path = self.folder / f"{function.__name__}.json"
        kept = json.loads(path.read_text("utf-8")) if path.exists() else {}
        results = kept.setdefault(json.dumps(settings, sort_keys=True), {})
        seeds = range(1, self.runs + 1)
        missing = [seed for seed in seeds if str(seed) not in results]
        for at, result in completed(partial(function, **settings), missing, self.workers):
            results[str(missing[at])] = result
            write_text(path, json.dumps(kept))
        return [results[str(seed)] for seed in seeds]


def printed(name: str) -> dict[str, dict[str, float]]:
    """Return a table of printed.toml by row and column."""
    rows = dict(PRINTED[name])
    columns = rows.pop("columns")
    return {row: dict(zip(columns, cells, strict=True)) for row, cells in rows.items()}


def measured(study: Study) -> dict[str, dict[str, Summary]]:
    """Return a study's summaries by problem, without its suite's name, and by algorithm."""
    rows: dict[str, dict[str, Summary]] = {}
    for summary in study.summaries:
        rows.setdefault(summary.problem.partition("/")[2], {})[summary.algorithm] = summary
    return rows


def agrees(found: float | None, claimed: float) -> bool:
    """Say whether two counts of evaluations are near each other, or both stand for no success."""
    return abs(found / claimed - 1) <= NEAR if found and claimed else not (found or claimed)


def thousands(evaluations: float | None) -> str:
    return f"{evaluations / 1000:.1f}" if evaluations else "-"


def successes(summary: Summary) -> int:
    return round((summary.success_rate or 0) * summary.runs)


def effort(summary: Summary) -> str:
    """Word the thousands of evaluations to the target, and how many got there if only some did."""
    count = successes(summary)
    share = f" in {count} of {summary.runs}" if 0 < count < summary.runs else ""
    return thousands(summary.evaluations) + share


def mean_ranks(study: Study, measure: str) -> dict[str, str]:
    """Word each algorithm's mean rank, with Wilcoxon's p for its difference from the best."""
    best, *others = next(each for each in study.rankings if each.measure == measure).standings
    ranks = {each.algorithm: f"{each.mean_rank:.2f}, p = {each.p_value:.2g}" for each in others}
    return {best.algorithm: f"{best.mean_rank:.2f}"} | ranks
