"""The arguments that steer every search. They are checked here, so that all errors read alike."""

from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, get_args

from .clock import Deadline
from .errors import InputError, require_count, unknown
from .parallel import worker_count

if TYPE_CHECKING:
    from .registry import AlgorithmLike

Method = Literal["auto", "de", "exact"]
METHODS: tuple[str, ...] = get_args(Method)

DEFAULT_SECONDS = 10.0
"""The time limit of an open-ended search that was given neither a time nor a budget."""


@dataclass(frozen=True)
class Controls:
    """How an application is to search. Making one refuses any value that is out of range."""

    method: str = "auto"
    algorithm: "AlgorithmLike | None" = None
    seed: int | None = None
    time_limit: float | Deadline | None = None
    max_evals: int | None = None
    workers: int = 1

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        if self.algorithm is not None:
            from .registry import resolve  # It loads NumPy, which `--help` does without.

            resolve(self.algorithm)
        check_seed(self.seed)
        Deadline.of(self.time_limit)
        object.__setattr__(self, "max_evals", checked_budget(self.max_evals))
        if self.workers != -1:  # Counting the cores is slow, and can wait until they are needed.
            worker_count(self.workers)

    @property
    def threads(self) -> int:
        """The number of threads that `workers` stands for."""
        return worker_count(self.workers)

    @property
    def counted(self) -> bool:
        """Whether the search ends after a number of evaluations. The exact method makes none."""
        return self.max_evals is not None and self.method != "exact"

    def start(self, default_seconds: float | None = None) -> Deadline:
        """Start the clock. `default_seconds` applies where nothing else would end the search.

        Cancelling the deadline that is returned leaves a caller's own deadline running.
        """
        if self.time_limit is None and not self.counted:
            return Deadline(default_seconds)
        return Deadline.of(self.time_limit).share()


def check_seed(seed: Any) -> None:
    """Refuse a seed from which NumPy cannot make a generator."""
    if seed is None:
        return
    if isinstance(seed, Integral):
        require_count("the seed", seed, 0)
        return
    import numpy as np

    try:
        np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}") from None


def checked_budget(max_evals: float | None) -> int | None:
    """Return `max_evals` as a whole number, so that 1e5 may be written for 100,000."""
    if max_evals is None:
        return None
    if isinstance(max_evals, float) and max_evals.is_integer():
        max_evals = int(max_evals)
    require_count("max_evals", max_evals)
    return int(max_evals)
