"""Keeping the algorithms' own linear algebra on one thread.

Their matrices are too small to gain from more. And once OpenBLAS has woken its threads they spin
for a tenth of a second, which takes the cores from the objective and from the workers.
"""

import threading
from contextlib import ContextDecorator
from functools import cached_property

from threadpoolctl import LibController, ThreadpoolController


class _OneThread(ContextDecorator):
    """A block in which BLAS has one thread. It must neither call the objective nor yield.

    The setting belongs to the whole process, so the last block to end puts it back. This takes a
    few microseconds, which is several times less than threadpoolctl's own context does.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._blocks = 0
        self._limited: list[tuple[LibController, int]] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._blocks:
                counts = ((library, library.get_num_threads()) for library in self._libraries)
                self._limited = [(library, n) for library, n in counts if n and n > 1]
                for library, _ in self._limited:
                    library.set_num_threads(1)
            self._blocks += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._blocks -= 1
            if not self._blocks:
                for library, count in self._limited:
                    library.set_num_threads(count)

    @cached_property
    def _libraries(self) -> list[LibController]:
        """Those of NumPy and SciPy, which are loaded before any algorithm runs."""
        return ThreadpoolController().select(user_api="blas").lib_controllers


ONE_THREAD = _OneThread()
