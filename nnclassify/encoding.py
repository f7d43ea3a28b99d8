"""From columns of numbers, text or dates to a network's inputs. All is learnt from training rows.

Pickled estimators name these classes, so a field that is added needs a plain default.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats, Ints
from .network import Reals

Column = NDArray[Any]
"""Floats with NaN for a missing value, text objects with `None`, or `datetime64` with NaT."""
DateOrder = Literal["dmy", "mdy"]

MOST_CATEGORIES = 100
SIGNIFICANCE = 0.01
"""A doubtful input is made only if it goes with the class at this level, since inputs slow DE."""
FARTHEST = 1e4
"""An input is clipped at so many standard deviations, so that a wild value cannot overflow."""
HEAVY_TAILS = 6.0
"""A column with a larger kurtosis is squashed. A normal distribution has 3."""
LONGEST_CODE = 2
"""In a text this short, such as the genotype Aa, another case is another category."""
ROWS_FOR_ALL_PARTS = 1_000
"""With this many rows, every part of a date is an input, since it may matter beside another."""

_PLAIN_NUMBER = re.compile(r"(-?)0*([0-9]+)(?:(\.[0-9]*[1-9])0*|\.0*)?")


class Notation(NamedTuple):
    """How a column was written. New rows are brought into the same form."""

    unit: str | None = None
    date_order: DateOrder | None = None


@dataclass(frozen=True)
class NumberFeature:
    """A column of numbers: gaps get the median, and all is scaled to variance 1."""

    name: str
    fill: float
    mean: float
    scale: float
    flags_missing: bool
    knee: float = 0.0
    """If it is above 0, ``asinh((value - fill) / knee)`` is scaled in the value's place. That is
    straight near the median and a logarithm far from it."""
    unit: str | None = None
    """The unit of the training values: "" for none, and `None` if it is not known."""

    @classmethod
    def fit(
        cls, name: str, column: Floats, labels: Ints, weights: Floats, robust: bool = False
    ) -> Self | None:
        """With `robust`, heavy tails are squashed, and two values become two units apart."""
        known = ~np.isnan(column)
        if not known.any():
            return None
        fill = _median(column[known], weights[known])
        values = np.where(known, column, fill)
        low, high = values.min(), values.max()
        if low == high:
            return None if known.all() else cls(name, fill, fill, abs(fill) or 1.0, True)
        flags_missing = not known.all() and goes_with_class(known, labels, weights)
        feature = cls(name, fill, *_moments(values, weights), flags_missing)
        if not robust:
            return feature
        if ((values == low) | (values == high)).all():  # Its variance would blow a rare flag up.
            return replace(feature, scale=float(high / 2 - low / 2) or 1.0)
        if np.average(np.square(feature._scaled(values) ** 2), weights=weights) <= HEAVY_TAILS:
            return feature
        apart = values != fill
        knee = 2 * _median(np.abs(values[apart] / 2 - fill / 2), weights[apart])
        feature = replace(feature, knee=knee)
        mean, scale = _moments(feature._squashed(values), weights)
        return replace(feature, mean=mean, scale=scale)

    @property
    def width(self) -> int:
        return 1 + self.flags_missing

    def encode(self, column: Floats, out: Reals) -> None:
        missing = np.isnan(column)
        out[:, 0] = self._scaled(np.where(missing, self.fill, column))
        if self.flags_missing:
            out[:, 1] = missing

    def strangeness(self, values: Floats) -> float:
        """How many standard deviations from the training mean the typical one of `values` is."""
        known = values[~np.isnan(values)]
        return float(np.median(np.abs(self._scaled(known)))) if len(known) else 0.0

    def _squashed(self, values: Floats) -> Floats:
        if not self.knee:
            return values
        with np.errstate(over="ignore"):
            return np.arcsinh(((values - self.fill) / self.knee).clip(-1e300, 1e300))

    def _scaled(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return ((self._squashed(values) - self.mean) / self.scale).clip(-FARTHEST, FARTHEST)


@dataclass(frozen=True)
class TextFeature:
    """A column of text: an input for each category, less its share. Two categories share one.

    Being missing (`None`) may be a category. A text that is not listed counts as the listed one
    with the same `plain_spelling`. Otherwise it gives zeros, as the listed ones do on average.
    """

    name: str
    categories: tuple[str | None, ...]
    shares: tuple[float, ...]

    @classmethod
    def fit(cls, name: str, column: Column, labels: Ints, weights: Floats) -> Self | None:
        sizes: dict[str | None, float] = defaultdict(float)
        for category, weight in zip(column, weights.tolist(), strict=True):
            sizes[category] += weight
        _merge_spellings(sizes, column, labels, weights)
        if len(sizes) > 2 and None in sizes:
            missing = np.equal(column, np.array(None))
            if not goes_with_class(missing, labels, weights):
                del sizes[None]
        ranked = sorted(sizes, key=lambda category: (-sizes[category], category or ""))
        once = weights.min()  # A category that occurs once can only be learnt by heart.
        kept = [category for category in ranked[:MOST_CATEGORIES] if sizes[category] > once]
        kept = ranked if len(ranked) == 2 else kept
        total = sum(sizes[category] for category in kept)
        shares = tuple(sizes[category] / total for category in kept)
        return cls(name, tuple(kept), shares) if len(kept) > 1 else None

    @property
    def width(self) -> int:
        return 1 if len(self.categories) == 2 else len(self.categories)

    def position(self, text: str | None) -> int:
        """The place of a text among the categories, or -1."""
        if text in self._positions or text is None:
            return self._positions.get(text, -1)
        return self._positions.get(plain_spelling(text), -1)

    def encode(self, column: Column, out: Reals) -> None:
        count = len(self.categories)
        inputs = np.vstack([np.eye(count) - self.shares, np.zeros(count)])
        if count == 2:
            inputs = np.diff(inputs)
        positions = {text: self.position(text) for text in set(column)}
        out[:] = inputs[[positions[text] for text in column]]

    @cached_property
    def _positions(self) -> dict[str | None, int]:
        exact = {category: position for position, category in enumerate(self.categories)}
        plain = {plain_spelling(text): at for text, at in reversed(exact.items()) if text}
        return {**plain, **exact}


def _in_cycle(unit: str, cycle: str) -> Callable[[Column], Floats]:
    """A function that counts, say, the days ("D") since the start of each date's month ("M")."""
    return lambda dates: (
        (dates.astype(f"M8[{unit}]") - dates.astype(f"M8[{cycle}]")) / np.timedelta64(1, unit)
    )


