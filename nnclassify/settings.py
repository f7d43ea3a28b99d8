"""How to train: the presets, and what a user changes in them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core.algorithm import Algorithm
from ..core.arrays import Floats
from ..core.controls import Controls
from ..core.errors import InputError, require_between, require_count, unknown
from ..core.registry import AlgorithmLike, resolve
from .limits import MAX_LAYERS, check_limit
from .network import ACTIVATIONS
from .objectives import COUNTED, SMOOTH

AUTO = "auto"
FIXED_HIDDEN = (12,)
"""What "auto" stands for where every weight is to come from one search."""
FIXED_DECAY, COUNTED_DECAY = 2.0, 6.0
"""The decay of a network of a given shape. A count fits noise more readily than a smooth loss."""
ALL_WEIGHTS_TUNING = {"population_size": 40, "elite_share": 0.2}
ONE_UNIT_TUNING = {"population_size": 20, "elite_share": 0.15, "archive": False}
"""A unit has few weights and its search few evaluations, so that search is small and greedy."""
POLISH_EVALS = 500
POLISH_SHARE = 0.25
"""The polish gets at most this share of `max_evals`, and at least this share of the time."""


@dataclass(frozen=True)
class Settings:
    """The defaults are those of the preset "default". docs/nnclassify.md explains each."""

    hidden: tuple[int, ...] | Literal["auto"] = AUTO
    activation: str = "tanh"
    objective: str = "cross-entropy"
    costs: ArrayLike | None = None
    weight_decay: float | None = None
    """`None` leaves it to the held-out rows, or for a given shape to the objective."""
    polish: bool = False
    method: str = "auto"
    algorithm: AlgorithmLike = "jade"
    max_evals: int | None = None
    tuning: Mapping[str, Any] | None = None
    """Parameters for an algorithm that is given by name, as far as it has them."""

    def __post_init__(self) -> None:
        for kind, name, known in (
            ("activation", self.activation, list(ACTIVATIONS)),
            ("objective", self.objective, SMOOTH + COUNTED),
        ):
            if name not in known:
                raise unknown(kind, name, known)
        if self.hidden != AUTO:
            check_limit(len(self.hidden), MAX_LAYERS, "hidden layers", "use fewer")
            for units in self.hidden:
                require_count("the size of a hidden layer", units)
            if self.weight_decay is None:
                decay = COUNTED_DECAY if self.objective in COUNTED else FIXED_DECAY
                object.__setattr__(self, "weight_decay", decay)
        if self.weight_decay is not None:
            require_between("the weight decay", self.weight_decay, 0, 1e12)
        controls = Controls(method=self.method, algorithm=self.algorithm, max_evals=self.max_evals)
        object.__setattr__(self, "max_evals", controls.max_evals)
        if (self.objective == "cost") != (self.costs is not None):
            raise InputError("the objective 'cost' and a cost matrix go together; give both")
        if self.polish and self.objective in COUNTED:
            raise InputError(f"the objective {self.objective!r} has no gradient to polish with")
        if self.method == "exact" and (self.hidden or self.objective != "cross-entropy"):
            raise InputError(
                "the method 'exact' needs a convex loss: cross-entropy, and no hidden layer "
                "(--hidden 0)"
            )

    @staticmethod
    def of(preset: str = "default", **changes: Any) -> "Settings":
        """A preset with the changes that are not `None`."""
        if preset not in list(PRESETS):
            raise unknown("preset", preset, PRESETS)
        base = PRESETS[preset]
        changes = {name: value for name, value in changes.items() if value is not None}
        hidden = changes.pop("hidden", AUTO)
        if not (isinstance(hidden, str) and hidden == AUTO):
            changes["hidden"] = _layer_sizes(hidden)
        elif changes.get("method") == "de":
            changes["hidden"] = FIXED_HIDDEN
        if "costs" in changes:
            changes.setdefault("objective", "cost")
        return replace(base, **changes)

    def tuned_algorithm(self) -> Algorithm[Any]:
        algorithm = resolve(self.algorithm)
        if not isinstance(self.algorithm, str):
            return algorithm
        own = {parameter.name for parameter in fields(algorithm)}
        tuning = self.tuning or (ONE_UNIT_TUNING if self.hidden == AUTO else ALL_WEIGHTS_TUNING)
        return replace(algorithm, **{name: tuning[name] for name in own & set(tuning)})

    def cost_matrix(self, classes: int) -> Floats | None:
        """What it costs to give an example of a class (row) an answer (column)."""
        if self.costs is None:
            return None
        try:
            costs = np.array(self.costs, dtype=float)
        except (TypeError, ValueError):
            costs = np.empty(0)
        if costs.shape != (classes, classes) or not (np.abs(costs) < 1e100).all():
            raise InputError(
                f"the costs must be {classes} by {classes} numbers, with a row for each class"
            )
        if not np.ptp(costs, axis=1).any():
            raise InputError(
                "the costs are the same for every answer, so there is nothing to learn"
            )
        return costs

    def to_dict(self) -> dict[str, Any]:
        named = isinstance(self.algorithm, str)
        return {
            "hidden": self.hidden if self.hidden == AUTO else list(self.hidden),
            "activation": self.activation,
            "objective": self.objective,
            "weight_decay": self.weight_decay,
            "polish": self.polish,
            "algorithm": self.algorithm if named else type(self.algorithm).__name__,
        }


PRESETS = {
    "default": Settings(),
    "thesis": Settings(  # Abbas, tables 7.2 to 7.4
        hidden=FIXED_HIDDEN,
        activation="logistic",
        objective="squared-error",
        weight_decay=0.0,
        algorithm="tsde",
        max_evals=30 * (1 + 500),
        tuning={"population_size": 30, "scale": 0.5, "crossover_rate": 0.7},
    ),
}


def _layer_sizes(hidden: Any) -> tuple[Any, ...]:
    """A lone size is one layer, and 0 is none."""
    if isinstance(hidden, str):
        raise InputError(f"hidden must be 'auto', a size, or a size for each layer, not {hidden!r}")
    sizes = tuple(hidden) if isinstance(hidden, Iterable) else (hidden,)
    sizes = tuple(int(size) if isinstance(size, Integral) else size for size in sizes)
    return () if sizes == (0,) else sizes
