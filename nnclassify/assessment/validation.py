"""DE against exact solvers, on the two tasks where there are such: both have no hidden layer."""

from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.algorithms.restarts import Restarts
from ...core.arrays import Ints
from ...core.clock import Deadline
from ...core.controls import Controls
from ...core.errors import require_count
from ...core.registry import AlgorithmLike
from ...datasets import ReadingRecord, Sheet
from ..dataset import Dataset
from ..exact.convex import PROVED_GAP, convex_bound, convex_optimum, fewest_errors
from ..limits import MAX_EXACT_ROWS, check_limit
from ..network import decisions
from ..settings import ALL_WEIGHTS_TUNING, Settings
from ..solver import fit, pose

if TYPE_CHECKING:
    from pandas import DataFrame

TIME_LIMIT = 60.0
EVALS = 100_000
ERROR_POPULATION, ERROR_PATIENCE = 100, 40
"""A bare count has many local minima, so its search has a larger population, and restarts."""
LOSS_SHARE = 0.5
"""The share of the time for the comparison of losses. That of errors gets all that is left."""
SHARE_BESIDE_LBFGS, SHARE_BESIDE_MILP = 0.7, 0.5
"""DE's share of each comparison's time. L-BFGS needs little, and the MILP as much as DE."""
SAME_LOSS = 1e-6
"""The search runs in single precision, so it cannot tell nearer losses apart."""


@dataclass(frozen=True)
class Comparison:
    """What DE reached, what the exact solver reached, and what nothing can go below."""

    rows: int
    evaluations: int
    de: float
    exact: float | None
    bound: float

    @property
    def status(self) -> str:
        """The status of the exact solver's answer."""
        if self.exact is None:
            return "unknown"
        proved = self.exact - self.bound <= PROVED_GAP and self.de >= self.bound - PROVED_GAP
        return "optimal" if proved else "feasible"

    @property
    def excess(self) -> float:
        """By how much DE can at most be beaten."""
        return max(self.de - self.bound, 0)

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status, **asdict(self), "excess": self.excess}


@dataclass(frozen=True)
class Validation:
    """DE beside the two exact solvers, as `validate` gives it."""

    loss: Comparison
    """The cross-entropy with weight decay on all rows: that of `de`, `exact` and the `bound`."""
    errors: Comparison
    """The same three figures for the number of training errors on a sample of the rows."""
    reading: ReadingRecord | None = field(default=None, repr=False)
    """How the table was read."""

    method = "de"

    @property
    def status(self) -> str:
        """It is "optimal" if DE is proved to have reached both minima, and otherwise "feasible"."""
        reached = abs(self.loss.de - self.loss.bound) < SAME_LOSS
        reached = reached and self.errors.de == self.errors.bound
        return "optimal" if reached else "feasible"

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame with a row for the loss and a row for the errors."""
        loss, errors = self.loss.to_dict(), self.errors.to_dict()
        rows = [["loss", *loss.values()], ["errors", *errors.values()]]
        return Sheet("Validation", ["minimised", *loss], rows).to_frame()

    def to_dict(self) -> dict[str, Any]:
        """Return what `nnclassify validate --json` prints."""
        reading = self.reading and self.reading.to_dict()
        parts = {"loss": self.loss.to_dict(), "errors": self.errors.to_dict()}
        return {"status": self.status, "method": self.method, **parts, "reading": reading}


def validate(
    data: Dataset,
    *,
    rows: int = 60,
    weight_decay: float | None = None,
    algorithm: AlgorithmLike | None = None,
    seed: int | None = None,
    time_limit: float | Deadline | None = TIME_LIMIT,
    max_evals: int | None = None,
) -> Validation:
    """Compare DE with exact solvers, on a network without a hidden layer.

    DE's loss is compared with the convex optimum, and its number of errors on a sample with the
    fewest that a MILP finds. Neither side sees the other's answer.

    Args:
        data: The rows, as `read_dataset` gives them.
        rows: The size of the sample on which the errors are counted.
        weight_decay: The penalty on large weights in the loss.
        algorithm: A name from `desuite algorithms`, or an algorithm object.
        seed: The seed of the searches and of the sample.
        time_limit: The most seconds for both comparisons together, or a `Deadline`.
        max_evals: The most evaluations in each of the two searches.

    Returns:
        Both comparisons. Losses count as equal if they agree to six decimals.

    Raises:
        InputError: A setting is out of range, or the sample is larger than the MILP can take.
    """
    require_count("rows", rows, 2)
    check_limit(min(rows, len(data)), MAX_EXACT_ROWS, "rows for the MILP", "give fewer with --rows")
    deadline = Controls(seed=seed, time_limit=time_limit, max_evals=max_evals).start()
    linear: dict[str, Any] = {"hidden": (), "algorithm": algorithm, "max_evals": max_evals or EVALS}
    smooth = Settings.of(**linear, weight_decay=weight_decay)
    counted = Settings.of(
        **linear,
        objective="accuracy",
        weight_decay=0,
        tuning={**ALL_WEIGHTS_TUNING, "population_size": ERROR_POPULATION},
    )
    restarting = Restarts(algorithm=counted.tuned_algorithm(), patience=ERROR_PATIENCE)
    counted = replace(counted, algorithm=restarting)
    loss = _compare_loss(data, smooth, seed, deadline.share(LOSS_SHARE))
    sample = data.take(_stratified_sample(data.labels, rows, np.random.default_rng(seed)))
    return Validation(loss, _compare_errors(sample, counted, seed, deadline), data.reading)


def _compare_loss(
    data: Dataset, settings: Settings, seed: int | None, deadline: Deadline
) -> Comparison:
    training = fit(data, settings, seed, deadline.share(SHARE_BESIDE_LBFGS))
    _, problem = pose(data, settings)
    optimum = convex_optimum(problem, deadline)
    exact = optimum.losses[-1] if optimum.losses else None
    bound = convex_bound(problem, optimum.weights)
    return Comparison(len(data), training.evaluations, training.loss, exact, bound)


def _compare_errors(
    data: Dataset, settings: Settings, seed: int | None, deadline: Deadline
) -> Comparison:
    training = fit(data, settings, seed, deadline.share(SHARE_BESIDE_MILP))
    _, problem = pose(data, settings)
    weights, bound = fewest_errors(problem, deadline)
    exact = None
    if weights is not None:  # counted afresh, and not taken on the solver's word
        answers = decisions(problem.network.forward(weights, problem.inputs)[-1])
        exact = len(data) - round(problem.counts[answers, np.arange(problem.rows)].sum())
    return Comparison(len(data), training.evaluations, training.scores.errors, exact, bound)


def _stratified_sample(labels: Ints, size: int, rng: np.random.Generator) -> Ints:
    """A row of each class first, and then rows in proportion."""
    turn = np.empty(len(labels))
    for label in np.unique(labels):
        members = rng.permutation(np.flatnonzero(labels == label))
        turn[members] = np.arange(len(members)) / len(members)
    return np.sort(turn.argsort(kind="stable")[:size])
