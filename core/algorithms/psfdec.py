"""DEC with a filter and a partial pattern search (Kajee-Bagdadi, 2007, algorithm 9)."""

from dataclasses import dataclass

from .fdec import FDEC
from .psdec import PSDEC


@dataclass(frozen=True, kw_only=True)
class PSFDEC(PSDEC, FDEC):
    """The generations of FDEC are combined with the polls of PSDEC.

    Args:
        strategy, population_size, crossover_rate, penalty, penalty_coefficient: As for `DEC`.
        max_violation: As for `FDEC`.
        poll_period: As for `PSDEC`.

    Raises:
        InputError: A setting is out of its range, or names an unknown choice.
    """

    use = "It combines fdec and psdec, and solves about as much as either."
