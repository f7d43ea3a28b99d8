"""What the runs of one algorithm on one problem come to (Ali, sections 2.6 and 3.4)."""

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from .runs import Outcome


@dataclass(frozen=True)
class Summary:
    """Values and errors are those of the feasible runs. None stands for what cannot be computed."""

    problem: str
    algorithm: str
    runs: int
    feasible_rate: float
    success_rate: float | None
    best_value: float | None
    best_error: float | None
    median_error: float | None
    mean_error: float | None
    worst_error: float | None
    error_deviation: float | None
    evaluations: float | None
    """The mean number to reach the target, over the runs that did."""
    success_performance: float | None
    """`evaluations` over `success_rate`."""
    acceleration_rate: float | None
    """The share of the baseline's `evaluations` that is saved."""
    p_value: float | None
    """It is that of Wilcoxon's rank-sum test between these runs and the baseline's."""


@dataclass(frozen=True)
class Overall:
    """An algorithm's means over the problems."""

    algorithm: str
    solved: int | None
    """The problems on which some run succeeded."""
    feasible_rate: float | None
    success_rate: float | None
    acceleration_rate: float | None


@dataclass(frozen=True)
class Scale:
    """How the runs on one problem are judged."""

    least: float | None
    """The best feasible value of the study, which stands in for an optimum that is not known."""
    full_budget: bool

    def error(self, run: Outcome) -> float:
        """Return a run's error, which is infinite if it is infeasible and never below 0."""
        if run.error is not None:
            return max(run.error, 0.0)  # The tolerance on equalities lets it pass the optimum.
        if run.feasible and run.value is not None and self.least is not None:
            return run.value - self.least
        return math.inf

    def ranked_error(self, run: Outcome) -> float:
        """Runs that were stopped at the target tie, since chance decides how far they passed it."""
        return 0.0 if run.success and not self.full_budget else self.error(run)

    def merit(self, run: Outcome) -> tuple[float, float, float]:
        """Return a key that sorts runs by error, then by speed, and then by violation."""
        violation = math.inf if run.violation is None else run.violation
        evaluations = run.evaluations_to_target or math.inf
        return self.ranked_error(run), evaluations, 0.0 if run.feasible else violation


def summarise(runs: Sequence[Outcome], baseline: Sequence[Outcome], scale: Scale) -> Summary:
    errors = [error for error in map(scale.error, runs) if error < math.inf]
    success_rate = mean(run.success for run in runs)
    evaluations = mean(run.evaluations_to_target for run in runs)
    usual = mean(run.evaluations_to_target for run in baseline)
    return Summary(
        problem=runs[0].problem,
        algorithm=runs[0].algorithm,
        runs=len(runs),
        feasible_rate=statistics.fmean(run.feasible for run in runs),
        success_rate=success_rate,
        best_value=best_value(runs),
        best_error=min(errors, default=None),
        median_error=statistics.median(errors) if errors else None,
        mean_error=mean(errors),
        worst_error=max(errors, default=None),
        error_deviation=statistics.stdev(errors) if len(errors) > 1 else None,
        evaluations=evaluations,
        success_performance=evaluations / success_rate if evaluations and success_rate else None,
        acceleration_rate=1 - evaluations / usual if evaluations and usual else None,
        p_value=_rank_sum(runs, baseline, scale) if baseline else None,
    )


def overall(algorithm: str, summaries: Sequence[Summary]) -> Overall:
    rates = [summary.success_rate for summary in summaries if summary.success_rate is not None]
    return Overall(
        algorithm=algorithm,
        solved=sum(rate > 0 for rate in rates) if rates else None,
        feasible_rate=mean(summary.feasible_rate for summary in summaries),
        success_rate=mean(rates),
        acceleration_rate=mean(summary.acceleration_rate for summary in summaries),
    )


def best_value(runs: Iterable[Outcome]) -> float | None:
    return min((run.value for run in runs if run.feasible and run.value is not None), default=None)


def mean(values: Iterable[float | None]) -> float | None:
    """Return the mean of the values that are not None."""
    known = [value for value in values if value is not None]
    return float(statistics.mean(known)) if known else None


def _rank_sum(runs: Sequence[Outcome], others: Sequence[Outcome], scale: Scale) -> float:
    merits = [scale.merit(run) for run in (*runs, *others)]
    distinct, places = np.unique(merits, axis=0, return_inverse=True)
    if len(distinct) == 1:
        return 1.0
    mine, theirs = np.split(places.ravel(), [len(runs)])
    return float(stats.mannwhitneyu(mine, theirs).pvalue)  # pyright: ignore[reportAttributeAccessIssue]
