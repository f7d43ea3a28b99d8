"""The steps of growth, which all members take together, and the budget that they spend."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...core.algorithm import Algorithm
from ...core.clock import Deadline
from ..exact.gradient import descend
from ..exact.hidden_layer import GrownLoss
from ..exact.output_layer import OutputLayer
from ..problem import Examples, Map, for_blocks
from ..search.one_unit import FEWEST_EVALS, UnitSearch, usual_evals
from ..units import Kind
from .member import Member, Weights

FIT_EVALS = 16
"""The evaluations for a fit of an output layer that starts near its optimum."""


class Committee(NamedTuple):
    """Networks that hold out different rows, and so together judge a step on more of them."""

    members: list[Member]
    decay: float
    error: float
    """The mean squared error of the probabilities on the held-out rows."""

    @classmethod
    def of(cls, members: list[Member], decay: float) -> "Committee":
        error = sum(member.held_out_error() for member in members)
        return cls(members, decay, error / sum(member.fold.held.total for member in members))

    @property
    def units(self) -> int:
        """The hidden units of each member."""
        return sum(self.members[0].weights.network.hidden)


@dataclass
class Ledger:
    """The evaluations that each method has made, and how many are allowed in all."""

    limit: float = math.inf
    spent: Counter[str] = field(default_factory=Counter)

    @property
    def left(self) -> float:
        return self.limit - self.spent.total()

    def allow(self, wanted: int) -> int:
        return int(max(min(wanted, self.left), 0))


@dataclass
class Steps:
    """Makes a new committee from an old one, within the budget and the time."""

    algorithm: Algorithm[Any]
    rng: np.random.Generator
    ledger: Ledger
    deadline: Deadline
    map_tasks: Map = map

    def refitted(self, members: list[Member], decay: float) -> Committee:
        """The committee with its output layers fitted under `decay`."""
        fitted = []
        for member in members:
            layer = OutputLayer(member.seen, for_blocks(self.map_tasks, member.seen))
            fitted.append(member.with_weights(self._fit(layer, member.weights, decay)))
        return Committee.of(fitted, decay)

    def fitted_to_all(self, weights: Weights, examples: Examples, decay: float) -> Weights:
        """A member's weights with the output layer fitted to all rows, the held-out ones too."""
        map_blocks = for_blocks(self.map_tasks, examples.blocks)
        layer = OutputLayer.over(examples.blocks, weights.signals, map_blocks)
        return self._fit(layer, weights, decay)

    def affordable(self, committee: Committee, units: int) -> int:
        """How many of these units the budget allows each member. A last one may get less."""
        evals = self._evals_a_member(committee)
        whole = evals / usual_evals(committee.members[0].fold.seen.rows)
        return int(min(units, max(whole, evals >= FEWEST_EVALS)))

    def widened(self, committee: Committee, kind: Kind, units: int) -> Committee | None:
        """The committee with more units in each member, or `None` if the time runs out."""
        most = self._evals_a_member(committee) / units
        widened = []
        for member in committee.members:
            search = UnitSearch(
                kind=kind,
                activation=member.weights.network.activation,
                residuals=member.residuals(),
                relevance=member.relevance(),
                decay=committee.decay,
                algorithm=self.algorithm,
                budget=int(min(usual_evals(member.fold.seen.rows), most)),
                deadline=self.deadline,
            )
            # A search is many short array operations, which threads would only slow down.
            found = list(filter(None, map(search.run, self.rng.spawn(units))))
            self.ledger.spent["de"] += sum(each.evaluations for each in found)
            if self.deadline.expired:
                return None
            group = np.array([each.weights for each in found], dtype=np.float32)
            widened.append(member.with_units(kind, group))
        return self.refitted(widened, committee.decay)

    def polished(self, committee: Committee, evals: int) -> Committee:
        """The committee after some gradient steps on all weights that have a gradient."""
        polished = []
        for member in committee.members:
            weights, blocks = member.weights, member.fold.seen.blocks
            loss = GrownLoss(
                network=weights.network,
                anchor=weights.vector,
                penalty=weights.penalty(committee.decay),
                decay=committee.decay,
                blocks=blocks,
                map_blocks=for_blocks(self.map_tasks, blocks),
            )
            descent = descend(loss, loss.anchor, self.ledger.allow(evals), self.deadline)
            self.ledger.spent["gradient"] += len(descent.losses)
            polished.append(Member.of(weights.with_vector(descent.weights), member.fold))
        return Committee.of(polished, committee.decay)

    def _evals_a_member(self, committee: Committee) -> float:
        """What is left for each member's searches, with a fit after them."""
        return self.ledger.left / len(committee.members) - FIT_EVALS

    def _fit(self, layer: OutputLayer, weights: Weights, decay: float) -> Weights:
        budget = self.ledger.allow(FIT_EVALS)
        descent = layer.fit(weights.output, weights.penalty(decay), budget, self.deadline)
        self.ledger.spent["convex"] += len(descent.losses)
        return weights.with_output(descent.weights)
