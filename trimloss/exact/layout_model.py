"""The mixed-integer model, in PuLP. It takes every rule."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from ...core.arrays import Ints
from ..model.instance import Cutting, Instance

Expression = Any


class LayoutModel:
    """How often to run, and to set up, each of a list of layouts. `layouts.runs` limits the reels.

    Where setups count, a layout has a column for each band of run lengths. Narrow bands make the
    model tight, since a short run then pays a whole setup.
    They widen to keep near `size` columns. The cost is in multiples of `unit`.
    """

    def __init__(
        self, instance: Instance, layouts: Cutting, patterns: int, cutoff: float, size: float
    ) -> None:
        self.instance = instance
        self.cutoff = cutoff
        """Plans that cost more are left out."""
        self.patterns = patterns
        """The most that the model allows."""
        self.problem = pulp.LpProblem("trimloss")
        dearest = max(instance.price.max(), instance.surplus_cost.max(), *instance.setups[:2])
        self.unit = max(instance.grain, 1e-6 * float(dearest))
        self._setups: list[Expression] = []
        self._runs: list[Expression]
        """A column's reels are this variable times ``_columns.runs``."""
        if instance.counts_setups:
            setups = self._add_bands(layouts, size)
        else:
            self._columns, setups = replace(layouts, runs=np.ones_like(layouts.runs)), 0
            self._runs = [self._variable(f"runs_{n}", most) for n, most in enumerate(layouts.runs)]
        columns, stocks = self._columns, np.arange(len(instance.room))[:, None]
        self._complete(
            [_dot(pieces * columns.runs, self._runs) for pieces in columns.counts.T],
            [_dot(chosen * columns.runs, self._runs) for chosen in columns.stock == stocks],
            setups,
        )

    def _variable(self, name: str, most: float | None) -> Expression:
        return self.problem.add_variable(
            name, 0, None if most is None else int(most), cat="Integer"
        )

    def _require(self, *rules: Expression) -> None:
        for rule in rules:
            self.problem += rule

    def _complete(
        self, produced: list[Expression], reels: list[Expression], setups: Expression
    ) -> None:
        """Given the pieces of each item, the reels of each stock, and the cost of setups."""
        instance, cost = self.instance, [setups, _dot(self.instance.price, reels)]
        for item, pieces in enumerate(produced):
            self._require(pieces >= int(instance.least[item]))
            if instance.limited[item]:
                self._require(pieces <= int(instance.most[item]))
            if instance.surplus_cost[item]:
                surplus = self._variable(f"surplus_{item}", None)
                self._require(pieces - surplus <= int(instance.quantity[item]))
                cost.append(float(instance.surplus_cost[item]) * surplus)
        for used, count in zip(reels, instance.count.tolist(), strict=True):
            self._require(used <= min(count, instance.most_reels))
        self._require(pulp.lpSum(reels) >= instance.min_reels)
        total = pulp.lpSum(cost) * (1 / self.unit)
        self.problem += total
        if self.cutoff < np.inf:
            self._require(total <= self.cutoff / self.unit)

    def _add_bands(self, layouts: Cutting, size: float) -> Expression:
        """Add the columns, and return the cost of the setups."""
        instance, limits = self.instance, self.instance.run_limits[: self.patterns]
        starts = _band_starts(instance, layouts.runs, size)
        rows, bands = np.nonzero(starts[:-1] <= layouts.runs[:, None])
        reels = layouts.runs[rows]
        lows, highs = starts[bands], np.minimum(starts[bands + 1] - 1, reels)
        self._columns, self._runs = replace(layouts[rows], runs=np.where(lows < highs, 1, lows)), []
        repeats = np.where(reels > limits[-1], reels // lows, 1)
        for n, (low, high, most) in enumerate(np.column_stack([lows, highs, repeats]).tolist()):
            runs = setups = self._variable(f"setups_{n}", most)
            if low < high:
                runs = self._variable(f"runs_{n}", high * most)
                self._require(runs >= low * setups, runs <= high * setups)
            self._setups.append(setups)
            self._runs.append(runs)
        for limit in [0, *np.unique(limits)[:-1].tolist()]:
            self._require(_dot(lows > limit, self._setups) <= int((limits > limit).sum()))
        for pieces, least in zip(self._columns.counts.T, instance.least.tolist(), strict=True):
            self._require(_dot(np.minimum(pieces * highs, least), self._setups) >= least)  # a cut
        opened = [self._variable(f"opened_{rank}", 1) for rank in range(self.patterns)]
        self._require(pulp.lpSum(opened) == pulp.lpSum(self._setups), *_falling(opened))
        return _dot(np.diff(instance.setups[: self.patterns + 1]), opened)

    def cutting(self, values: Mapping[str, float]) -> Cutting:
        """Return the plan that a solution stands for."""
        reels = _read(values, self._runs) * self._columns.runs
        setups = _read(values, self._setups) if self._setups else np.minimum(reels, 1)
        rows = np.repeat(np.arange(len(reels)), setups)
        turn = np.arange(len(rows)) - np.searchsorted(rows, rows)
        chosen = self._columns[rows]
        return Cutting(chosen.stock, chosen.counts, (reels[rows] + turn) // setups[rows])


def _band_starts(instance: Instance, reels: Ints, size: float) -> Ints:
    """The narrowest bands that keep to `size` columns. No band spans a limit on runs."""
    end = min(int(reels.max(initial=instance.min_runs)), int(instance.run_limits[0])) + 1
    limits = instance.run_limits[instance.run_limits < end] + 1
    for growth in (1.1, 1.3, 2, 4, end):
        starts = [instance.min_runs]
        while starts[-1] < end:
            starts.append(min(max(int(starts[-1] * growth), starts[-1] + 1), end))
        if np.searchsorted(starts, reels, side="right").sum() <= size:
            break
    return np.union1d(starts, limits)


def _dot(weights: np.ndarray, terms: list[Expression]) -> Expression:
    return pulp.lpSum(float(weights[n]) * terms[n] for n in np.flatnonzero(weights).tolist())


def _falling(terms: list[Expression]) -> list[Expression]:
    return [terms[n] <= terms[n - 1] for n in range(1, len(terms))]


def _read(values: Mapping[str, float], variables: Iterable[Expression]) -> Ints:
    return np.array([round(values.get(v.name, 0)) for v in variables], dtype=np.int64)
