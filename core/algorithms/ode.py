"""Opposition-based differential evolution (Rahnamayan et al., 2008; Paldrak, 2016, section 2.6)."""

from dataclasses import dataclass

from ..algorithm import Search, State
from ..errors import require_between
from ..operators.initialization import opposition_start
from ..operators.opposition import best_jump, generation_jump
from ..run import Run
from .de import DE


@dataclass(frozen=True, kw_only=True)
class ODE(DE):
    """DE that starts from the better half of some points and their opposites, and may jump.

    Ali's tables come from the opposite start alone, which is the default. Rahnamayan's paper has
    ``jumping_rate=0.3``.

    Args:
        strategy, population_size, scale, crossover_rate, bound_repair, updating: As for `DE`.
        jumping_rate: The chance that a generation ends by trying every member's opposite.
        best_jump_scale: If it is above 0, every generation ends with two trials for the best
            member, at this scale.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is de from a slightly better start, and is here for comparison with sde."

    jumping_rate: float = 0.0
    best_jump_scale: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("jumping_rate", self.jumping_rate, 0, 1)
        require_between("best_jump_scale", self.best_jump_scale, 0, 1)

    def start(self, run: Run) -> Search[State]:
        return State((yield from opposition_start(run, self.population_size)))

    def step(self, run: Run, state: State) -> Search[None]:
        yield from super().step(run, state)
        if self.jumping_rate and run.rng.random() < self.jumping_rate:
            state.population = yield from generation_jump(run, state.population)
        if self.best_jump_scale:
            yield from best_jump(run, state.population, self.best_jump_scale)
