"""What a user would otherwise run: scikit-learn's classifiers, on filled and scaled inputs."""

import time
import warnings
from collections.abc import Iterator

from sklearn.dummy import DummyClassifier
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from threadpoolctl import threadpool_limits

from ...core.arrays import Ints
from ..dataset import Dataset
from ..encoding import encode, fit_features


def baseline_answers(training: Dataset, test: Dataset) -> Iterator[tuple[str, Ints, float]]:
    """Each baseline's name, its answers for the test rows, and the seconds that it trained."""
    features = fit_features(training.columns, training.labels, training.weights)
    inputs, unseen = (encode(features, part.columns, len(part)) for part in (training, test))
    columns = slice(-1 if features else None)  # They bring their own biases.
    inputs, unseen = inputs[:, columns].astype(float), unseen[:, columns].astype(float)
    can_stop_early = 1 not in training.sizes  # Its held-out rows need two of each class.
    for name, classifier in {
        "majority": DummyClassifier(),
        "logistic": LogisticRegression(max_iter=1000),
        "mlp": MLPClassifier(max_iter=1000, random_state=0),
        "trees": HistGradientBoostingClassifier(random_state=0).set_params(
            early_stopping="auto" if can_stop_early else False
        ),
    }.items():
        started = time.perf_counter()
        with warnings.catch_warnings(), threadpool_limits(1):  # The network has one thread too.
            warnings.simplefilter("ignore", ConvergenceWarning)
            warnings.filterwarnings("error", "Training interrupted")  # The MLP swallows Ctrl-C.
            try:
                classifier.fit(inputs, training.labels)
            except UserWarning:
                raise KeyboardInterrupt from None
            seconds = time.perf_counter() - started
            answers = classifier.predict(unseen)
        yield name, answers, seconds
