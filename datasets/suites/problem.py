"""What a test problem is."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError, require_between, require_count
from ...core.objective import Constraints
from ...core.space import BoundsLike, Space


@dataclass(frozen=True, eq=False)
class Problem:
    """A function to minimise, and what is known of its answer.

    Every problem of a suite is vectorised, so its functions take one point in each row.

    Args:
        name: What the problem is called in a study's tables and folder.
        fun, bounds, constraints, integrality, vectorized, equality_tolerance: As for `minimize`.
        optimum: The least feasible value that is known.
        solution: A point that has that value, to the digits that were published.
        tolerance: A run succeeds once it is feasible and this near to `optimum`.
        max_evals: The budget of a run. By default a study allows 10,000 for each variable.
        front: For several objectives, a function that returns points along the true Pareto front,
            one in each row.
        official: It is False if seeded data stands in for a competition's shifts and rotations.

    Raises:
        InputError: The name is empty, `fun` is not callable, or a bound or a number is wrong.
    """

    name: str
    fun: Callable[[Floats], Any]
    bounds: BoundsLike
    _: KW_ONLY
    constraints: Constraints = ()
    integrality: ArrayLike | None = None
    vectorized: bool = False
    equality_tolerance: float = 1e-4
    optimum: float | None = None
    solution: ArrayLike | None = None
    tolerance: float = 1e-8
    max_evals: int | None = None
    front: Callable[[], Floats] | None = None
    official: bool = True

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"a problem's name must be text, not {self.name!r}")
        if not callable(self.fun):
            raise InputError(f"{self.name}: fun must be callable, not {self.fun!r}")
        Space.of(self.bounds, self.integrality)
        require_between("tolerance", self.tolerance, 0, math.inf)
        if self.optimum is not None:
            require_between("optimum", self.optimum, -math.inf, math.inf)
        if self.max_evals is not None:
            require_count("max_evals", self.max_evals)

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return Space.of(self.bounds, self.integrality).dimension

    @property
    def target(self) -> float | None:
        """The value at which a run succeeds, or None if no optimum is known."""
        return None if self.optimum is None else self.optimum + self.tolerance

    @property
    def arguments(self) -> dict[str, Any]:
        """The problem as keywords: ``minimize(**problem.arguments)``, or `pareto` likewise."""
        names = ("fun", "bounds", "constraints", "integrality", "vectorized", "equality_tolerance")
        return {name: getattr(self, name) for name in names}
