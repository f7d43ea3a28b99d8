"""A study as tables and pictures."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...study import Study, plots
from ...study.ranks import SIGNIFICANCE, Ranking
from ..common.blocks import Block, Facts, Grid, Heading, Note, Picture

Column = tuple[str, str, str]
"""A heading, an attribute and its format."""

_OVERALL: list[Column] = [
    ("Algorithm", "algorithm", ""),
    ("Feasible", "feasible_rate", ".0%"),
    ("Success", "success_rate", ".0%"),
    ("Solved", "solved", ""),
    ("Acceleration", "acceleration_rate", ".0%"),
]
_NAMES: list[Column] = [("Problem", "problem", ""), ("Algorithm", "algorithm", "")]
_EFFORT: list[Column] = [
    *_NAMES,
    ("Runs", "runs", ""),
    ("Feasible", "feasible_rate", ".0%"),
    ("Success", "success_rate", ".0%"),
    ("Evaluations", "evaluations", ",.0f"),
    ("Performance", "success_performance", ",.0f"),
    ("Acceleration", "acceleration_rate", ".0%"),
    ("p", "p_value", ".2g"),
]
_ERRORS: list[Column] = [
    *_NAMES,
    ("Best value", "best_value", ".8g"),
    ("Best error", "best_error", ".2e"),
    ("Median", "median_error", ".2e"),
    ("Mean", "mean_error", ".2e"),
    ("Worst", "worst_error", ".2e"),
    ("Deviation", "error_deviation", ".2e"),
]


def tables(study: Study) -> tuple[list[Block], list[Block]]:
    """Return the conclusions, and the figures for each problem."""
    return list(_overview(study)), list(_details(study)) if study.runs else []


def pictures(study: Study) -> Iterator[Block]:
    for ranking in study.rankings:
        yield Picture(f"Ranks by {ranking.measure}", plots.critical_difference_plot(ranking))
    if study.rankings and len(study.algorithms) > 2:
        yield Picture("Algorithms that behave alike", plots.dendrogram_plot(study))
    some = len(plots.plotted_algorithms(study)) < len(study.algorithms)
    title = "Convergence of the baseline and the best ranked" if some else "Convergence"
    for page, figure in enumerate(plots.convergence_plots(study)):
        yield Picture(f"{title}, continued" if page else title, figure)


def _overview(study: Study) -> Iterator[Block]:
    done = len(study.runs)
    yield Facts(
        {
            "Problems": f"{len(study.problems):,}",
            "Runs": f"{done:,}" if done == study.planned else f"{done:,} of {study.planned:,}",
            "Evaluations": f"{sum(run.evaluations for run in study.runs):,}",
            "Baseline": study.algorithms[0],
        }
    )
    if study.unofficial:
        yield Note(
            "Unofficial results: seeded shifts and rotations stand in for the competition's own "
            f"in {', '.join(study.unofficial)}."
        )
    yield _grid("Means over the problems", _OVERALL, study.overall)
    if any(run.success for run in study.runs):
        yield Note(
            "Solved counts the problems on which at least one run succeeded. Acceleration "
            "is the share of the baseline's evaluations that is saved."
        )
    for ranking in study.rankings:
        yield from _ranking(ranking)


def _ranking(ranking: Ranking) -> Iterator[Block]:
    best, *others = ranking.standings
    rows = [(best.algorithm, f"{best.mean_rank:.2f}", "", "", "")]
    for other in others:
        record = f"{other.wins}/{other.ties}/{other.losses}"
        verdict = "worse" if other.worse else "not shown worse"
        rows.append(
            (other.algorithm, f"{other.mean_rank:.2f}", verdict, record, f"{other.p_value:.2g}")
        )
    yield Grid(
        f"By {ranking.measure} on {ranking.problems} problems, against {best.algorithm}",
        ["Algorithm", "Mean rank", "Bonferroni-Dunn", "Wins/ties/losses", "Wilcoxon p"],
        rows,
    )
    yield Note(
        f"Friedman's test gives p = {ranking.friedman_p_value:.2g}. The critical difference at "
        f"{SIGNIFICANCE:.0%} is {ranking.critical_difference:.2f}."
    )


def _details(study: Study) -> Iterator[Block]:
    yield Heading("Problem by problem")
    yield _grid("The feasible runs", _ERRORS, study.summaries, "<<")
    if any(run.feasible and run.error is None for run in study.runs):
        yield Note("Where no optimum is known, the error is measured from the study's best value.")
    if any(run.value is None and run.error is not None for run in study.runs):
        yield Note("With several objectives, the error is the IGD of the front.")
    yield _grid("Success and effort", _EFFORT, study.summaries, "<<")
    if any(run.success for run in study.runs):
        yield Note(
            "Evaluations is the mean over the successful runs. Performance is that mean "
            "divided by the share of runs that succeeded."
        )
    if len(study.algorithms) > 1:
        yield Note(
            "The value p is from Wilcoxon's rank-sum test of these runs against the baseline's."
        )


def _grid(title: str, columns: list[Column], records: Sequence[Any], align: str = "<") -> Grid:
    """A column that has no value at all is left out."""
    columns = [c for c in columns if any(getattr(row, c[1]) is not None for row in records)]
    rows = [[_cell(getattr(row, name), style) for _, name, style in columns] for row in records]
    return Grid(title, [heading for heading, _, _ in columns], rows, align)


def _cell(value: object, style: str) -> str:
    return "-" if value is None else format(value, style)
