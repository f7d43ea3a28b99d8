"""Ensemble DE with variable neighbourhood search (Paldrak, 2016, section 2.7)."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..algorithm import Algorithm, Search, State
from ..arrays import Floats, Ints
from ..errors import InputError, require_between, require_count, unknown
from ..jit import kernel
from ..operators.bounds import BoundRepair, repair_code
from ..operators.control import SelfAdaptation
from ..operators.handlers import Handler, HandlerLike, Rule, handler_named
from ..operators.initialization import first_points
from ..operators.selection import select
from ..operators.streams import uniform
from ..operators.variation import cross
from ..population import Population, precedes
from ..run import Run

RAND, TOURNAMENT, BETTER_BASE, TOWARDS_BETTER, CURRENT_TO_RAND = range(5)
NEIGHBOURHOODS = np.array(
    [
        (RAND, TOURNAMENT),  # eq. 28
        (TOURNAMENT, RAND),  # eq. 29
        (BETTER_BASE, TOWARDS_BETTER),  # eq. 30
        (TOWARDS_BETTER, BETTER_BASE),  # eq. 31
        (CURRENT_TO_RAND, CURRENT_TO_RAND),  # eq. 32: applied once, in no loop
    ]
)
"""The first and the second mutation of each strategy."""
STRATEGIES = len(NEIGHBOURHOODS)
DIRECT = STRATEGIES - 1
MATES = 4

Control = Literal["jde", "fixed"]
FIXED_SCALE, FIXED_CROSSOVER_RATE = 0.7, 0.9
"""The settings of ``control="fixed"``. A high rate can follow a boundary that couples variables."""


@dataclass
class EDEVNSState(State):
    strategies: Ints
    settings: SelfAdaptation
    handler: Handler
    descent: Rule


@dataclass(frozen=True, kw_only=True)
class EDEVNS(Algorithm[EDEVNSState]):
    """Each member's trial is a descent through two mutations, judged by `descent`.

    `handler` then decides whether the trial replaces the member. All members descend side by side,
    so that their evaluations go out in batches.

    Args:
        population_size: The number of members.
        injection_rate: The chance that a trial's value is replaced by a tournament winner's.
        handler: The constraint handler that chooses between a trial and its member: "feasibility",
            "nft", "epsilon", "stochastic", "ensemble", or an object such as
            `EpsilonLevel(duration=0.6)`.
        descent: The handler that judges the steps of a descent. It cannot be an ensemble.
        bound_repair: What becomes of a value outside the bounds: "resample", "clip", "reflect" or
            "midpoint".
        control: With "jde", each member adapts its scale and crossover rate, as the thesis says.
            With "fixed" they stay at 0.7 and 0.9, which solves more of CEC 2006.
        strategy: A number from 1 to 5 gives every member that one of the five strategies, as in the
            thesis's table 3. By default each member draws its own.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It suits constrained problems with a large budget, above all with control=fixed."

    population_size: int = 50
    injection_rate: float = 0.005
    handler: HandlerLike = "epsilon"
    descent: str | Rule = "nft"
    bound_repair: BoundRepair = "resample"
    control: Control = "jde"
    strategy: int | None = None

    def __post_init__(self) -> None:
        least = (MATES + 1) * handler_named(self.handler).populations
        require_count("population_size", self.population_size, least)
        require_between("injection_rate", self.injection_rate, 0, 1)
        repair_code(self.bound_repair)
        self._descent_rule()
        if self.control not in get_args(Control):
            raise unknown("control", self.control, get_args(Control))
        if self.strategy is not None:
            require_count("strategy", self.strategy)
            require_between("strategy", self.strategy, 1, STRATEGIES)

    def evaluate(self, run: Run, points: Floats, strategies: Ints) -> Search[Population]:
        """Have points evaluated. A binary variant overrides this to decode them first.

        Args:
            run: The run that the points belong to.
            points: A point in each row.
            strategies: The strategy that made each point, counted from 0.

        Returns:
            A search that gives the points with their values.
        """
        return (yield points)

    def start(self, run: Run) -> Search[EDEVNSState]:
        size = self.population_size
        strategies = run.rng.integers(STRATEGIES, size=size)
        if self.strategy is not None:
            strategies[:] = self.strategy - 1
        population = yield from self.evaluate(run, first_points(run, size), strategies)
        opposites = generalised_opposites(run, population.x)
        select(run, population, (yield from self.evaluate(run, opposites, strategies)))
        first = (FIXED_SCALE, FIXED_CROSSOVER_RATE) if self.control == "fixed" else (0.9, 0.5)
        return EDEVNSState(
            population,
            strategies,
            SelfAdaptation.start(size, *first),
            handler_named(self.handler).calibrated(population),
            self._descent_rule().calibrated(population),
        )

    def step(self, run: Run, state: EDEVNSState) -> Search[None]:
        proposal = state.settings if self.control == "fixed" else state.settings.propose(run.rng)
        trials = yield from self._descend(run, state, proposal)
        rows, points = inject(run, state.population, trials.x, self.injection_rate)
        if len(rows):
            trials[rows] = yield from self.evaluate(run, points, state.strategies[rows])
        moved = (trials.x != state.population.x).any(axis=1)
        won = state.handler.select(run, state.population, trials)
        state.settings.adopt(proposal, won & moved)

    def _descend(
        self, run: Run, state: EDEVNSState, settings: SelfAdaptation
    ) -> Search[Population]:
        """Figures 2.4 to 2.7: a gain leads back to the first mutation, two failures end it."""
        members, trials = state.population, state.population.copy()
        rows = np.arange(len(members))
        failures = np.zeros(len(members), dtype=np.int64)
        while len(rows):
            strategies = state.strategies[rows]
            direct = strategies == DIRECT
            mates = state.handler.mates(run, len(members), rows, MATES)
            mutations = NEIGHBOURHOODS[strategies, failures]
            points = mutants(run, members, rows, mates, mutations, settings.scale[rows])
            rates = np.where(direct, 1.0, settings.crossover_rate[rows])
            points = cross(run, points, trials.x, rows, rates, self.bound_repair)
            neighbours = yield from self.evaluate(run, points, strategies)
            gained = state.descent.beats(run, neighbours, trials[rows]) | direct
            trials[rows[gained]] = neighbours[gained]
            failures = np.where(gained, 0, failures + 1)
            going = (failures < 2) & ~direct
            rows, failures = rows[going], failures[going]
        return trials

    def _descent_rule(self) -> Rule:
        rule = handler_named(self.descent)
        if not isinstance(rule, Rule):
            raise InputError("descent compares two points, which an ensemble of handlers cannot")
        return rule


