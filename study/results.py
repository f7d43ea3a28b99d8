"""A study's runs, and what they show."""

import math
import statistics
from collections import defaultdict
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ..core.arrays import Floats
from .measures import Overall, Scale, Summary, best_value, overall, summarise
from .ranks import Ranking, rank
from .runs import Outcome


@dataclass(frozen=True)
class Study:
    """The runs of a study and their statistics, as `run_study` returns them.

    Attributes:
        algorithms: The algorithms' labels. The first is the baseline.
        problems: The problems' names.
        runs: What came of each run that finished.
        planned: The number of runs, which is more than finished if the time limit ended the study.
        full_budget: Whether runs went on past their targets.
    """

    algorithms: tuple[str, ...]
    problems: tuple[str, ...]
    runs: tuple[Outcome, ...]
    planned: int
    full_budget: bool

    @cached_property
    def summaries(self) -> list[Summary]:
        """A summary of each algorithm on each problem that it has run on."""
        first = self.algorithms[0]
        return [
            summarise(runs, [] if label == first else cell.get(first, []), self.scales[problem])
            for problem, cell in self.cells.items()
            for label, runs in cell.items()
        ]

    @cached_property
    def overall(self) -> list[Overall]:
        """Each algorithm's means over the problems that all algorithms have run on."""
        shared = [summary for summary in self.summaries if summary.problem in self._shared]
        return [
            overall(label, [summary for summary in shared if summary.algorithm == label])
            for label in self.algorithms
        ]

    @cached_property
    def rankings(self) -> list[Ranking]:
        """Rankings by median error and by success performance, where there is enough to rank."""
        return [rank(measure, self.algorithms, table) for measure, table in self.scores.items()]

    @property
    def unofficial(self) -> list[str]:
        """The problems in which seeded data stood in for a competition's own."""
        return list(dict.fromkeys(run.problem for run in self.runs if not run.official))

    def to_dict(self) -> dict[str, Any]:
        """Return the statistics as plain data, as `desuite study --json` prints them."""
        return {
            "algorithms": list(self.algorithms),
            "problems": list(self.problems),
            "runs": len(self.runs),
            "planned": self.planned,
            "unofficial": self.unofficial,
            "overall": [asdict(row) for row in self.overall],
            "rankings": [asdict(ranking) for ranking in self.rankings],
            "summaries": [asdict(summary) for summary in self.summaries],
        }

    @cached_property
    def cells(self) -> dict[str, dict[str, list[Outcome]]]:
        """The runs by problem and algorithm, in the study's order, with no empty entry."""
        found = defaultdict(lambda: defaultdict(list))
        for run in self.runs:
            found[run.problem][run.algorithm].append(run)
        return {
            name: {label: found[name][label] for label in self.algorithms if label in found[name]}
            for name in self.problems
            if name in found
        }

    @cached_property
    def scales(self) -> dict[str, Scale]:
        """How the runs on each problem are judged."""
        return {
            name: Scale(best_value(chain(*cell.values())), self.full_budget)
            for name, cell in self.cells.items()
        }

    @cached_property
    def _shared(self) -> list[str]:
        return [name for name, cell in self.cells.items() if len(cell) == len(self.algorithms)]

    @cached_property
    def scores(self) -> dict[str, Floats]:
        """For each measure, a row for each problem that it applies to. Infinite is a failure."""
        errors, costs = [], []
        cost = {(s.problem, s.algorithm): s.success_performance for s in self.summaries}
        for name in self._shared:
            error, cell = self.scales[name].ranked_error, self.cells[name]
            errors.append([statistics.median(map(error, runs)) for runs in cell.values()])
            if any(cost[name, label] for label in cell):
                costs.append([cost[name, label] or math.inf for label in cell])
        tables = {"median error": errors, "success performance": costs}
        several = len(self.algorithms) > 1
        return {name: np.array(rows) for name, rows in tables.items() if several and len(rows) > 1}
