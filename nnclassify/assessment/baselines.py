"""What a user would otherwise run: scikit-learn's classifiers, on filled and scaled inputs."""

import math
import warnings
from functools import cache
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from threadpoolctl import ThreadpoolController

from ...core.arrays import Floats, Ints
from ...core.clock import Deadline
from ..dataset import Dataset
from ..encoding import encode, fit_features

FIRST_ITERATIONS, FIRST_ROWS = {"logistic": 100, "trees": 1, "mlp": 1}, 1000
"""Under a time limit, a classifier gets so many iterations and rows before its pace is known."""
WORTH_REFITTING = 1.2
"""A further fit must have room for this many times the work of the last one."""


class Answers(NamedTuple):
    """What one classifier said of the test rows."""

    classes: Ints
    seconds: float
    """The time that it trained."""
    cut_short: bool = False
    """Whether the time limit ended its training."""


def baseline_answers(training: Dataset, test: Dataset, deadline: Deadline) -> dict[str, Answers]:
    """Return each baseline's answers, by its name."""
    features = fit_features(training.columns, training.labels, training.weights)
    inputs, unseen = (encode(features, part.columns, len(part)) for part in (training, test))
    columns = slice(-1 if features else None)  # They bring their own biases.
    inputs, unseen = inputs[:, columns].astype(float), unseen[:, columns].astype(float)
    can_stop_early = 1 not in training.sizes  # Its held-out rows need two of each class.
    classifiers = {
        "majority": DummyClassifier(),
        "logistic": LogisticRegression(max_iter=1000),
        "mlp": MLPClassifier(max_iter=1000, random_state=0),
        "trees": HistGradientBoostingClassifier(random_state=0).set_params(
            early_stopping="auto" if can_stop_early else False
        ),
    }
    found = {}
    with _libraries().limit(limits=1):  # The network has one thread too.
        for name, classifier in classifiers.items():
            time = deadline.share(1 / (len(classifiers) - len(found)))
            if name in FIRST_ITERATIONS and math.isfinite(time.seconds):
                first = FIRST_ITERATIONS[name]
                seconds, cut_short = _fit_within(classifier, inputs, training.labels, first, time)
            else:
                seconds, cut_short = _timed_fit(classifier, inputs, training.labels), False
            found[name] = Answers(classifier.predict(unseen), seconds, cut_short)
    return found


def _fit_within(
    classifier: Any, inputs: Floats, labels: Ints, iterations: int, deadline: Deadline
) -> tuple[float, bool]:
    """Fit afresh with more and more rows and iterations, since scikit-learn takes no time limit.

    Given time enough, the last fit is the one that there would be with no limit. This returns its
    seconds, and whether it was cut short.
    """
    most, count = classifier.max_iter, FIRST_ROWS
    while True:
        rows = _sample(labels, count)
        classifier.set_params(max_iter=iterations)
        seconds, used = _timed_fit(classifier, inputs[rows], labels[rows]), len(labels[rows])
        converged = iterations == most or np.max(classifier.n_iter_) < iterations
        if converged and used == len(labels):
            return seconds, False
        room = deadline.remaining / max(seconds, 1e-6)
        if room < WORTH_REFITTING:
            return seconds, True
        # Rows and iterations grow alike, and each takes the room that the other cannot use.
        count = min(math.ceil(used * max(math.sqrt(room), room * iterations / most)), len(labels))
        iterations = min(math.ceil(iterations * room * used / count), most)


def _sample(labels: Ints, count: int) -> Ints | slice:
    """Return about `count` rows in the classes' proportions, and at least two of each class."""
    if count >= len(labels):
        return slice(None)
    rng, share = np.random.default_rng(0), count / len(labels)
    classes = (rng.permutation(np.flatnonzero(labels == each)) for each in np.unique(labels))
    return np.sort(np.concatenate([rows[: max(round(share * len(rows)), 2)] for rows in classes]))


def _timed_fit(classifier: Any, inputs: Floats, labels: Ints) -> float:
    started = perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("error", "Training interrupted")  # The MLP swallows Ctrl-C.
        try:
            classifier.fit(inputs, labels)
        except UserWarning:
            raise KeyboardInterrupt from None
    return perf_counter() - started


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes longer than a small fit does."""
    return ThreadpoolController()
