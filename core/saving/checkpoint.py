"""The checkpoint file: a NumPy archive of arrays and one JSON header, without pickles."""

import dataclasses
import hashlib
import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from ..algorithm import Algorithm
from ..domain.coding import Coding
from ..domain.variables import Choice
from ..errors import InputError
from ..files import StrPath, check_output, replacing
from ..formats import Versions
from ..population import Population
from ..run import Run
from .journal import Moment, Since
from .snapshot import Snapshot
from .witnesses import witnesses_among

FORMAT = "desuite-checkpoint"
VERSIONS = Versions("checkpoint", newest=2)


@dataclass
class Contents:
    """What a checkpoint holds besides its moment."""

    since: Since
    witnesses: Population | None
    unlogged: tuple[int, str] | None = None
    """The log's size, and the lines that were about to be appended to it."""


class Checkpoint:
    """A run's file, and the identity of the problem that it must hold."""

    def __init__(self, path: StrPath, identity: dict[str, Any]) -> None:
        check_output(path)
        self.path = Path(path).absolute()  # The objective may change the working folder.
        self._name = path
        self._identity = identity

    def save(self, moment: Snapshot, contents: Contents) -> None:
        header = {"format": FORMAT, "version": VERSIONS.newest, "problem": self._identity}
        arrays: dict[str, Any] = {}
        for name, part in {"moment": moment, "journal": Snapshot.of(contents)}.items():
            header[name] = {"nodes": part.nodes, "arrays": len(part.arrays)}
            arrays |= {f"{name}{index}": array for index, array in enumerate(part.arrays)}
        with replacing(self.path, sole_writer=True) as scratch, scratch.open("wb") as file:
            np.savez(file, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)

    def load(self) -> tuple[Moment, Contents]:
        """Read the file, or raise an `InputError` if it is damaged or another problem's."""
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                header = json.loads(archive["header"].tobytes())
                version = self._check(header)
                moment, journal = (
                    Snapshot(
                        header[name]["nodes"],
                        [archive[f"{name}{index}"] for index in range(header[name]["arrays"])],
                    ).restore()
                    for name in ("moment", "journal")
                )
                if archive.zip.testzip() is not None:  # pyright: ignore[reportOptionalMemberAccess]
                    raise zipfile.BadZipFile
            return moment, _from_version_1(moment, journal) if version == 1 else journal
        except (InputError, PermissionError):
            raise
        except Exception as error:  # zipfile, NumPy and json have many ways to fail.
            raise self._refusal("is damaged, or not a desuite checkpoint") from error

    def another_problem(self, difference: str) -> InputError:
        return self._refusal(f"is the checkpoint of another problem ({difference})")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._name}: {reason}; it is left as it is")

    def _check(self, header: dict[str, Any]) -> int:
        if header["format"] != FORMAT:
            raise self._refusal("is not a desuite checkpoint")
        version = VERSIONS.check(header["version"], self._name)
        for name, saved in header["problem"].items():
            if name == "seed" and self._identity[name] is None:
                self._identity[name] = saved
            if self._identity.get(name) != saved:
                raise self.another_problem(f"the {name} differs")
        return version


def identity(
    coding: Coding, run: Run, algorithm: Algorithm[Any], *, seeded: bool, maximize: bool
) -> dict[str, Any]:
    """Return what a checkpoint must agree on. Budgets may change, so that a run can be extended.

    The keys are worded for an error message, and are part of the format.
    """
    kinds = [] if coding.variables is None else coding.variables.kinds.values()
    options = [_text(kind.options) for kind in kinds if isinstance(kind, Choice)]
    return {
        "integrality": _digest(np.flatnonzero(run.space.integer).tobytes()),
        "list of bounds": _digest(np.array([coding.box.low, coding.box.high]).tobytes()),
        "choice of log scales": _digest((coding.box.high != run.space.high).tobytes()),
        "list of names and options": _digest(repr([coding.names, options]).encode()),
        "choice between minimising and maximising": maximize,
        **dict(_settings("algorithm", algorithm)),
        "seed": _digest(repr(run.rng.bit_generator.state).encode()) if seeded else None,
        "x0": _digest(run.x0.tobytes()),
        "option unique": bool(run.unique),
        "equality_tolerance": run.equality_tolerance,
    }


def _from_version_1(moment: Moment, journal: list[Population]) -> Contents:
    """Version 1 has only the evaluations of the step, in order, and no witnesses."""
    known = journal if moment.state is None else [moment.state.population, *journal]
    witnesses = witnesses_among(reduce(Population.__add__, known)) if known else None
    return Contents(Since(told=journal[0] if journal else None), witnesses)


def _settings(name: str, value: Any) -> Iterator[tuple[str, str]]:
    """Yield one entry a parameter, so that parameters added later do not outdate a file."""
    if dataclasses.is_dataclass(value):
        yield name, type(value).__name__
        for field in dataclasses.fields(value):
            yield from _settings(f"{name}.{field.name}", getattr(value, field.name))
    else:
        yield name, _text(value)


def _text(value: object) -> str:
    return re.sub(r" at 0x\w+", "", repr(value))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
