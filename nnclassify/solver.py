"""Training: from labelled rows to a model."""

import sys
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from ..core.arrays import Floats
from ..core.clock import Deadline
from ..core.controls import Controls
from ..core.errors import InputError
from ..datasets import Sheet, to_frames
from .dataset import Dataset
from .encoding import Feature, encode, fit_features, input_count
from .exact.convex import PROVED_GAP, convex_bound, convex_optimum
from .exact.gradient import Descent, descend, loss_and_gradient
from .growth.grow import Growth, grow
from .growth.schedule import Round
from .limits import MAX_CLASSES, MAX_VALUES, MAX_WEIGHTS, check_limit
from .model import Model
from .network import Network
from .objectives import Objective
from .problem import Problem, distinct_examples
from .scores import Scores
from .search.all_weights import AllWeights, Phase, Progress
from .settings import AUTO, POLISH_EVALS, POLISH_SHARE, Settings
from .units import GrownNetwork

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..datasets import ReadingRecord


@dataclass(frozen=True)
class Training:
    """A model, and how it came about, as `train` gives it."""

    model: Model
    """The trained classifier, for `predict` and `save_model`."""
    status: Literal["optimal", "feasible"]
    """Only the method "exact" proves that no weights have a smaller loss."""
    method: str
    """What found the weights: "de", "convex" and "gradient" joined by "+", or "exact"."""
    loss: float
    """The objective's value on the training rows, with the weight decay."""
    scores: Scores
    """The scores on the training rows. They flatter the model, and `evaluate` gives fair ones."""
    seconds: float
    """How long the training took."""
    settings: Settings
    """The settings that were asked for. `settled` adds those that the training chose."""
    phases: list[Phase] = field(repr=False)
    """The method, the rows and the evaluations of each phase of the training."""
    growth: Growth | None = field(default=None, repr=False)
    """How the width and the decay were chosen, if `hidden` was "auto"."""
    reading: "ReadingRecord | None" = field(default=None, repr=False)
    """How the table was read."""

    @property
    def evaluations(self) -> int:
        """The evaluations of a unit's gain, and of the loss with or without its gradient."""
        return sum(phase.evaluations for phase in self.phases)

    @property
    def settled(self) -> dict[str, Any]:
        """The settings, with the width and the decay that were chosen."""
        chosen = {"hidden": list(self.model.network.hidden)}
        decay = {} if self.growth is None else {"weight_decay": self.growth.decay}
        return self.settings.to_dict() | chosen | decay

    def to_dict(self) -> dict[str, Any]:
        """Return what `nnclassify train --json` prints."""
        return {
            "status": self.status,
            "method": self.method,
            "target": self.model.target,
            "features": [feature.name for feature in self.model.features],
            "weights": self.model.network.size,
            "loss": self.loss,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "settings": self.settled,
            "training": self.scores.to_dict(),
            "phases": [
                {"method": phase.method, "rows": phase.rows, "evaluations": phase.evaluations}
                for phase in self.phases
            ],
            "growth": self.growth and self.growth.to_dict(),
            "reading": self.reading and self.reading.to_dict(),
        }

    def to_frame(self) -> "DataFrame":
        """Return a DataFrame of the precision, recall and F1 of each class on the training rows."""
        return self.to_frames()["Classes"]

    def to_frames(self) -> dict[str, "DataFrame"]:
        """Return the DataFrames "Classes" and "Confusion", and for a grown network "Growth"."""
        sheets = self.scores.sheets()
        if self.growth is not None:
            sheets.append(Sheet("Growth", Round._fields, self.growth.rounds))
        return to_frames(sheets)


