"""Differential evolution with random localisation (Kaelo and Ali, 2006; Ali, 2011, 2.4.2)."""

from dataclasses import dataclass

from .de import DE


@dataclass(frozen=True, kw_only=True)
class DERL(DE):
    """DE whose base is the best of the three random members.

    Args:
        strategy: As for `DE`. The default, "tournament/1/bin", is what makes it DERL.
        population_size, scale, crossover_rate, bound_repair, updating: As for `DE`.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It has most of sde's speed, in whole generations that suit many workers."

    strategy: str = "tournament/1/bin"  # eq. 2.8
