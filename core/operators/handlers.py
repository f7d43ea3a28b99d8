"""Constraint handlers: interchangeable ways to weigh violation against the objective.

Section and equation numbers are Paldrak's (2016). A handler only steers the search. The answer
of a run is always the best point by the feasibility rules.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..errors import InputError, require_between, unknown
from ..jit import kernel
from ..population import Population
from ..run import Run
from .mutation import pick_others
from .selection import select


@dataclass(frozen=True, kw_only=True)
class Handler(ABC):
    """A handler decides which trials survive."""

    @property
    def populations(self) -> int:
        """The number of parts of the population, each of which breeds on its own."""
        return 1

    def calibrated(self, first: Population) -> Self:
        """Return this handler fitted to a run, for the algorithm to keep in its state.

        Args:
            first: The run's first population.
        """
        return self

    def mates(self, run: Run, size: int, targets: Ints, count: int) -> Ints:
        """Return for each target a row of distinct other members that it may breed with.

        Args:
            run: The run, which gives the random numbers.
            size: The number of members.
            targets: The rows of the members that breed.
            count: How many mates each of them needs.
        """
        return pick_others(run, size, targets, count)

    @abstractmethod
    def select(self, run: Run, population: Population, trials: Population) -> Mask:
        """Offer each member the trial in its row.

        Args:
            run: The run, which gives the random numbers and the share of the budget that is spent.
            population: The members, which are changed in place.
            trials: An evaluated trial for each member.

        Returns:
            For each row, whether the trial took the member's place.
        """


@dataclass(frozen=True, kw_only=True)
class Rule(Handler):
    """A handler that compares points two at a time."""

    @abstractmethod
    def beats(self, run: Run, one: Population, other: Population) -> Mask:
        """Return for each row whether one point is strictly better than another.

        Args:
            run: The run, which gives the random numbers and the share of the budget that is spent.
            one, other: The same number of evaluated points each.
        """

    def select(self, run: Run, population: Population, trials: Population) -> Mask:
        won = ~self.beats(run, population, trials)
        if run.unique:
            for row in np.flatnonzero(won):
                won[row] = not (population.x == trials.x[row]).all(axis=1).any()
                if won[row]:
                    population.x[row] = trials.x[row]
        population[won] = trials[won]
        return won


@dataclass(frozen=True, kw_only=True)
class FeasibilityRules(Rule):
    """The smaller violation wins, then the smaller objective (Deb, 2000; section 3.2.1)."""

    def beats(self, run: Run, one: Population, other: Population) -> Mask:
        return _in_order(one, other, by_objective=one.violation == other.violation)

    def select(self, run: Run, population: Population, trials: Population) -> Mask:
        return select(run, population, trials)


@dataclass(frozen=True, kw_only=True)
class NFTPenalty(Rule):
    """A penalty that is mild within a shrinking near-feasibility threshold (section 3.2.2).

    Args:
        threshold: The first threshold. The default is that of section 4.5, since with section 3.4's
            0.001 populations settle on infeasible points.
        shrinkage: The threshold is divided by 1 plus this times the number of generations.
        severity: The power to which each violation, as a multiple of the threshold, is raised.

    Raises:
        InputError: A setting is out of its range.
    """

    threshold: float = 1e-8
    shrinkage: float = 0.004
    severity: float = 2.0

    def __post_init__(self) -> None:
        require_between("threshold", self.threshold, 1e-100, 1e100)
        require_between("shrinkage", self.shrinkage, 0, 1e100)
        require_between("severity", self.severity, 0, 10)

    def penalised(self, run: Run, points: Population) -> Floats:
        """Return each point's objective plus its penalty.

        Args:
            run: The run, whose number of generations sets the threshold.
            points: Evaluated points.
        """
        threshold = self.threshold / (1 + self.shrinkage * run.nit)
        p, tolerance = points, run.equality_tolerance
        values = p.f.copy()
        _penalise(values, p.violation, p.g, p.h, tolerance, threshold, float(self.severity))
        return values

    def beats(self, run: Run, one: Population, other: Population) -> Mask:
        return self.penalised(run, one) < self.penalised(run, other)


@dataclass(frozen=True, kw_only=True)
class EpsilonLevel(Rule):
    """Violations below a falling level count as none (Takahama and Sakai, 2006; section 3.2.3).

    Args:
        quantile: The first level is the violation within which this share of the first population
            stays.
        duration: The share of the budget after which the level is 0.
        power: The exponent of the level's fall. A greater one makes it fall sooner.
        first_level: The first level itself, in place of `quantile`.

    Raises:
        InputError: A setting is out of its range.
    """

    quantile: float = 0.95
    duration: float = 0.4
    power: float = 2.0
    first_level: float | None = None

    def __post_init__(self) -> None:
        require_between("quantile", self.quantile, 0, 1)
        require_between("duration", self.duration, 0, 1)
        require_between("power", self.power, 0, 100)
        if self.first_level is not None:
            require_between("first_level", self.first_level, 0, 1e300)

    def calibrated(self, first: Population) -> Self:
        if self.first_level is not None:
            return self
        violations = np.sort(first.violation[first.violation <= 1e300])
        rank = max(round(self.quantile * len(violations)), 1)
        level = violations.item(rank - 1) if len(violations) else 0.0  # eq. 44
        return replace(self, first_level=level)

    def level(self, run: Run) -> float:
        """Return the violation that counts as none at present.

        Args:
            run: The run, whose spent share of the budget sets the level.
        """
        if not self.first_level or run.progress >= self.duration:
            return 0.0
        return self.first_level * (1 - run.progress / self.duration) ** self.power  # eq. 45

    def beats(self, run: Run, one: Population, other: Population) -> Mask:
        within = np.maximum(one.violation, other.violation) <= self.level(run)
        return _in_order(one, other, by_objective=within | (one.violation == other.violation))


@dataclass(frozen=True, kw_only=True)
class StochasticRanking(Rule):
    """By chance, the objective alone decides (Runarsson and Yao, 2000; section 3.2.4).

    Args:
        first_chance: The chance, at the start, that violation is ignored in a comparison.
        last_chance: The chance at the end of the budget. In between it changes linearly.

    Raises:
        InputError: A setting is out of its range.
    """

    first_chance: float = 0.475
    last_chance: float = 0.025

    def __post_init__(self) -> None:
        require_between("first_chance", self.first_chance, 0, 1)
        require_between("last_chance", self.last_chance, 0, 1)

    def beats(self, run: Run, one: Population, other: Population) -> Mask:
        chance = self.first_chance + (self.last_chance - self.first_chance) * run.progress
        lucky = run.rng.random(len(one)) < chance
        lucky &= np.maximum(one.violation, other.violation) < math.inf
        return _in_order(one, other, by_objective=lucky | (one.violation == other.violation))


@dataclass(frozen=True, kw_only=True)
class Ensemble(Handler):
    """Each rule has its own population, and every trial is offered to all of them (section 3.3).

    Args:
        rules: The handlers, by default one of each other kind. With k of them, the first has the
            rows 0, k, 2k and so on of the population.

    Raises:
        InputError: `rules` is empty, or holds something that is no handler or is an ensemble.
    """

    rules: tuple[Rule, ...] = (
        FeasibilityRules(),
        NFTPenalty(),
        EpsilonLevel(),
        StochasticRanking(),
    )

    def __post_init__(self) -> None:
        if not self.rules or not all(isinstance(rule, Rule) for rule in self.rules):
            raise InputError(f"rules must be handlers such as EpsilonLevel(), not {self.rules!r}")

    @property
    def populations(self) -> int:
        return len(self.rules)

    def calibrated(self, first: Population) -> Self:
        return replace(self, rules=tuple(rule.calibrated(first) for rule in self.rules))

    def mates(self, run: Run, size: int, targets: Ints, count: int) -> Ints:
        parts = self.populations
        picks = np.empty((len(targets), count), dtype=np.int64)
        for part in range(parts):
            mine, members = targets % parts == part, len(range(part, size, parts))
            picks[mine] = pick_others(run, members, targets[mine] // parts, count) * parts + part
        return picks

    def select(self, run: Run, population: Population, trials: Population) -> Mask:
        size, parts = len(population), self.populations
        won = np.empty(size, dtype=np.bool_)
        for part, rule in enumerate(self.rules):
            rows = np.arange(part, size, parts)
            members = population[rows]
            won[rows] = rule.select(run, members, trials[rows])
            for other in range(parts):
                if other != part:
                    offered = run.rng.permutation(np.arange(other, size, parts))
                    rule.select(run, members, trials[np.resize(offered, len(rows))])
            population[rows] = members
        return won


HandlerLike = str | Handler

HANDLERS: dict[str, Handler] = {
    "feasibility": FeasibilityRules(),
    "nft": NFTPenalty(),
    "epsilon": EpsilonLevel(),
    "stochastic": StochasticRanking(),
    "ensemble": Ensemble(),
}


def handler_named(handler: HandlerLike) -> Handler:
    """Return the handler itself, or the one of that name with the thesis's settings."""
    if isinstance(handler, Handler):
        return handler
    if str(handler) not in HANDLERS:
        raise unknown("constraint handler", handler, HANDLERS)
    return HANDLERS[handler]


def _in_order(one: Population, other: Population, by_objective: Mask) -> Mask:
    return np.where(by_objective, one.f < other.f, one.violation < other.violation)


@kernel
def _penalise(
    f: Floats,
    violation: Floats,
    g: Floats,
    h: Floats,
    tolerance: float,
    threshold: float,
    severity: float,
) -> None:
    """Add the penalty of equation 43 to `f`, in place."""
    for row in range(len(f)):
        if violation[row] == np.inf:
            f[row] = np.inf
            continue
        for k in range(g.shape[1]):
            if g[row, k] > 0:
                f[row] += (g[row, k] / threshold) ** severity
        for k in range(h.shape[1]):
            if abs(h[row, k]) > tolerance:
                f[row] += ((abs(h[row, k]) - tolerance) / threshold) ** severity
