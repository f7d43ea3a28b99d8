"""A table's cells by column, from a list of rows or from a store that keeps numbers as arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, overload

from .cells import Row
from .notation import Plain, plain_floats

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_FEW_ROWS = 20
"""So many rows are made into text sooner than one whole column of a store is."""


class TextColumns:
    """The columns of rows that are held as text."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        self._plain: dict[int, Plain | None] = {}

    @cached_property
    def _columns(self) -> list[tuple[str, ...]]:
        return list(zip(*(cells for _, cells in self._rows), strict=True))

    def row_numbers(self) -> list[int]:
        return [row.number for row in self._rows]

    def cells(self, column: int) -> Sequence[str]:
        return self._columns[column] if self._rows else ()

    def plain(self, column: int) -> Plain | None:
        if column not in self._plain:
            self._plain[column] = plain_floats(self.cells(column))
        return self._plain[column]

    def take(self, rows: Sequence[int]) -> Sequence[Row]:
        return [self._rows[row] for row in rows]


class Store(ABC):
    """A large table, which makes its cells into text only when it is asked to."""

    numbers: "NDArray[np.int64]"
    """Each row's number in the file."""

    @abstractmethod
    def row(self, at: int) -> list[str]: ...

    @abstractmethod
    def cells(self, column: int) -> "NDArray[np.object_]": ...

    @abstractmethod
    def plain(self, column: int) -> Plain | None:
        """The column's numbers, if it has nothing else but missing values."""


class StoredRows(Sequence[Row]):
    """Some or all rows of a store. They are their own columns too, as `TextColumns` are."""

    def __init__(self, store: Store, picked: "NDArray[np.intp] | None" = None) -> None:
        self._store, self._picked = store, picked
        self._pick = slice(None) if picked is None else picked

    def __len__(self) -> int:
        return len(self._store.numbers if self._picked is None else self._picked)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        at = range(len(self))[index] if self._picked is None else int(self._picked[index])
        return Row(int(self._store.numbers[at]), self._store.row(at))

    def row_numbers(self) -> list[int]:
        return self._store.numbers[self._pick].tolist()

    def cells(self, column: int) -> Sequence[str]:
        if self._picked is not None and len(self._picked) <= _FEW_ROWS:
            return self._as_text.cells(column)
        return self._store.cells(column)[self._pick].tolist()

    @cached_property
    def _as_text(self) -> TextColumns:
        return TextColumns(self[:])

    def plain(self, column: int) -> Plain | None:
        import numpy as np

        if plain := self._store.plain(column):
            return Plain(np.asarray(plain.values)[self._pick], plain.mark)
        return None if self._picked is None else plain_floats(self.cells(column))

    def take(self, rows: Sequence[int]) -> "StoredRows":
        import numpy as np

        picked = np.arange(len(self)) if self._picked is None else self._picked
        return StoredRows(self._store, picked[np.asarray(rows, dtype=np.intp)])
