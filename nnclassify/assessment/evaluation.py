"""Stratified cross-validation, beside baselines on the same folds."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from sklearn.model_selection import StratifiedKFold

from ...core.allowance import Allowance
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
from .baselines import Answers, baseline_answers
from .importance import Importance, measure_for, ranked, shuffle_losses

if TYPE_CHECKING:
    from pandas import DataFrame

OURS = "network"
BASELINES_SHARE = 0.6
"""The baselines get at most this share of a fold's time, and the network the rest."""


@dataclass(frozen=True)
class Performance:
    """How one classifier did on rows that it had not seen.

    Attributes:
        folds: The scores on each fold.
        seconds: The time of training, summed over the folds.
        cut_short: Whether the time limit ended its training on any fold.
    """

    folds: list[Scores] = field(repr=False)
    seconds: float
    cut_short: bool = False

    @property
    def accuracy(self) -> float:
        """The mean over the folds."""
        return float(np.mean([fold.accuracy for fold in self.folds]))

    @property
    def accuracy_sd(self) -> float:
        """The standard deviation of the accuracy over the folds."""
        return float(np.std([fold.accuracy for fold in self.folds], ddof=1))

    @property
    def pooled(self) -> Scores:
        """All folds' answers together, since one fold may hold no row of a small class."""
        confusion = np.sum([fold.confusion for fold in self.folds], axis=0)
        return Scores(self.folds[0].classes, confusion, self.folds[0].costs)

    def to_dict(self) -> dict[str, Any]:
        """Give the figures as the command's JSON has them.

        Returns:
            The pooled scores, the accuracy of each fold, their mean and spread, and the time.
        """
        return self.pooled.to_dict() | {
            "accuracy": self.accuracy,
            "accuracy_sd": self.accuracy_sd,
            "fold_accuracies": [fold.accuracy for fold in self.folds],
            "seconds": self.seconds,
            "cut_short": self.cut_short,
        }


@dataclass(frozen=True)
class Evaluation:
    """How the network and the baselines did on held-out rows, as `evaluate` gives it.

    Attributes:
        network: The network's scores.
        baselines: Those of the others, by the names "majority", "logistic", "mlp" and "trees".
        trainings: The network's training on each fold.
        notes: Warnings about the figures, in words.
        importance: The columns, the one that matters most first, if that was asked for.
    """

    network: Performance
    baselines: dict[str, Performance]
    trainings: list[Training] = field(repr=False)
    notes: list[str]
    importance: list[Importance] = field(default_factory=list, repr=False)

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
        """It is "optimal" if the weights of every fold are proved, and otherwise "feasible"."""
        proved = all(training.status == "optimal" for training in self.trainings)
        return "optimal" if proved else "feasible"

    @property
    def method(self) -> str:
        """What found the weights, as in `Training`."""
        return max((training.method for training in self.trainings), key=len)

    def to_frame(self) -> "DataFrame":
        """Set the network and the baselines side by side.

        Returns:
            A table with a row for each classifier.
        """
        return self.to_frames()["Classifiers"]

    def to_frames(self) -> dict[str, "DataFrame"]:
        """Give all the figures as tables.

        Returns:
            The tables "Classifiers", "Classes", "Confusion" and, if measured, "Importance".
        """
        keys = ["accuracy", "accuracy_sd", "balanced_accuracy", "f1", "cost", "seconds"]
        performances = {OURS: self.network, **self.baselines}
        rows = [[name, *map(each.to_dict().get, keys)] for name, each in performances.items()]
        sheets = [Sheet("Classifiers", ["classifier", *keys], rows), *self.network.pooled.sheets()]
        if self.importance:
            sheets.append(Sheet("Importance", Importance._fields, self.importance))
        return to_frames(sheets)

    def to_dict(self) -> dict[str, Any]:
        """Give the figures as plain values.

        Returns:
            What `nnclassify evaluate --json` prints. Its `settings` are those of the first fold.
        """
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
    time: Allowance


class _Outcome(NamedTuple):
    training: Training
    results: dict[str, Performance]
    """Each classifier's result on this one fold."""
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
    """Train on all folds but one and test on that one, for each fold.

    Args:
        data: The rows, as `read_dataset` gives them.
        folds: The number of folds.
        fold_seed: The folds are ``StratifiedKFold(folds, shuffle=True, random_state=fold_seed)``.
        baselines: Also run the majority class, logistic regression, an MLP and boosted trees.
        importance: Also rank the columns by what shuffling each costs on the held-out rows.
        seed: The seed of the searches and the shuffles.
        time_limit: The most seconds for all the folds together, with their baselines.
        workers: A number of processes (-1 for all cores), an executor or a Dask client.
        progress: Gets the number of folds that are done.
        settings: As for `train`; `max_evals` is for each fold.

    Returns:
        The scores of the network and of the baselines.

    Raises:
        InputError: The classes are too small for the folds, or as for `train`.
    """
    chosen = Settings.of(**settings)
    notes = _check_folds(data, folds)
    deadline = Controls(seed=seed, time_limit=time_limit).start()
    times = Allowance.of(deadline.seconds).divided(folds, width_of(workers))
    seeds = np.random.SeedSequence(seed).generate_state(folds).tolist()
    splits = _stratified(data.labels, folds, fold_seed)
    tasks = [
        _Fold(*split, own, time) for split, own, time in zip(splits, seeds, times, strict=True)
    ]
    done = {}
    run_fold = partial(_run_fold, data, chosen, baselines, importance)
    for position, outcome in completed(run_fold, tasks, workers):
        done[position] = outcome
        if progress is not None:
            progress(len(done))
    trainings, results, losses = zip(*(done[position] for position in range(folds)), strict=True)
    performances = {name: _joined([each[name] for each in results]) for name in results[0]}
    if performances[OURS].cut_short:
        notes.append("The time limit ended the network's training; with more it may do better.")
    ranking = ranked(list(data.columns), losses) if importance else []
    return Evaluation(performances.pop(OURS), performances, list(trainings), notes, ranking)


def _joined(parts: list[Performance]) -> Performance:
    folds = [fold for part in parts for fold in part.folds]
    seconds = sum(part.seconds for part in parts)
    return Performance(folds, seconds, any(part.cut_short for part in parts))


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
    data: Dataset, settings: Settings, baselines: bool, importance: bool, fold: _Fold
) -> _Outcome:
    deadline = fold.time.start()
    seen, unseen = data.take(fold.training), data.take(fold.test)
    others = baseline_answers(seen, unseen, deadline.share(BASELINES_SHARE)) if baselines else {}
    due = (1 - BASELINES_SHARE) * deadline.seconds  # A baseline's first iteration may overrun.
    own = deadline.share() if deadline.remaining >= due else Deadline(due)
    training, cut_short = fit(seen, settings, fold.seed, own), own.expired
    model, costs = training.model, training.scores.costs
    said = model.probabilities(unseen.columns, len(unseen)).argmax(axis=1)
    ours = Answers(said, training.seconds, cut_short)
    results = {
        name: Performance([Scores.of(data.classes, unseen.labels, said, costs)], spent, cut)
        for name, (said, spent, cut) in {OURS: ours, **others}.items()
    }
    losses = np.empty(0)
    if importance:
        rng = np.random.default_rng(fold.seed)
        losses = shuffle_losses(model, unseen, measure_for(settings.objective), costs, rng)
    return _Outcome(training, results, losses)