def _weekday(dates: Column) -> Floats:
    return _in_cycle("D", "W")(dates + np.timedelta64(3, "D"))  # NumPy's weeks start on Thursday.


DATE_PARTS: dict[str, Callable[[Column], Floats]] = {
    "time": lambda dates: (dates - np.datetime64(0, "s")) / np.timedelta64(1, "D"),
    "month": _in_cycle("M", "Y"),
    "day": _in_cycle("D", "M"),
    "weekday": _weekday,
    "hour": lambda dates: _in_cycle("m", "D")(dates) / 60,
}


@dataclass(frozen=True)
class DateFeature:
    """Dates or times: the time itself, and its place in the year, month, week or day."""

    name: str
    parts: tuple[NumberFeature, ...]
    """Each is named by its key in `DATE_PARTS`."""
    date_order: DateOrder | None = None
    """How the training table wrote a date such as 03/04/2025, if it had any."""

    @classmethod
    def fit(cls, name: str, column: Column, labels: Ints, weights: Floats) -> Self | None:
        known = ~np.isnat(column)
        time = DATE_PARTS["time"](column)
        order = np.argsort(time[known])
        parts = [NumberFeature.fit("time", time, labels, weights)]
        for part, measure in list(DATE_PARTS.items())[1:]:
            values = measure(column)
            if (np.diff(values[known][order]) >= 0).all():
                continue  # It never starts again, so it tells no more than the time does.
            groups = np.nan_to_num(values, nan=-1).astype(int)
            if len(column) >= ROWS_FOR_ALL_PARTS or goes_with_class(groups, labels, weights):
                parts.append(NumberFeature.fit(part, values, labels, weights))
        return cls(name, tuple(filter(None, parts))) if parts[0] else None

    @property
    def width(self) -> int:
        return input_count(self.parts)

    def encode(self, column: Column, out: Reals) -> None:
        values = {part.name: DATE_PARTS[part.name](column) for part in self.parts}
        out[:] = encode(self.parts, values, len(column))[:, :-1]


