"""Training as a scikit-learn estimator."""

from collections.abc import Mapping, Sequence
from typing import Any, Self, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, assert_all_finite, check_array, check_random_state, column_or_1d
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.registry import AlgorithmLike
from .dataset import Dataset
from .reading.frames import new_columns, training_columns
from .solver import train

_NUMBERS: dict[str, Any] = {
    "dtype": np.float64,
    "accept_sparse": "csr",
    "ensure_all_finite": "allow-nan",
}
_ANYTHING: dict[str, Any] = {"dtype": None, "ensure_all_finite": False}


class DEClassifier(ClassifierMixin, BaseEstimator):
    """A feed-forward network whose hidden weights differential evolution finds.

    It scales its inputs and fills in NaN itself. A data frame may hold categories, dates, and
    numbers written as text; what is assumed about them is given as a `UserWarning`.

    >>> from sklearn.datasets import load_iris
    >>> X, y = load_iris(return_X_y=True)
    >>> DEClassifier(max_evals=4000, random_state=0).fit(X, y).score(X, y) > 0.9
    True

    Args:
        hidden: "auto" grows one hidden layer for as long as held-out rows gain by it. Otherwise,
            the sizes of the hidden layers, or () for none; one search then finds every weight.
        preset: "default" or "thesis". It decides each argument that is left as `None`.
        activation: "tanh", "logistic" or "relu".
        objective: "cross-entropy", "squared-error", "accuracy", "balanced-accuracy", "f1", "cost".
        costs: The cost of giving a class (row) an answer (column), in the order of `classes_`.
        weight_decay: As 1 / C in `LogisticRegression`. With "auto", held-out rows choose it.
        polish: Finish with L-BFGS on the gradient.
        algorithm: A name from `desuite algorithms`, or an algorithm object.
        max_evals: The most evaluations of the loss. By default it follows from the table.
        time_limit: The most seconds.
        class_weight: "balanced", or a weight for each class by its label.
        random_state: A seed, or a `RandomState`.
        n_jobs: Threads for a large table; -1 for all cores. They do not change the result.
        categorical: Columns whose values are categories, even if they are numbers or dates. They
            are given by name, or as in scikit-learn by position from 0.
        numeric: Columns whose values are numbers, even if they look like ids or categories.

    Attributes:
        classes_: The labels, sorted.
        loss_: The loss of the weights that were found.
        loss_curve_: The least loss after each generation, and each step of the polish. For a
            grown network, the least held-out error after each round.
        n_evals_: How often the loss was evaluated.
        model_: What `save_model` writes, and `nnclassify predict` reads.
    """

    # An estimator that was pickled before these arguments existed has none of its own.
    categorical: Sequence[str | int] | None = None
    numeric: Sequence[str | int] | None = None

    def __init__(
        self,
        hidden: str | int | Sequence[int] = "auto",
        *,
        preset: str = "default",
        activation: str | None = None,
        objective: str | None = None,
        costs: ArrayLike | None = None,
        weight_decay: float | None = None,
        polish: bool = False,
        algorithm: AlgorithmLike | None = None,
        max_evals: int | None = None,
        time_limit: float | None = None,
        class_weight: str | Mapping[Any, float] | None = None,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = None,
        categorical: Sequence[str | int] | None = None,
        numeric: Sequence[str | int] | None = None,
    ) -> None:
        self.hidden = hidden
        self.preset = preset
        self.activation = activation
        self.objective = objective
        self.costs = costs
        self.weight_decay = weight_decay
        self.polish = polish
        self.algorithm = algorithm
        self.max_evals = max_evals
        self.time_limit = time_limit
        self.class_weight = class_weight
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.categorical = categorical
        self.numeric = numeric

    def fit(self, X: Any, y: Any, sample_weight: ArrayLike | None = None) -> Self:
        """Train the network.

        Args:
            X: An array, a sparse matrix or a DataFrame, with a row for each example.
            y: The label of each row.
            sample_weight: A row with a weight of 2 counts exactly as that row twice. Weights that
                are below 1 on average are taken as shares, and scaled up to a mean of 1.

        Returns:
            The estimator itself.

        Raises:
            ValueError: A setting, the data or a weight is wrong, or there is only one class.
        """
        declared = self.categorical is not None or self.numeric is not None
        self._text_columns = declared or isinstance(X, pd.DataFrame)  # An array may then hold text.
        frame = self._frame(X, y=y, reset=True)
        columns, notations = training_columns(frame, self.categorical, self.numeric)
        target = str(getattr(y, "name", None) or "label")
        y = column_or_1d(y, warn=True)
        assert_all_finite(y, input_name="y")
        check_consistent_length(frame, y)
        check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        weights = self._row_weights(y, labels, sample_weight)
        classes = tuple(map(str, self.classes_))
        data = Dataset("y", columns, labels, weights, classes, target, tuple(frame), (), notations)
        settings = self.get_params(deep=False)
        del settings["class_weight"], settings["categorical"], settings["numeric"]
        seed = check_random_state(settings.pop("random_state")).randint(2**31 - 1)
        workers = settings.pop("n_jobs") or 1
        training = train(data.take(np.flatnonzero(weights)), seed=seed, workers=workers, **settings)
        self.model_ = training.model
        self.loss_ = training.loss
        self.loss_curve_ = [loss for phase in training.phases for _, loss in phase.curve]
        if training.growth is not None:
            self.loss_curve_ = [each.error for each in training.growth.rounds if each.kept]
        self.n_evals_ = training.evaluations
        return self

    def predict_proba(self, X: Any) -> Floats:
        """Return the probability of each of `classes_` for each row.

        Args:
            X: Rows with the columns that `fit` was given.

        Raises:
            ValueError: The estimator has not been fitted, or the columns do not match.
        """
        check_is_fitted(self, "model_")
        frame = self._frame(X, reset=False)
        return self.model_.probabilities(new_columns(frame, self.model_.features), len(frame))

    def predict(self, X: Any) -> NDArray[Any]:
        """Return the likeliest class of each row.

        Args:
            X: Rows with the columns that `fit` was given.

        Raises:
            ValueError: The estimator has not been fitted, or the columns do not match.
        """
        answers = self.predict_proba(X).argmax(axis=1)
        return self.classes_[answers]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.non_deterministic = self.time_limit is not None
        return tags

    def _frame(self, X: Any, **checks: Any) -> pd.DataFrame:
        """`X` as a frame whose columns have the model's names, after scikit-learn's checks."""
        if isinstance(X, pd.DataFrame) and not X.empty:
            frame = X
        elif self._text_columns and not sparse.issparse(X):
            frame = pd.DataFrame(check_array(X, estimator=self, input_name="X", **_ANYTHING))
        else:
            numbers: Any = check_array(X, estimator=self, input_name="X", **_NUMBERS)
            frame = pd.DataFrame(numbers.toarray() if sparse.issparse(numbers) else numbers)
        validate_data(self, cast(Any, X), skip_check_array=True, **checks)
        numbered = [f"column {at}" for at in range(1, frame.shape[1] + 1)]
        frame = frame.set_axis(list(getattr(self, "feature_names_in_", numbered)), axis="columns")
        if frame.columns.has_duplicates:
            raise InputError("two columns of X have the same name; rename or drop one")
        return frame.reset_index(drop=True).infer_objects()

    def _row_weights(self, y: Any, labels: Any, sample_weight: ArrayLike | None) -> Floats:
        weights = np.ones(len(y)) if sample_weight is None else np.array(sample_weight, dtype=float)
        if weights.shape != y.shape or not ((weights >= 0) & (weights < 1e30)).all():
            raise InputError(f"sample_weight must be {len(y)} finite numbers, none below 0")
        if weights.any():
            weights /= min(weights[weights > 0].mean(), 1)
        if self.class_weight == "balanced":
            sizes = np.bincount(labels, weights)
            weights *= sizes.sum() / np.count_nonzero(sizes) / np.where(sizes, sizes, 1)[labels]
        else:
            weights *= compute_class_weight(self.class_weight, classes=self.classes_, y=y)[labels]
        if not weights.any() or (weights < 0).any():
            raise InputError("the weights of the rows must not be all zero, or below zero")
        return weights
