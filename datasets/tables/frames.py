"""A pandas DataFrame as a table. pandas is imported only by those who already have a frame."""

import math
import sys
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeGuard

from .cells import UNREADABLE, Stored
from .columns import Store
from .notation import Plain, plain_floats

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from pandas import DataFrame


def is_frame(source: object) -> TypeGuard["DataFrame"]:
    """Return whether something is a pandas DataFrame, without importing pandas.

    Args:
        source: Any object.
    """
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


class FrameStore(Store):
    """A frame's rows, numbered from 1. An index that names them becomes the first column."""

    def __init__(self, frame: "DataFrame", errors_as_missing: bool) -> None:
        import numpy as np

        index = frame.index
        named = any(name is not None for name in index.names) or index.dtype.kind not in "iu"
        levels = range(index.nlevels if named else 0)
        self._series: list[Any] = [index.get_level_values(level).to_series() for level in levels]
        self._series += [series for _, series in frame.items()]
        self.names = [_heading(series.name) for series in self._series]
        self._blanked = UNREADABLE if errors_as_missing else frozenset()
        self.has_header = list(frame.columns) != list(range(frame.shape[1]))
        """False for the columns 0, 1, 2 that pandas gives to a table without a header."""
        if not self.has_header:
            self.names[len(levels) :] = [""] * frame.shape[1]
        self.numbers = np.arange(1, len(frame) + 1)
        self._cells = lru_cache(maxsize=2)(self._texts)

    def nominal(self) -> dict[int, tuple[str, ...]]:
        """The categorical columns, with their categories."""
        return {
            column: tuple(map(_text, series.cat.categories))
            for column, series in enumerate(self._series)
            if series.dtype.name == "category"
        }

    def row(self, at: int) -> list[str]:
        texts = (_text(series.iat[at]) for series in self._series)
        return ["" if text in self._blanked else text for text in texts]

    def cells(self, column: int) -> "NDArray[np.object_]":
        return self._cells(column)

    def plain(self, column: int) -> Plain | None:
        series = self._series[column]
        if series.dtype.kind in "iuf":
            return Plain(series.to_numpy(dtype=float, na_value=math.nan), None)
        return plain_floats(self.cells(column).tolist())

    def _texts(self, column: int) -> "NDArray[np.object_]":
        import numpy as np

        series = self._series[column]
        texts = map(_text, series.array if series.dtype.kind == "f" else series.tolist())
        return np.fromiter(("" if text in self._blanked else text for text in texts), dtype=object)


def _heading(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    texts = (str(part) for part in parts if part is not None)
    return " ".join(text for text in texts if not text.startswith("Unnamed: "))


def _text(value: Any) -> str:
    """A value as a workbook's cell would hold it."""
    if isinstance(value, str):
        return str(value).strip()
    if isinstance(value, bool | sys.modules["numpy"].bool_):
        return str(value).upper()
    if isinstance(value, Integral):
        return Stored(value)
    if isinstance(value, Real | Decimal) and math.isfinite(value):
        # A float32 has its own shortest digits. As a float, its 0.1 would be 0.100000001490116.
        exact = isinstance(value, Decimal) or getattr(value, "itemsize", 8) < 8
        return Stored(value if exact else f"{float(value):.15g}")
    if sys.modules["pandas"].isna(value) is True:
        return ""
    return str(value).removesuffix(" 00:00:00")
