"""Stratified cross-validation, beside baselines on the same folds."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.model_selection import StratifiedKFold

from ...core.arrays import Ints
from ...core.clock import Deadline
from ...core.controls import Controls
from ...core.errors import InputError, require_count
from ...core.parallel import Workers, completed, width_of
from ..dataset import Dataset
from ..scores import Scores
from ..settings import Settings
from ..solver import Training, fit
from .baselines import baseline_answers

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
    network: Performance
    baselines: dict[str, Performance]
    trainings: list[Training] = field(repr=False)
    """One a fold."""
    notes: list[str]

    @property
    def accuracy(self) -> float:
        return self.network.accuracy

    @property
    def status(self) -> str:
        proved = all(training.status == "optimal" for training in self.trainings)
        return "optimal" if proved else "feasible"

    @property
    def method(self) -> str:
        return max((training.method for training in self.trainings), key=len)

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "method": self.method,
            "target": self.trainings[0].model.target,
            "folds": len(self.trainings),
            **self.network.to_dict(),
            "evaluations": sum(training.evaluations for training in self.trainings),
            "settings": self.trainings[0].settings.to_dict(),
            "baselines": {name: each.accuracy for name, each in self.baselines.items()},
            "baseline_details": {name: each.to_dict() for name, each in self.baselines.items()},
        }


class _Fold(NamedTuple):
    training: Ints
    test: Ints
    seed: int


def evaluate(
    data: Dataset,
    *,
    folds: int = 10,
    fold_seed: int = 0,
    baselines: bool = True,
    seed: int | None = None,
    time_limit: float | Deadline | None = None,
    workers: Workers = 1,
    progress: Callable[[int], object] | None = None,
    **settings: Any,
) -> Evaluation:
    """Train on all folds but one and test on that one, for each fold.

    Args:
        fold_seed: The folds are ``StratifiedKFold(folds, shuffle=True, random_state=fold_seed)``.
        baselines: Also run the majority class, logistic regression and scikit-learn's MLP.
        seed: Of the searches.
        time_limit: The most seconds for all the searches together. The baselines come on top.
        workers: A number of processes (-1 for all cores), an executor or a Dask client.
        progress: Gets the number of folds that are done.
        settings: As for `train`; `max_evals` is for each fold.
    """
    chosen = Settings.of(**settings)
    notes = _check_folds(data, folds)
    deadline = Controls(seed=seed, time_limit=time_limit).start()
    seconds = deadline.seconds / math.ceil(folds / width_of(workers))
    seeds = np.random.SeedSequence(seed).generate_state(folds).tolist()
    splits = _stratified(data.labels, folds, fold_seed)
    tasks = [_Fold(*split, own) for split, own in zip(splits, seeds, strict=True)]
    done = {}
    run_fold = partial(_run_fold, data, chosen, seconds, baselines)
    for position, outcome in completed(run_fold, tasks, workers):
        done[position] = outcome
        if progress is not None:
            progress(len(done))
    trainings, results = zip(*(done[position] for position in range(folds)), strict=True)
    performances = {
        name: Performance(
            [each[name][0] for each in results], sum(each[name][1] for each in results)
        )
        for name in results[0]
    }
    return Evaluation(performances.pop(OURS), performances, list(trainings), notes)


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
    data: Dataset, settings: Settings, seconds: float, baselines: bool, fold: _Fold
) -> tuple[Training, dict[str, tuple[Scores, float]]]:
    """The training, and each classifier's scores and seconds."""
    seen, unseen = data.take(fold.training), data.take(fold.test)
    training = fit(seen, settings, fold.seed, Deadline(seconds))
    answers = training.model.probabilities(unseen.columns, len(unseen)).argmax(axis=1)
    entries = [(OURS, answers, training.seconds)]
    if baselines:
        entries += baseline_answers(training.model.features, seen, unseen)
    return training, {
        name: (Scores.of(data.classes, unseen.labels, said, training.scores.costs), spent)
        for name, said, spent in entries
    }
