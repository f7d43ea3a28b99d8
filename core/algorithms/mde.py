"""Modified differential evolution (Babu and Angira, 2006; Ali, 2011, section 2.4.3)."""

from dataclasses import dataclass

from ..operators.generation import Updating
from .de import DE


@dataclass(frozen=True, kw_only=True)
class MDE(DE):
    """DE with a single population: a winning trial is a parent at once.

    Args:
        strategy, population_size, scale, crossover_rate, bound_repair: As for `DE`.
        updating: As for `DE`. The default, "immediate", is what makes it MDE.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It is a little faster than de, and is here for comparison with sde."

    updating: Updating = "immediate"
