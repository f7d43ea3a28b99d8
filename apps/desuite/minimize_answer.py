"""The answer of `desuite minimize`, as JSON, as blocks and as a plot."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import OptimizeResult

from ...core.domain.variables import Choice, Integer, Variable, Variables
from ...core.plots import PALETTE, new_figure
from ..common.blocks import Block, Facts, Grid

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LOG_AXIS_RATIO = 100
"""Positive values get a log axis if the largest is so many times the smallest."""
NEAR_BOUND = 1e-6
"""A value within this share of its range from a bound is said to be at it."""


@dataclass(frozen=True)
class Answer:
    result: OptimizeResult
    variables: Variables
    maximize: bool

    @property
    def found(self) -> bool:
        """Whether any evaluation gave a value."""
        worst = -math.inf if self.maximize else math.inf
        return self.result.maxcv < math.inf and self.result.fun != worst

    @property
    def feasible(self) -> bool:
        """Whether the point meets the constraints, equalities to within their tolerance."""
        return self.found and self.result.history.violation[-1] == 0

    @property
    def params(self) -> dict[str, Any]:
        return self.result.params if self.found else {}

    def to_dict(self) -> dict[str, Any]:
        keys = (
            "fun",
            "nfev",
            "success",
            "stop",
            "message",
            "maxcv",
            "failures",
            "last_failure",
            "checks",
        )
        return {
            "x": list(self.params.values()) or None,
            "names": list(self.variables.kinds),
            "params": self.params or None,
            **{key: self.result[key] for key in keys},
        }

    def blocks(self, *, ranges: bool = False) -> list[Block]:
        """With `ranges`, as in a report, the table says where each value lies in its range."""
        result = self.result
        facts = {"Value": f"{result.fun:.12g}" if self.found else "none"}
        facts["Evaluations"] = f"{result.nfev:,}"
        if result.checks:
            facts["Evaluations"] += f", and {result.checks} to confirm saved values"
        if result.failures:
            facts["Failed"] = f"{result.failures:,}"
        if self.found and result.maxcv:
            facts["Largest violation"] = f"{result.maxcv:.3g}"
        facts["Ended"] = result.message
        if ranges and result.failures:
            facts["Last failure"] = result.last_failure
        rows = [
            [name, value if isinstance(value, str) else f"{value:.12g}"]
            + ([_range(self.variables.kinds[name], value)] if ranges else [])
            for name, value in self.params.items()
        ]
        columns = ["Variable", "Value", *(["Range"] if ranges else [])]
        return [Facts(facts), *([Grid("", columns, rows, "<><")] if rows else [])]

    def figure(self) -> "Figure":
        """Draw the best value against the evaluations; before any is feasible, the violation."""
        history, last = self.result.history, self.result.nfev
        history = history[np.isfinite(history.violation) & np.isfinite(history.fun)]
        feasible = history[history.violation == 0]
        figure, panel = new_figure()
        panel.set(xlabel="Evaluations", xlim=(0, 1.02 * max(last, 1)))
        panel.xaxis.get_major_locator().set_params(integer=True)
        if not len(history):
            panel.text(
                0.5, 0.5, "No evaluation gave a value.", ha="center", transform=panel.transAxes
            )
            panel.set_yticks([])
            return figure
        nfev, values = (
            (feasible.nfev, feasible.fun) if len(feasible) else (history.nfev, history.violation)
        )
        panel.step([*nfev, last], [*values, values[-1]], where="post")
        panel.plot(nfev, values, "o", color=PALETTE[0], markersize=3)
        panel.set_ylabel(
            "Best value" if len(feasible) else "Least violation (no point was feasible)"
        )
        if 0 < LOG_AXIS_RATIO * values.min() < values.max():
            panel.set_yscale("log")
        return figure


def _range(kind: Variable, value: Any) -> str:
    if isinstance(kind, Choice):
        return "one of " + ", ".join(map(str, kind.options))
    whole = isinstance(kind, Integer)
    log = not isinstance(kind, Integer) and kind.log
    text = f"{kind.low:g} to {kind.high:g}{', whole' * whole}{', log scale' * log}"
    low, at, high = (math.log(each) if log else each for each in (kind.low, value, kind.high))
    near = NEAR_BOUND * (high - low)
    side = "lower" if at - low <= near else "upper" if high - at <= near else ""
    return f"{text}; at the {side} bound" if side and near else text
