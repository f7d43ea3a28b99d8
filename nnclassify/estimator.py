"""Training as a scikit-learn estimator."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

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
from .encoding import Column
from .solver import train

_NUMBERS: dict[str, Any] = {
    "dtype": np.float64,
    "accept_sparse": "csr",
    "ensure_all_finite": "allow-nan",
}


class DEClassifier(ClassifierMixin, BaseEstimator):
    """A feed-forward network whose weights differential evolution finds.

    It scales its inputs and fills in NaN itself, and takes data frames with text columns.

    >>> from sklearn.datasets import load_iris
    >>> X, y = load_iris(return_X_y=True)
    >>> DEClassifier(max_evals=4000, random_state=0).fit(X, y).score(X, y) > 0.9
    True

    Args:
        hidden: The sizes of the hidden layers; () for none.
        preset: "default" or "thesis". It decides each argument that is left as `None`.
        activation: "tanh", "logistic" or "relu".
        objective: "cross-entropy", "squared-error", "accuracy", "balanced-accuracy", "f1", "cost".
        costs: The cost of giving a class (row) an answer (column), in the order of `classes_`.
        weight_decay: As 1 / C in `LogisticRegression`.
        polish: Finish with L-BFGS on the gradient.
        algorithm: A name from `desuite algorithms`, or an algorithm object.
        max_evals: The most evaluations of the loss. By default it follows from the sizes.
        time_limit: The most seconds.
        class_weight: "balanced", or a weight for each class by its label.
        random_state: A seed, or a `RandomState`.
        n_jobs: Threads for a large table; -1 for all cores. They do not change the result.

    Attributes:
        classes_: The labels, sorted.
        loss_: The loss of the weights that were found.
        loss_curve_: The least loss after each generation, and each step of the polish.
        n_evals_: How often the loss was evaluated.
        model_: What `save_model` writes, and `nnclassify predict` reads.
    """

    def __init__(
        self,
        hidden: int | Sequence[int] = (12,),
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

    def fit(self, X: Any, y: Any, sample_weight: ArrayLike | None = None) -> Self:
        """A row with a weight of 2 counts exactly as that row twice."""
        self._text_columns = _text_columns(X)
        columns, rows = self._columns(X, y=y, reset=True)
        target = str(getattr(y, "name", None) or "label")
        y = column_or_1d(y, warn=True)
        assert_all_finite(y, input_name="y")
        check_consistent_length(np.empty(rows), y)
        check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        weights = self._row_weights(y, labels, sample_weight)
        classes = tuple(map(str, self.classes_))
        data = Dataset("y", columns, labels, weights, classes, target, tuple(columns))
        settings = self.get_params(deep=False)
        del settings["class_weight"]
        seed = check_random_state(settings.pop("random_state")).randint(2**31 - 1)
        workers = settings.pop("n_jobs") or 1
        training = train(data.take(np.flatnonzero(weights)), seed=seed, workers=workers, **settings)
        self.model_ = training.model
        self.loss_ = training.loss
        self.loss_curve_ = [loss for phase in training.phases for _, loss in phase.curve]
        self.n_evals_ = training.evaluations
        return self

    def predict_proba(self, X: Any) -> Floats:
        check_is_fitted(self, "model_")
        return self.model_.probabilities(*self._columns(X, reset=False))

    def predict(self, X: Any) -> NDArray[Any]:
        answers = self.predict_proba(X).argmax(axis=1)
        return self.classes_[answers]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.non_deterministic = self.time_limit is not None
        return tags

    def _columns(self, X: Any, **checks: Any) -> tuple[dict[str, Column], int]:
        """The columns by name, and the number of rows."""
        if self._text_columns:
            validate_data(self, X, skip_check_array=True, **checks)
            frame = pd.DataFrame(X)
            columns = [
                _texts(cells) if at in self._text_columns else _numbers(cells)
                for at, (_, cells) in enumerate(frame.items())
            ]
        else:
            numbers: Any = check_array(X, estimator=self, input_name="X", **_NUMBERS)
            validate_data(self, X, skip_check_array=True, **checks)
            columns = list((numbers.toarray() if sparse.issparse(numbers) else numbers).T)
        numbered = [f"column {at}" for at in range(1, len(columns) + 1)]
        names = getattr(self, "feature_names_in_", numbered)
        return dict(zip(names, columns, strict=True)), len(columns[0])

    def _row_weights(self, y: Any, labels: Any, sample_weight: ArrayLike | None) -> Floats:
        weights = np.ones(len(y)) if sample_weight is None else np.array(sample_weight, dtype=float)
        if weights.shape != y.shape or not ((weights >= 0) & (weights < 1e30)).all():
            raise InputError(f"sample_weight must be {len(y)} finite numbers, none below 0")
        if self.class_weight == "balanced":
            sizes = np.bincount(labels, weights)
            weights *= sizes.sum() / np.count_nonzero(sizes) / np.where(sizes, sizes, 1)[labels]
        else:
            weights *= compute_class_weight(self.class_weight, classes=self.classes_, y=y)[labels]
        if not weights.any() or (weights < 0).any():
            raise InputError("the weights of the rows must not be all zero, or below zero")
        return weights


def _text_columns(X: Any) -> list[int]:
    """The positions of a data frame's columns that do not hold numbers."""
    kinds = X.infer_objects().dtypes if isinstance(X, pd.DataFrame) else []
    return [at for at, kind in enumerate(kinds) if not pd.api.types.is_numeric_dtype(kind)]


def _texts(cells: Any) -> Column:
    return np.array([None if pd.isna(cell) else str(cell) for cell in cells], dtype=object)


def _numbers(cells: Any) -> Column:
    return check_array(cells.to_numpy(float, na_value=np.nan), ensure_2d=False, **_NUMBERS)
