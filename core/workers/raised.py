"""An exception on its way from a worker process to the caller."""

import traceback
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import cloudpickle


@dataclass(frozen=True)
class Raised:
    """It arrives even if the exception itself cannot be pickled, or cannot be unpickled."""

    pickled: bytes
    trace: str

    @classmethod
    def of(cls, error: BaseException) -> Self:
        pickled, trace = b"", "".join(traceback.format_exception(error)).rstrip()
        # Dask has tracebacks and earlier exceptions pickled too, and those may not load again.
        error.__traceback__ = error.__context__ = error.__cause__ = None
        with suppress(Exception):
            pickled = cloudpickle.dumps(error)
        return cls(pickled, trace)

    def error(self) -> BaseException:
        """Return the exception, with the worker's traceback as its cause."""
        cause = RuntimeError(f"in a worker process:\n{self.trace}")
        try:
            error = cloudpickle.loads(self.pickled)
        except Exception:  # Its class may take other arguments than it keeps.
            return cause
        error.__cause__ = cause
        return error
