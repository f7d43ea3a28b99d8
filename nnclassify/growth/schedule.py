"""Which units to add next, how strongly to decay, and when to stop. Held-out rows decide all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..units import KINDS, Kind
from .committee import Committee, Steps
from .member import Member

FIRST_DECAY, LEAST_DECAY, MOST_DECAY = 3.0, 0.03, 300.0
"""In units of one example's weight. The decay moves by a factor of `DECAY_STEP` at a time."""
DECAY_STEP = 3.0
DECAY_MARGIN = 0.02
"""A weaker decay must lower the error by this share. A narrow network always likes one a little,
and the units that are then found fit noise."""
FEWEST_NEW, NEW_SHARE, MOST_NEW = 3, 0.4, 64
"""A round adds this share of the units that its kind has, within these limits, so that the fits of
the output layer stay few. With many classes it adds one for every two at least. Each miss halves
that."""
LEAST_GAIN = 0.005
"""A round is a miss if it lowers the error by less than this share, or than its units' price."""
UNIT_PRICE, PRICE_DOUBLES = 0.7, 60
"""A unit must save this much squared error, summed over the table. It must save as much again for
each so many units that there are, since all later work grows with the width."""
PRICED_ROWS = 20_000
"""On a longer table the price falls no further, since a unit also costs more time there."""
WIDE, RETUNE_GROWTH = 30, 1.6
"""Once a network is this wide, a try at another decay that fails is repeated only when the width
has grown by this factor. Each try costs a fit."""
MISSES = 2
"""Growth ends when every kind has missed this often in a row."""
NEGLIGIBLE_ERROR = 1e-3


class Round(NamedTuple):
    """One try at adding units. The first round has no kind: it fits the direct connections."""

    kind: Kind | None
    units: int
    """The hidden units of each member, with the new ones."""
    decay: float
    error: float
    """The mean squared error of the probabilities on the held-out rows."""
    kept: bool


@dataclass
class Schedule:
    """Adds units of the kind that has lately paid best, until no kind pays."""

    steps: Steps
    most_units: int
    fixed_decay: float | None
    """The user's decay, if there is one."""
    _weaker: bool = True
    """The way in which the decay is to be tried next."""
    _retune_at: float = 0

    def run(self, members: list[Member]) -> Iterator[tuple[Round, Committee]]:
        """Each round, and the best committee after it."""
        rows = min(members[0].fold.seen.rows, PRICED_ROWS)
        decay = FIRST_DECAY * _row_weight(members) if self.fixed_decay is None else self.fixed_decay
        rough = self.steps.refitted(members, decay)
        best = self._retuned(self.steps.refitted(rough.members, decay))
        yield Round(None, 0, best.decay, best.error, True), best
        misses, gains = dict.fromkeys(KINDS, 0), dict.fromkeys(KINDS, math.inf)
        while min(misses.values()) < MISSES and best.error > NEGLIGIBLE_ERROR:
            kind = min(KINDS, key=lambda kind: (misses[kind], -gains[kind]))
            if not (units := self._new_units(best, kind, misses[kind])):
                return
            if (trial := self.steps.widened(best, kind, units)) is None:
                return
            trial = self._retuned(trial)
            gain = best.error - trial.error
            price = UNIT_PRICE * (1 + best.units / PRICE_DOUBLES) * units / rows
            gains[kind] = gain / units
            misses[kind] = 0 if gain > max(price, LEAST_GAIN * best.error) else misses[kind] + 1
            kept = gain > 0
            best = trial if kept else best
            yield Round(kind, trial.units, trial.decay, trial.error, kept), best

    def _new_units(self, committee: Committee, kind: Kind, misses: int) -> int:
        network = committee.members[0].weights.network
        usual = int(min(NEW_SHARE * network.count(kind), MOST_NEW))
        wanted = (
            max(FEWEST_NEW, max(usual, network.outputs // 2) >> misses) if network.inputs else 0
        )
        return min(self.steps.affordable(committee, wanted), self.most_units - committee.units)

    def _retuned(self, committee: Committee) -> Committee:
        """The committee under the next decay, if that is better. If not, the way turns round."""
        if self.fixed_decay is not None or committee.units < self._retune_at:
            return committee
        decay = committee.decay * DECAY_STEP ** (-1 if self._weaker else 1)
        if LEAST_DECAY <= decay / _row_weight(committee.members) <= MOST_DECAY:
            other = self.steps.refitted(committee.members, decay)
            if other.error < committee.error * (1 - DECAY_MARGIN * self._weaker):
                return other
        self._weaker = not self._weaker
        self._retune_at = RETUNE_GROWTH * committee.units if committee.units >= WIDE else 0
        return committee


def _row_weight(members: list[Member]) -> float:
    seen = members[0].fold.seen
    return seen.total / seen.rows
