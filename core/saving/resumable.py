"""A loop that can be copied, pickled, resumed from a checkpoint, or started from an earlier log."""

import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ..arrays import Floats, Ints
from ..batch import STRAY
from ..clock import Deadline
from ..domain.coding import Coding
from ..domain.memory import Memory, grid_size
from ..errors import InputError
from ..files import StrPath
from ..formats import Versions
from ..loop import Loop
from ..population import Population
from .checkpoint import Checkpoint
from .journal import Journal, Moment, Page, Since, Told
from .keeper import Keeper
from .log import Log
from .replay import replay, since
from .snapshot import Snapshot
from .warm_start import read_log

PICKLE_VERSIONS = Versions("pickled Optimizer", newest=1)
MOST_LEADERS = 50
"""The most points of an earlier log that lead the first population; two a variable and ten more
if that is fewer. They are alike if that run converged, so random points must stand beside them."""

Claim = tuple[Ints, Floats]
"""The rows of the batch that a user is evaluating, and their points."""

_REBUILT = [
    "_state",
    "_record",
    "_search",
    "_batch",
    "_shape",
    "_memory",
    "_journal",
    "_keeper",
    "_earlier",
]


class Resumable(Loop):
    """The loop, with what it takes to carry a run from one process to another."""

    def _equip(self, coding: Coding, sign: float, *, revisit: bool) -> None:
        self._coding = coding
        self._sign = sign
        """The loop minimises the objective times this."""
        self._learns = not revisit and not self._run.noisy and grid_size(coding.space) is not None
        self._memory = Memory(self._run, learns=True) if self._learns else None
        self._journal = Journal()
        self._keeper: Keeper | None = None
        """The journal, if it writes files."""
        self._earlier: Population | None = None
        """The evaluations of an earlier log, until they are confirmed."""
        self._asked: tuple[Ints | None, Floats] | None = None
        self._tickets: dict[int, Claim] = {}
        self._issued = 0

    def _keep(self, checkpoint: Checkpoint | None, log: StrPath | None) -> bool:
        """Write these files from here on. Return whether the checkpoint had a run to take up."""
        lines = None if log is None else Log(log, self._coding, self._sign)
        if checkpoint and lines and checkpoint.path.resolve() == lines.path.resolve():
            raise InputError(f"{log}: is named for both the checkpoint and the log")
        self._journal = self._keeper = keeper = Keeper(checkpoint, lines, self._since)
        if checkpoint is None or not checkpoint.path.exists():
            return False
        moment, contents = checkpoint.load()
        keeper.witnesses = contents.witnesses
        self._take_up(moment, contents.since)
        if lines is not None and contents.unlogged is not None:
            lines.make_good(*contents.unlogged)
        return True

    def _warm_start(self, path: StrPath) -> None:
        """Lead the first population with a log's best points, and hold its values in readiness."""
        run = self._run
        x, (f, g, h) = read_log(path, self._coding)
        try:
            earlier = self._scored(x, self._sign * f, g, h)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        earlier = self._best_first(earlier)
        _, firsts = np.unique(earlier.x, axis=0, return_index=True)
        self._earlier = earlier[np.sort(firsts)]
        leaders = self._earlier.x[: min(2 * run.space.dimension + 10, MOST_LEADERS)]
        run.x0 = np.vstack([run.x0, leaders])

    def _trust_earlier(self) -> None:
        """Take the values of the earlier log as known. They are not part of this run's count."""
        earlier, self._earlier = self._earlier, None
        if earlier is not None:
            self._memory = Memory(self._run, learns=self._learns)
            self._memory.add(earlier)
            self._record.note(earlier, -1)  # Its best is first, and so stands at evaluation 0.
            self._run.blank = earlier[:0].copy()
            if self._target is not None and self._record.reached(self._target):
                self._run.stop = "target"

    def _best_first(self, points: Population) -> Population:
        return points[points.ranking()]

    def _since(self, page: Page, told: list[Told]) -> Since:
        asked = None
        if self._asked is not None:
            rows, x = self._asked
            asked = np.arange(len(x)) if rows is None else rows, x
        past = since(self, page, told)
        return replace(past, asked=asked, tickets=dict(self._tickets), issued=self._issued)

    def _take_up(self, moment: Moment, past: Since) -> None:
        if self._learns or past.memory is not None:
            self._memory = Memory(self._run, learns=self._learns)
        keeper = self._keeper
        if keeper is not None:
            keeper.replaying = True
        replay(self, moment, past)
        if keeper is not None:
            keeper.replaying = False
        self._asked = None if past.asked is None else self._renewed(past.asked)
        self._tickets = {number: self._renewed(claim) for number, claim in past.tickets.items()}
        self._issued = past.issued

    def _renewed(self, claim: Claim) -> Claim:
        """Points that were out keep their place, unless another budget led the search elsewhere."""
        rows, x = claim
        return claim if self._parts().awaits(rows, x) else (np.full(len(x), STRAY), x)

    def _packed(self) -> dict[str, Any]:
        """Return all that `_unpacked` needs. Nothing in it is changed by the run's going on."""
        run, journal, keeper = self._run, self._journal, self._keeper
        if journal is None:
            raise TypeError("this Optimizer cannot be copied: it was made with picklable=False")
        if self._search is None:
            self._turn_page()
        if journal.page is None:
            raise TypeError(f"this Optimizer cannot be copied: {journal.obstacle}")
        fields = {name: value for name, value in vars(self).items() if name not in _REBUILT}
        fields["_run"] = replace(run, rng=copy.deepcopy(run.rng), deadline=Deadline(), noisy=None)
        return {
            "version": PICKLE_VERSIONS.newest,
            "fields": fields,
            "moment": journal.page.moment,
            "since": Snapshot.of(self._since(journal.page, journal.page.told)),
            "clock": (run.deadline.seconds, run.deadline.elapsed),
            "files": keeper
            and (keeper.checkpoint, keeper.log and keeper.log.path, keeper.witnesses),
        }

    @classmethod
    def _unpacked(cls, packed: dict[str, Any]) -> Self:
        PICKLE_VERSIONS.check(packed["version"])
        self = cls.__new__(cls)
        vars(self).update(dict.fromkeys(_REBUILT), **packed["fields"])
        stop, self._journal = self._run.stop, Journal()
        if packed["files"] is not None:
            checkpoint, log, witnesses = packed["files"]
            self._journal = self._keeper = Keeper(
                checkpoint, log and Log(log, self._coding, self._sign), self._since
            )
            self._keeper.witnesses = witnesses
        self._take_up(packed["moment"].restore(), packed["since"].restore())
        self._run.stop, self._run.deadline = stop, Deadline.resumed(*packed["clock"])
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # It lets a callback or a repair be a lambda.

        return _unpickled, (cloudpickle.dumps((type(self), self._packed())),)

    def __copy__(self) -> Self:
        return self._unpacked(self._packed())

    def __deepcopy__(self, _: object) -> Self:
        return self.__copy__()


def _unpickled(content: bytes) -> Resumable:
    import cloudpickle

    kind, packed = cloudpickle.loads(content)
    return kind._unpacked(packed)
