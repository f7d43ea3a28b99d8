"""Stratified cross-validation, beside baselines on the same folds."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from sklearn.model_selection import StratifiedKFold

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ...core.controls import Controls
from ...core.errors import InputError, require_count
from ...core.parallel import Workers, completed, width_of
from ...datasets import Sheet, to_frames
from ..dataset import Dataset
from ..scores import Scores
from ..settings import Settings
from ..solver import Training, fit
from .baselines import baseline_answers
from .importance import Importance, measure_for, ranked, shuffle_losses

if TYPE_CHECKING:
    from pandas import DataFrame

OURS = "network"


@dataclass(frozen=True)
class Performance:
    """How one classifier did on rows that it had not seen."""

    folds: list[Scores] = field(repr=False)
    seconds: float
    """Of training, summed over the folds."""

    @property
    def accuracy(self) -> float:
        """The mean over the folds."""
        return float(np.mean([fold.accuracy for fold in self.folds]))

    @property
    def accuracy_sd(self) -> float:
        return float(np.std([fold.accuracy for fold in self.folds], ddof=1))

    @property
    def pooled(self) -> Scores:
        """All folds' answers together, since one fold may hold no row of a small class."""
        confusion = np.sum([fold.confusion for fold in self.folds], axis=0)
        return Scores(self.folds[0].classes, confusion, self.folds[0].costs)

    def to_dict(self) -> dict[str, Any]:
        return self.pooled.to_dict() | {
            "accuracy": self.accuracy,
            "accuracy_sd": self.accuracy_sd,
            "fold_accuracies": [fold.accuracy for fold in self.folds],
            "seconds": self.seconds,
        }


@dataclass(frozen=True)
class Evaluation:
    """How the network and the baselines did on held-out rows, as `evaluate` gives it."""

    network: Performance
    baselines: dict[str, Performance]
    """By the names "majority", "logistic", "mlp" and "trees"."""
    trainings: list[Training] = field(repr=False)
    """One a fold."""
    notes: list[str]
    importance: list[Importance] = field(default_factory=list, repr=False)
    """The columns, the one that matters most first, if that was asked for."""

    @property
    def accuracy(self) -> float:
        """The network's mean over the folds."""
        return self.network.accuracy

    @property
    def importance_measure(self) -> str:
        """The score whose fall `importance` gives, or "cost" for the rise in a row's cost."""
        return measure_for(self.trainings[0].settings.objective)

    @property
    def status(self) -> str:
        proved = all(training.status == "optimal" for training in self.trainings)
        return "optimal" if proved else "feasible"

    @property
    def method(self) -> str:
        return max((training.method for training in self.trainings), key=len)

    def to_frame(self) -> "DataFrame":
        """The network and the baselines side by side."""
        return self.to_frames()["Classifiers"]

    def to_frames(self) -> dict[str, "DataFrame"]:
        """The tables "Classifiers", "Classes", "Confusion" and, if measured, "Importance"."""
        keys = ["accuracy", "accuracy_sd", "balanced_accuracy", "f1", "cost", "seconds"]
        performances = {OURS: self.network, **self.baselines}
        rows = [[name, *map(each.to_dict().get, keys)] for name, each in performances.items()]
        sheets = [Sheet("Classifiers", ["classifier", *keys], rows), *self.network.pooled.sheets()]
        if self.importance:
            sheets.append(Sheet("Importance", Importance._fields, self.importance))
        return to_frames(sheets)

    def to_dict(self) -> dict[str, Any]:
        """What `nnclassify evaluate --json` prints. `settings` are those of the first fold."""
        reading = self.trainings[0].reading
        return {
            "status": self.status,
            "method": self.method,
            "target": self.trainings[0].model.target,
            "folds": len(self.trainings),
            **self.network.to_dict(),
            "evaluations": sum(training.evaluations for training in self.trainings),
            "settings": self.trainings[0].settled,
            "baselines": {name: each.accuracy for name, each in self.baselines.items()},
            "baseline_details": {name: each.to_dict() for name, each in self.baselines.items()},
            "importance": [each._asdict() for each in self.importance],
            "importance_measure": self.importance_measure,
            "reading": reading and reading.to_dict(),
        }


class _Fold(NamedTuple):
    training: Ints
    test: Ints
    seed: int


