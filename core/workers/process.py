"""The program of a worker process. It is sent a function once, and then points."""

import sys
from collections.abc import Callable
from typing import Any

import cloudpickle

from ..arrays import Floats
from ..child import serve
from ..domain.calls import Function
from ..domain.scores import Failure
from .outcomes import outcomes
from .raised import Raised


class _Worker:
    def __init__(self) -> None:
        self._function: Function | None = None

    def __call__(self, report: Callable[[object], None], *message: Any) -> None:
        try:
            if self._function is None:
                pickled, sys.path[:] = message
                self._function = cloudpickle.loads(pickled)
                report("loaded")
                return
            for outcome in outcomes(self._call, *message):
                sys.stdout.flush()  # This process may be killed at any moment from now on.
                report(outcome)
        except BaseException as error:
            report(Raised.of(error))

    def _call(self, x: Floats) -> Any:
        assert self._function is not None
        try:
            return self._function(x)
        except SystemExit as request:
            raise Failure(f"it called sys.exit({request.code!r})") from None


if __name__ == "__main__":
    serve(_Worker(), prints=True)
