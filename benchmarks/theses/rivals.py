"""The genetic algorithm and the particle swarm with which two theses compare DE.

They run on the engine's loop, so that their evaluations are counted as those of DE are.
"""

from dataclasses import dataclass

import numpy as np

from desuite.core import Algorithm, State
from desuite.core.algorithm import Search
from desuite.core.arrays import Floats, Ints
from desuite.core.jit import kernel
from desuite.core.operators.initialization import first_points
from desuite.core.operators.penalties import judged_by, superiority_of_feasible
from desuite.core.operators.selection import select
from desuite.core.operators.streams import uniform
from desuite.core.run import Run

TOURNAMENT_SIZE = 3
MUTATION_EXPONENT = 4
"""The greater it is, the nearer a mutated value tends to stay to the old one."""
SFP_COEFFICIENT = 10_000.0
CROSSOVER_TRIES = 4
"""How many steps are drawn for a child before it gives up. The thesis does not say."""


@dataclass(frozen=True, kw_only=True)
class GA(Algorithm[State]):
    """The real-coded genetic algorithm of Kajee-Bagdadi's sections 2.3 and 7.1.

    Children of tournament winners replace all members but the best.
    """

    population_size: int = 101
    crossover_rate: float = 0.8
    mutation_rate: float = 0.1
    penalty: str = "pfp"

    def start(self, run: Run) -> Search[State]:
        return State((yield first_points(run, self.population_size)))

    def step(self, run: Run, state: State) -> Search[None]:
        members = judged = state.population  # PFP sorts points as the feasibility rules do.
        if self.penalty == "sfp":
            judged = judged_by(members, superiority_of_feasible(members, SFP_COEFFICIENT))
        order, size = judged.ranking(), self.population_size
        ranks = run.rng.integers(size, size=(TOURNAMENT_SIZE, size - 1, 2)).min(axis=0)
        ranked, low, high = members.x[order], run.space.low, run.space.high
        children = ranked[ranks[:, 0]]
        _cross(children, ranked, ranks, low, high, self.crossover_rate, run.draw_key())
        _mutate(children, low, high, self.mutation_rate, run.draw_key())
        state.population = members[order[:1]] + (yield children)


@kernel
def _cross(
    children: Floats, ranked: Floats, ranks: Ints, low: Floats, high: Floats, rate: float, key: int
) -> None:
    """Heuristic crossover: a child lies a random step beyond the better parent, inside the box."""
    for row in range(len(children)):
        position = row * (CROSSOVER_TRIES + 1)
        if uniform(key, position) >= rate:
            continue
        better, worse = ranked[ranks[row].min()], ranked[ranks[row].max()]
        for attempt in range(1, CROSSOVER_TRIES + 1):
            step, inside = uniform(key, position + attempt), True
            for j in range(len(low)):
                inside &= low[j] <= better[j] + step * (better[j] - worse[j]) <= high[j]
            if inside:
                for j in range(len(low)):
                    children[row, j] = better[j] + step * (better[j] - worse[j])
                break


@kernel
def _mutate(children: Floats, low: Floats, high: Floats, rate: float, key: int) -> None:
    """Move some values towards a bound, by a share of the way that is mostly small."""
    for row in range(len(children)):
        for j in range(len(low)):
            position, value = 2 * (row * len(low) + j), children[row, j]
            if uniform(key, position) < rate:
                drawn = low[j] + uniform(key, position + 1) * (high[j] - low[j])
                way = (low[j] if drawn < value else high[j]) - value
                if way:
                    children[row, j] += way * ((drawn - value) / way) ** MUTATION_EXPONENT


@dataclass
class Swarm(State):
    """The population holds the best point that each particle has seen."""

    position: Floats
    velocity: Floats


@dataclass(frozen=True, kw_only=True)
class PSO(Algorithm[Swarm]):
    """A swarm that follows its one best point, with the settings of Abbas's section 5.1.9."""

    population_size: int = 30
    pull: float = 1.49618
    first_inertia: float = 0.7
    last_inertia: float = 0.4

    def start(self, run: Run) -> Search[Swarm]:
        population = yield first_points(run, self.population_size)
        return Swarm(population, population.x.copy(), np.zeros_like(population.x))

    def step(self, run: Run, state: Swarm) -> Search[None]:
        seen, here = state.population, state.position
        own, social = self.pull * run.rng.random((2, *here.shape))
        state.velocity *= self.first_inertia + run.progress * (
            self.last_inertia - self.first_inertia
        )
        state.velocity += own * (seen.x - here) + social * (seen.x[seen.best()] - here)
        state.position = run.space.clip(here + state.velocity)
        select(run, seen, (yield state.position.copy()))
