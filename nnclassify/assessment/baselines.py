"""What a user would otherwise run: scikit-learn's classifiers, on the inputs that ours gets."""

import time
import warnings
from collections.abc import Iterator

from sklearn.dummy import DummyClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from ...core.arrays import Ints
from ..dataset import Dataset
from ..encoding import Feature, encode


def baseline_answers(
    features: tuple[Feature, ...], training: Dataset, test: Dataset
) -> Iterator[tuple[str, Ints, float]]:
    """Each baseline's name, its answers for the test rows, and the seconds that it trained."""
    inputs, unseen = (encode(features, part.columns, len(part)) for part in (training, test))
    columns = slice(-1 if features else None)  # they bring their own biases
    inputs, unseen = inputs[:, columns].astype(float), unseen[:, columns].astype(float)
    for name, classifier in {
        "majority": DummyClassifier(),
        "logistic": LogisticRegression(max_iter=1000),
        "mlp": MLPClassifier(max_iter=1000, random_state=0),
    }.items():
        started = time.perf_counter()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            warnings.filterwarnings("error", "Training interrupted")  # the MLP swallows Ctrl-C
            try:
                classifier.fit(inputs, training.labels)
            except UserWarning:
                raise KeyboardInterrupt from None
        seconds = time.perf_counter() - started
        yield name, classifier.predict(unseen), seconds
