"""Training: from labelled rows to a model."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from ..core.arrays import Floats
from ..core.clock import Deadline
from ..core.controls import Controls
from ..core.errors import InputError
from .dataset import Dataset
from .encoding import Feature, encode, fit_features, input_count
from .exact.convex import PROVED_GAP, convex_bound, convex_optimum
from .exact.gradient import Descent, descend
from .limits import MAX_CLASSES, MAX_VALUES, MAX_WEIGHTS, check_limit
from .model import Model
from .network import Network
from .objectives import Objective
from .problem import Problem, distinct_examples
from .scores import Scores
from .search.all_weights import AllWeights, Phase, Progress
from .settings import Settings

POLISH_EVALS = 500
POLISH_SHARE = 0.25
"""The polish gets at most this share of `max_evals`, and at least this share of the time."""


@dataclass(frozen=True)
class Training:
    """A model, and how it came about."""

    model: Model
    status: Literal["optimal", "feasible"]
    """Only the method "exact" proves that no weights have a smaller loss."""
    method: str
    """One of "de", "de+gradient" and "exact"."""
    loss: float
    scores: Scores
    """On the training rows, so they flatter; `evaluate` gives honest ones."""
    seconds: float
    settings: Settings
    phases: list[Phase] = field(repr=False)

    @property
    def evaluations(self) -> int:
        """Of the loss, with or without its gradient."""
        return sum(phase.evaluations for phase in self.phases)

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "method": self.method,
            "target": self.model.target,
            "features": [feature.name for feature in self.model.features],
            "weights": self.model.network.size,
            "loss": self.loss,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "settings": self.settings.to_dict(),
            "training": self.scores.to_dict(),
            "phases": [
                {"method": phase.method, "rows": phase.rows, "evaluations": phase.evaluations}
                for phase in self.phases
            ],
        }


def train(
    data: Dataset,
    *,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    workers: int = 1,
    progress: Progress | None = None,
    **settings: Any,
) -> Training:
    """Fit a network to all the rows.

    >>> from desuite.nnclassify import read_dataset, train
    >>> train(read_dataset("uci:iris"), seed=1, max_evals=4000).scores.accuracy > 0.9
    True

    Args:
        seed: The same seed gives the same model, unless the time limit ends the search.
        time_limit: The most seconds.
        workers: Threads for a large table; -1 for all cores. They do not change the result.
        progress: Gets the share that is done, and the loss.
        settings: `preset`, `hidden`, `activation`, `objective`, `costs`, `weight_decay`, `polish`,
            `method`, `algorithm` and `max_evals`, as docs/nnclassify.md describes them.
    """
    controls = Controls(seed=seed, time_limit=time_limit, workers=workers)
    return fit(data, Settings.of(**settings), seed, controls.start(), controls.threads, progress)


def fit(
    data: Dataset,
    settings: Settings,
    seed: int | None,
    deadline: Deadline,
    threads: int = 1,
    progress: Progress | None = None,
) -> Training:
    """`train`, with its arguments settled."""
    started = deadline.elapsed
    features, problem = pose(data, settings)
    # The matrices are small, so BLAS's own threads would only get in each other's way.
    with _libraries().limit(limits=1, user_api="blas"):
        if settings.method == "exact":
            descent = convex_optimum(problem, deadline, settings.max_evals)
            weights, phases = descent.weights, [_phase("exact", problem, descent)]
        else:
            weights, phases = _evolve(problem, settings, seed, deadline, threads, progress)
        loss = float(problem.losses(weights[None])[0])
    proved = settings.method == "exact" and loss - convex_bound(problem, weights) <= PROVED_GAP
    model = Model(data.target, data.classes, data.layout, features, problem.network, weights)
    answers = model.probabilities(data.columns, len(data)).argmax(axis=1)
    return Training(
        model=model,
        status="optimal" if proved else "feasible",
        method="+".join(dict.fromkeys(phase.method for phase in phases)),
        loss=loss,
        scores=Scores.of(
            data.classes, data.labels, answers, settings.cost_matrix(len(data.classes))
        ),
        seconds=deadline.elapsed - started,
        settings=settings,
        phases=phases,
    )


def pose(data: Dataset, settings: Settings) -> tuple[tuple[Feature, ...], Problem]:
    """The encoding that the rows call for, and the function to minimise."""
    data.require_two_classes()
    classes = len(data.classes)
    features = fit_features(data.columns, data.labels, data.weights)
    network = Network(input_count(features), settings.hidden, classes, settings.activation)
    try:
        check_limit(classes, MAX_CLASSES, "classes", "merge the rare ones")
        check_limit(network.size, MAX_WEIGHTS, "weights", "use fewer columns or hidden units")
        values = len(data) * max(network.inputs, classes)
        check_limit(values, MAX_VALUES, "encoded values", "use fewer rows or columns")
    except InputError as error:
        raise InputError(f"{data.name}: {error}") from None
    inputs = encode(features, data.columns, len(data))
    inputs, counts = distinct_examples(inputs, data.labels, data.weights, classes)
    sizes = counts.sum(axis=1, dtype=float)
    objective = Objective.of(settings.objective, sizes, settings.cost_matrix(classes))
    return features, Problem(network, inputs, counts, objective, settings.weight_decay)


def _evolve(
    problem: Problem,
    settings: Settings,
    seed: int | None,
    deadline: Deadline,
    threads: int,
    progress: Progress | None,
) -> tuple[Floats, list[Phase]]:
    """DE, and then the polish if it is asked for."""
    budget, share = settings.max_evals, POLISH_SHARE if settings.polish else 0.0
    kept = min(POLISH_EVALS, int(share * (budget or 1e9)))
    rng = np.random.default_rng(seed)
    search = AllWeights(
        settings.tuned_algorithm(), rng, budget and budget - kept, threads, progress
    )
    weights = search.run(problem, deadline.share(1 - share))
    descent = descend(problem, weights, kept, deadline) if kept else Descent(weights)
    polish = [_phase("gradient", problem, descent)] if descent.losses else []
    return descent.weights, search.phases + polish


def _phase(method: str, problem: Problem, descent: Descent) -> Phase:
    return Phase(method, problem.rows, list(enumerate(descent.losses, 1)))


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