class _Outcome(NamedTuple):
    training: Training
    results: dict[str, tuple[Scores, float]]
    """Each classifier's scores and seconds."""
    shuffle_losses: Floats


def evaluate(
    data: Dataset,
    *,
    folds: int = 10,
    fold_seed: int = 0,
    baselines: bool = True,
    importance: bool = False,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    workers: Workers = 1,
    progress: Callable[[int], object] | None = None,
    **settings: Any,
) -> Evaluation:
    """Train on all folds but one and test on that one, for each fold, and return an `Evaluation`.

    Args:
        data: The rows, as `read_dataset` gives them.
        folds: The number of folds.
        fold_seed: The folds are ``StratifiedKFold(folds, shuffle=True, random_state=fold_seed)``.
        baselines: Also run the majority class, logistic regression, an MLP and boosted trees.
        importance: Also rank the columns by what shuffling each costs on the held-out rows.
        seed: The seed of the searches and the shuffles.
        time_limit: The most seconds for all the searches together. The baselines come on top.
        workers: A number of processes (-1 for all cores), an executor or a Dask client.
        progress: Gets the number of folds that are done.
        settings: As for `train`; `max_evals` is for each fold.

    Raises:
        InputError: The classes are too small for the folds, or as for `train`.
    """
    chosen = Settings.of(**settings)
    notes = _check_folds(data, folds)
    deadline = Controls(seed=seed, time_limit=time_limit).start()
    seconds = deadline.seconds / math.ceil(folds / width_of(workers))
    seeds = np.random.SeedSequence(seed).generate_state(folds).tolist()
    splits = _stratified(data.labels, folds, fold_seed)
    tasks = [_Fold(*split, own) for split, own in zip(splits, seeds, strict=True)]
    done = {}
    run_fold = partial(_run_fold, data, chosen, seconds, baselines, importance)
    for position, outcome in completed(run_fold, tasks, workers):
        done[position] = outcome
        if progress is not None:
            progress(len(done))
    trainings, results, losses = zip(*(done[position] for position in range(folds)), strict=True)
    performances = {
        name: Performance(
            [each[name][0] for each in results], sum(each[name][1] for each in results)
        )
        for name in results[0]
    }
    ranking = ranked(list(data.columns), losses) if importance else []
    return Evaluation(performances.pop(OURS), performances, list(trainings), notes, ranking)


def _check_folds(data: Dataset, folds: int) -> list[str]:
    """Refuse folds that cannot be made, and warn of classes that some folds will lack."""
    require_count("the number of folds", folds, 2)
    data.require_two_classes()
    *_, second, largest = np.sort(data.sizes)
    if second < 2:
        raise InputError(f"{data.name}: folds need two classes with at least 2 rows each")
    if largest < folds:
        raise InputError(
            f"{data.name}: {folds} folds need a class of {folds} rows, but the largest has "
            f"{largest}; give --folds {second}"
        )
    return [
        f"{data.name}: the class {name!r} has only {size} row{'s' * (size > 1)}, fewer than the "
        f"{folds} folds, so some folds do not test it and its figures are rough"
        for name, size in zip(data.classes, data.sizes.tolist(), strict=True)
        if 0 < size < folds
    ]


def _stratified(labels: Ints, folds: int, seed: int) -> list[tuple[Ints, Ints]]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The least populated class|The number of unique classes")
        return list(StratifiedKFold(folds, shuffle=True, random_state=seed).split(labels, labels))


def _run_fold(
    data: Dataset,
    settings: Settings,
    seconds: float,
    baselines: bool,
    importance: bool,
    fold: _Fold,
) -> _Outcome:
    seen, unseen = data.take(fold.training), data.take(fold.test)
    training = fit(seen, settings, fold.seed, Deadline(seconds))
    model, costs = training.model, training.scores.costs
    answers = model.probabilities(unseen.columns, len(unseen)).argmax(axis=1)
    entries = [(OURS, answers, training.seconds)]
    if baselines:
        entries += baseline_answers(seen, unseen)
    results = {
        name: (Scores.of(data.classes, unseen.labels, said, costs), spent)
        for name, said, spent in entries
    }
    losses = np.empty(0)
    if importance:
        rng = np.random.default_rng(fold.seed)
        losses = shuffle_losses(model, unseen, measure_for(settings.objective), costs, rng)
    return _Outcome(training, results, losses)
