"""Checkpoints: the state at the start of a step, and the evaluations made since.

A resumed run takes up that state and is told those evaluations again, so it can stop anywhere
in a step and lose nothing. The file is a NumPy archive of arrays and one JSON header.
"""

import json
import time
import zipfile
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from .algorithm import State
from .errors import InputError
from .files import StrPath, check_output, replacing
from .formats import Versions
from .population import Population
from .record import Record
from .snapshot import Snapshot

FORMAT = "desuite-checkpoint"
VERSIONS = Versions("checkpoint", newest=1)
LEAST_PAUSE = 0.1
"""Seconds between two saves, at least; more where saving would take a twentieth of the time."""
MOST_JOURNALLED = 5_000_000
"""Coordinates in one step. Evaluations beyond them are made again after a resumption."""


@dataclass
class Moment:
    """All that a run is between two steps."""

    state: State | None
    record: Record
    rng: Any
    nfev: int
    nit: int
    converged: bool


class Checkpoint:
    """A run's file. If it exists, `moment` and `journal` start as what it holds."""

    def __init__(self, path: StrPath, problem: dict[str, Any], functions: str | None) -> None:
        """`problem` must equal the file's. `functions` is a digest that only may."""
        check_output(path)
        self.path = Path(path)
        self.problem = problem
        self.functions = functions
        self.same_functions = True
        self.moment: Moment | None = None
        self.journal: list[Population] = []
        self._snapshot: Snapshot | None = None
        self._room = MOST_JOURNALLED
        self._due = 0.0
        if self.path.exists():
            self._load()

    def mark(self, moment: Moment) -> None:
        """A step begins."""
        self._snapshot, self.journal, self._room = Snapshot.of(moment), [], MOST_JOURNALLED

    def log(self, batch: Population) -> None:
        if self._room > 0:
            self.journal.append(batch.copy())
            self._room -= batch.x.size

    def save_if_due(self) -> None:
        start = time.monotonic()
        if start >= self._due:
            self.save()
            self._due = start + max(LEAST_PAUSE, 20 * (time.monotonic() - start))

    def save(self) -> None:
        assert self._snapshot is not None
        journal = Snapshot.of([reduce(Population.__add__, self.journal)] if self.journal else [])
        header: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSIONS.newest,
            "problem": self.problem,
            "functions": self.functions,
        }
        arrays: dict[str, Any] = {}
        for name, part in {"moment": self._snapshot, "journal": journal}.items():
            header[name] = {"nodes": part.nodes, "arrays": len(part.arrays)}
            arrays |= {f"{name}{index}": array for index, array in enumerate(part.arrays)}
        with replacing(self.path) as scratch, scratch.open("wb") as file:
            np.savez(file, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)

    def last_evaluated(self) -> Population:
        """One point that the file knows the values of, as a population."""
        if self.journal:
            return self.journal[-1][-1:]
        assert self.moment is not None and self.moment.state is not None
        return self.moment.state.population[-1:]

    def another_problem(self, difference: str) -> InputError:
        return self._refusal(f"is the checkpoint of another problem (the {difference} differs)")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path}: {reason}; it is left as it is")

    def _load(self) -> None:
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                header = json.loads(archive["header"].tobytes())
                self._check(header)
                self.moment, self.journal = (
                    Snapshot(
                        header[name]["nodes"],
                        [archive[f"{name}{index}"] for index in range(header[name]["arrays"])],
                    ).restore()
                    for name in ("moment", "journal")
                )
                if archive.zip.testzip() is not None:  # pyright: ignore[reportOptionalMemberAccess]
                    raise zipfile.BadZipFile
        except (InputError, PermissionError):
            raise
        except Exception as error:  # zipfile, NumPy and json have many ways to fail
            raise self._refusal("is damaged, or not a desuite checkpoint") from error
        self.same_functions = self.functions is not None and self.functions == header["functions"]

    def _check(self, header: dict[str, Any]) -> None:
        if header["format"] != FORMAT:
            raise self._refusal("is not a desuite checkpoint")
        VERSIONS.check(header["version"], self.path)
        for name, saved in header["problem"].items():
            if name == "seed" and self.problem[name] is None:
                self.problem[name] = saved
            if self.problem.get(name) != saved:
                raise self.another_problem(name)