def generalised_opposites(run: Run, points: Floats) -> Floats:
    """Mirror each point through a random multiple of the population's middle (eqs. 34 to 36)."""
    least, most = points.min(axis=0), points.max(axis=0)
    opposites = run.rng.random((len(points), 1)) * (least + most) - points
    inside = (run.space.low <= opposites) & (opposites <= run.space.high)
    return run.space.clip(np.where(inside, opposites, run.rng.uniform(least, most, points.shape)))


def inject(run: Run, members: Population, trials: Floats, rate: float) -> tuple[Ints, Floats]:
    """Take some values from tournament winners (fig. 2.8). Return the changed rows and points."""
    count = run.rng.binomial(trials.size, rate)
    rows, columns = np.divmod(run.rng.choice(trials.size, count, replace=False), trials.shape[1])
    donors = members.ranking()[run.rng.integers(len(members), size=(2, count)).min(axis=0)]
    injected = trials.copy()
    injected[rows, columns] = members.x[donors, columns]
    changed = np.flatnonzero((injected != trials).any(axis=1))
    return changed, injected[changed]


def mutants(
    run: Run, members: Population, rows: Ints, mates: Ints, mutations: Ints, scale: Floats
) -> Floats:
    """Return a mutant for each row, by its own one of the five mutations."""
    points = np.empty((len(rows), members.x.shape[1]))
    x, f, violation = members.x, members.f, members.violation
    _mutate(points, x, f, violation, rows, mates, mutations, scale, run.draw_key())
    return points


@kernel
def _mutate(
    points: Floats,
    x: Floats,
    f: Floats,
    violation: Floats,
    rows: Ints,
    mates: Ints,
    mutations: Ints,
    scale: Floats,
    key: int,
) -> None:
    for t in range(len(rows)):
        a, b, c, rival = int(mates[t, 0]), int(mates[t, 1]), int(mates[t, 2]), int(mates[t, 3])
        mutation = mutations[t]
        if mutation == TOURNAMENT and precedes(f[rival], violation[rival], f[a], violation[a]):
            a = rival  # eq. 23
        if mutation in (BETTER_BASE, TOWARDS_BETTER) and precedes(
            f[b], violation[b], f[a], violation[a]
        ):
            a, b = b, a  # eq. 24
        if mutation == TOWARDS_BETTER:
            a, b, c = c, a, b  # eq. 25
        stay = uniform(key, t) if mutation == CURRENT_TO_RAND else 0.0  # eq. 26, as 1 - K
        for j in range(x.shape[1]):
            base = x[a, j] + stay * (x[rows[t], j] - x[a, j])
            points[t, j] = base + scale[t] * (x[b, j] - x[c, j])  # eq. 22