Feature = NumberFeature | TextFeature | DateFeature


def fit_features(
    columns: Mapping[str, Column],
    labels: Ints,
    weights: Floats,
    notations: Mapping[str, Notation] | None = None,
    robust: bool = False,
) -> tuple[Feature, ...]:
    """A feature for each column that tells rows apart. `robust` is as for `NumberFeature.fit`."""
    features: list[Feature | None] = []
    for name, column in columns.items():
        unit, order = (notations or {}).get(name, Notation())
        if column.dtype == object:
            features.append(TextFeature.fit(name, column, labels, weights))
        elif column.dtype.kind == "M":
            dates = DateFeature.fit(name, column, labels, weights)
            features.append(dates and replace(dates, date_order=order))
        else:
            numbers = NumberFeature.fit(name, column, labels, weights, robust)
            features.append(numbers and replace(numbers, unit=unit))
    return tuple(filter(None, features))


def input_count(features: tuple[Feature, ...]) -> int:
    return sum(feature.width for feature in features)


def encode(features: tuple[Feature, ...], columns: Mapping[str, Column], rows: int) -> Reals:
    """A single-precision row of inputs for each example, ending in a 1 for the biases."""
    inputs = np.ones((rows, input_count(features) + 1), dtype=np.float32)
    start = 0
    for feature in features:
        feature.encode(columns[feature.name], inputs[:, start : start + feature.width])
        start += feature.width
    return inputs


def plain_spelling(text: str) -> str:
    """A text without what programs and typists vary: case, spacing, a full stop, 2.0 for 2."""
    text = " ".join(normalize("NFKC", text).casefold().split()).removesuffix(".")
    return "".join(number.groups("")) if (number := _PLAIN_NUMBER.fullmatch(text)) else text


def _merge_spellings(
    sizes: dict[str | None, float], column: Column, labels: Ints, weights: Floats
) -> None:
    """Give a text's weight to its commonest spelling, unless the classes tell the two apart."""
    usual: dict[str, str] = {}
    for text in sorted(filter(None, sizes), key=lambda text: (-sizes[text], text)):
        other = usual.setdefault(plain_spelling(text), text)
        if other == text or (len(text) <= LONGEST_CODE and text.isalpha()):
            continue
        rows = np.flatnonzero((column == text) | (column == other))
        if not goes_with_class(column[rows] == text, labels[rows], weights[rows]):
            sizes[other] += sizes.pop(text)


def _median(values: Floats, weights: Floats) -> float:
    if weights.min() == weights.max():  # Weights need a whole sort, which takes ten times as long.
        middle = (len(values) - 1) // 2
        return float(np.partition(values, middle)[middle])
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _moments(values: Floats, weights: Floats) -> tuple[float, float]:
    """The mean, and the standard deviation or else 1."""
    unit = np.abs(values).max()  # Dividing by it keeps the squares finite.
    mean = np.average(values / unit, weights=weights)
    spread = np.sqrt(np.average((values / unit - mean) ** 2, weights=weights))
    return float(mean * unit), float(spread * unit) or 1.0


def goes_with_class(groups: NDArray[Any], labels: Ints, weights: Floats) -> bool:
    """Pearson's chi-squared test of whether a row's group says something about its class."""
    from scipy.special import chdtrc  # Prediction does without SciPy, which is slow to load.

    places = [np.unique(each, return_inverse=True)[1] for each in (groups, labels)]
    seen = np.zeros([each.max() + 1 for each in places])
    np.add.at(seen, tuple(places), weights)
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
    freedom = (len(seen) - 1) * (seen.shape[1] - 1)
    statistic = ((seen - expected) ** 2 / expected).sum()
    return bool(freedom and chdtrc(freedom, statistic) < SIGNIFICANCE)
