"""What the loop remembers of all the points that were evaluated."""

import math
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from .arrays import Floats
from .errors import InputError
from .estimate import Estimate
from .population import Population
from .space import Space

HISTORY = np.dtype([("nfev", np.int64), ("fun", np.float64), ("violation", np.float64)])


class Record(Protocol):
    """The answer so far. It is a dataclass of plain values, like an algorithm's state."""

    def shape(self, values: Floats, count: int) -> Floats:
        """Return the values of `count` points shaped as `Population.f`, or raise an error."""
        ...

    def note(self, batch: Population, nfev: int) -> None:
        """Take in a batch that came after `nfev` evaluations."""
        ...

    def reached(self, target: float) -> bool: ...

    def summary(self, space: Space, *, final: bool) -> dict[str, Any]:
        """Return the result's fields, `success` among them. Costly ones may wait until `final`."""
        ...


@dataclass
class BestPoint:
    """The best point by Deb's rules, and when each improvement came."""

    x: Floats | None = None
    fun: float = math.inf
    violation: float = math.inf
    maxcv: float = math.inf
    history: list[float] = field(default_factory=list)
    """The fields of `HISTORY` for one improvement after another."""
    estimate: Estimate | None = None
    """Under noise it is the answer, since the best value seen is only the luckiest."""

    def shape(self, values: Floats, count: int) -> Floats:
        if values.size != count:
            raise InputError(
                f"the objective must give one number a point, but {count} points gave shape "
                f"{values.shape}; for several objectives use pareto()"
            )
        return values.reshape(count)

    def note(self, batch: Population, nfev: int) -> None:
        row = batch.best()
        key = batch.key(row)
        if self.x is None or key < (self.violation, self.fun):
            self.x, (self.violation, self.fun), self.maxcv = batch.x[row].copy(), key, 0.0
            if batch.g.size or batch.h.size:
                self.maxcv = max([0.0, *batch.g[row].tolist(), *map(abs, batch.h[row].tolist())])
            self.history += (nfev + row + 1, self.fun, self.violation)

    def reached(self, target: float) -> bool:
        return self.violation == 0 and self.fun <= target

    def summary(self, space: Space, *, final: bool) -> dict[str, Any]:
        fields = {
            "x": np.full(space.dimension, np.nan) if self.x is None else space.rounded(self.x),
            "fun": self.fun,
            "maxcv": self.maxcv if self.violation < math.inf else math.inf,
            "success": self.violation == 0 and self.fun < math.inf,
        }
        if final:
            columns = np.reshape(self.history, (-1, 3)).T
            fields["history"] = np.rec.fromarrays(list(columns), dtype=HISTORY)
        return fields
