"""Comparing algorithms over many problems, by ranks (Ali, appendix V; Demsar, 2006)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats
from scipy.cluster import hierarchy

from ..core.arrays import Floats

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Standing:
    """An algorithm's mean rank, and how the best-ranked one fares against it."""

    algorithm: str
    mean_rank: float
    worse: bool
    """Its rank is more than the critical difference behind the best (Bonferroni-Dunn)."""
    wins: int
    ties: int
    losses: int
    p_value: float
    """It is that of Wilcoxon's signed-rank test between this algorithm and the best."""


@dataclass(frozen=True)
class Ranking:
    measure: str
    problems: int
    friedman_statistic: float
    friedman_p_value: float
    critical_difference: float
    standings: tuple[Standing, ...]
    """The algorithms stand in order from best to worst."""


def rank(measure: str, algorithms: Sequence[str], scores: Floats) -> Ranking:
    """Rank by `scores`, which has a row for each problem. They are not negative; less is better."""
    problems, count = scores.shape
    ranks = stats.rankdata(scores, axis=1)
    means = ranks.mean(axis=0)
    best = int(means.argmin())
    statistic, difference = friedman(ranks), critical_difference(count, problems)
    standings = []
    for column in sorted(range(count), key=lambda column: means[column]):
        leads = _relative_leads(scores[:, column], scores[:, best])
        standings.append(
            Standing(
                algorithm=algorithms[column],
                mean_rank=float(means[column]),
                worse=bool(means[column] - means[best] > difference),
                wins=int((leads > 0).sum()),
                ties=int((leads == 0).sum()),
                losses=int((leads < 0).sum()),
                p_value=_signed_rank(leads),
            )
        )
    p_value = float(stats.chi2.sf(statistic, count - 1))
    return Ranking(measure, problems, statistic, p_value, difference, tuple(standings))


def friedman(ranks: Floats) -> float:
    """Return the statistic, corrected for ties. SciPy's refuses two algorithms, or all tying."""
    centred = ranks - (ranks.shape[1] + 1) / 2
    spread = (centred**2).sum()
    return float((ranks.shape[1] - 1) * (centred.sum(axis=0) ** 2).sum() / (spread or 1))


def critical_difference(algorithms: int, problems: int) -> float:
    """Return Bonferroni-Dunn's difference, for comparing one algorithm with each other one."""
    quantile = stats.norm.isf(SIGNIFICANCE / (2 * (algorithms - 1)))
    return float(quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * problems)))


def clusters(scores: Floats) -> Floats:
    """SciPy's linkage of algorithms by the root mean square difference of their ranks.

    That is the distance behind Spearman's correlation, by which Abbas clusters (section 5.1.8).
    """
    profiles = stats.rankdata(scores, axis=1).T / math.sqrt(len(scores))
    return hierarchy.linkage(profiles, method="average", optimal_ordering=True)


def _relative_leads(mine: Floats, theirs: Floats) -> Floats:
    """Scale differences from -1 to 1, so that large numbers do not decide the test."""
    with np.errstate(invalid="ignore"):
        leads = (theirs - mine) / (theirs + mine)
    return np.where(np.isnan(leads), 1.0 * (mine < theirs) - (theirs < mine), leads)


def _signed_rank(leads: Floats) -> float:
    if not leads.any():
        return 1.0
    method = "exact" if len(leads) <= 50 else "asymptotic"  # "auto" permutes ties, for seconds
    test: Any = stats.wilcoxon(leads, zero_method="zsplit", method=method)
    return float(test.pvalue)