class _Fitted(NamedTuple):
    features: tuple[Feature, ...]
    network: Network | GrownNetwork
    weights: Floats
    loss: float
    method: str
    phases: list[Phase]
    proved: bool = False
    growth: Growth | None = None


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
        data: The rows, as `read_dataset` gives them.
        seed: The same seed gives the same model, unless the time limit ends the search.
        time_limit: The most seconds, or a `Deadline`.
        workers: Threads for a large table; -1 for all cores. They do not change the result.
        progress: A function that gets the share of the work that is done, and the loss. While a
            network grows, it gets the held-out error in place of the loss.
        **settings: `preset`, `hidden`, `activation`, `objective`, `costs`, `weight_decay`,
            `polish`, `algorithm` and `max_evals` are as for `DEClassifier`. `method` is "auto",
            "de" for one search of all the weights, or "exact" for a network with no hidden layer.

    Returns:
        The model, with its loss, its scores and the record of its training.

    Raises:
        InputError: A setting is out of range, there is one class only, or a limit is passed.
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
    """Do the work of `train`, once its arguments have been checked."""
    started = deadline.elapsed
    find = _grown if settings.hidden == AUTO else _of_given_shape
    # The matrices are small, so BLAS's own threads would only get in each other's way.
    with _libraries().limit(limits=1, user_api="blas"):
        found = find(data, settings, np.random.default_rng(seed), deadline, threads, progress)
        model = Model(
            data.target, data.classes, data.layout, found.features, found.network, found.weights
        )
        answers = model.probabilities(data.columns, len(data)).argmax(axis=1)
    costs = settings.cost_matrix(len(data.classes))
    return Training(
        model=model,
        status="optimal" if found.proved else "feasible",
        method=found.method,
        loss=found.loss,
        scores=Scores.of(data.classes, data.labels, answers, costs),
        seconds=deadline.elapsed - started,
        settings=settings,
        phases=found.phases,
        growth=found.growth,
        reading=data.reading,
    )


def pose(data: Dataset, settings: Settings) -> tuple[tuple[Feature, ...], Problem]:
    """The encoding that the rows call for, and the function to minimise.

    A network that is to be grown starts with no hidden layer.
    """
    data.require_two_classes()
    classes, grows = len(data.classes), settings.hidden == AUTO
    features = fit_features(data.columns, data.labels, data.weights, data.notations, robust=grows)
    hidden = () if settings.hidden == AUTO else settings.hidden
    network = Network(input_count(features), hidden, classes, settings.activation)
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
    return features, Problem(inputs, counts, objective, network, settings.weight_decay or 0.0)


def _grown(
    data: Dataset,
    settings: Settings,
    rng: np.random.Generator,
    deadline: Deadline,
    threads: int,
    progress: Progress | None,
) -> _Fitted:
    features, problem = pose(data, settings)
    weights, loss, growth, spent = grow(problem, settings, rng, deadline, threads, progress)
    phases = [
        Phase(method, problem.rows, [(spent[method], loss)])
        for method in ("de", "convex", "gradient")
        if spent[method]
    ]
    # DE is named only if something that it found is in the model.
    parts = {"de": weights.groups or growth.aimed, "convex": True, "gradient": spent["gradient"]}
    method = "+".join(name for name, present in parts.items() if present)
    return _Fitted(features, weights.network, weights.vector, loss, method, phases, growth=growth)


def _of_given_shape(
    data: Dataset,
    settings: Settings,
    rng: np.random.Generator,
    deadline: Deadline,
    threads: int,
    progress: Progress | None,
) -> _Fitted:
    features, problem = pose(data, settings)
    if settings.method == "exact":
        descent = convex_optimum(problem, deadline, settings.max_evals)
        weights, phases = descent.weights, [_phase("exact", problem, descent)]
    else:
        weights, phases = _evolve(problem, settings, rng, deadline, threads, progress)
    loss = float(problem.losses(weights[None])[0])
    proved = settings.method == "exact" and loss - convex_bound(problem, weights) <= PROVED_GAP
    method = "+".join(dict.fromkeys(phase.method for phase in phases))
    return _Fitted(features, problem.network, weights, loss, method, phases, proved)


def _evolve(
    problem: Problem,
    settings: Settings,
    rng: np.random.Generator,
    deadline: Deadline,
    threads: int,
    progress: Progress | None,
) -> tuple[Floats, list[Phase]]:
    """DE, and then the polish if it is asked for."""
    budget, share = settings.max_evals, POLISH_SHARE if settings.polish else 0.0
    kept = min(POLISH_EVALS, int(share * (budget or sys.maxsize)))
    search = AllWeights(
        settings.tuned_algorithm(), rng, budget and budget - kept, threads, progress
    )
    weights = search.run(problem, deadline.share(1 - share))
    function = partial(loss_and_gradient, problem)
    descent = descend(function, weights, kept, deadline) if kept else Descent(weights)
    polish = [_phase("gradient", problem, descent)] if descent.losses else []
    return descent.weights, search.phases + polish


def _phase(method: str, problem: Problem, descent: Descent) -> Phase:
    return Phase(method, problem.rows, list(enumerate(descent.losses, 1)))


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
