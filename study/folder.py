"""A study's folder: a journal that survives a kill, and its runs as a table.

The journal has a line of JSON for its version and then one for each finished run. The table is
only ever written, so a spreadsheet may do with it what it likes.
"""

import json
import os
from dataclasses import fields
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from ..core.errors import InputError
from ..core.files import StrPath, check_output, write_text
from ..core.formats import Versions
from ..datasets.tables.write import Sheet, write_table
from .runs import Key, Outcome
from .setups import Setup

FORMAT = "desuite study"
VERSIONS = Versions("study", newest=1)
JOURNAL, TABLE = "journal.jsonl", "runs.csv"
COLUMNS = tuple(field.name for field in fields(Outcome) if field.name != "curve")
_TYPES = get_type_hints(Outcome)


class Folder:
    """The runs that a folder holds. Opening one makes it if need be."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)
        self.outcomes: dict[Key, Outcome] = {}
        self._setups: dict[tuple[str, str], Setup] = {}
        self._journal = self.path / JOURNAL
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{path}: is a file; a study is kept in a folder")
        if not self.path.exists():
            check_output(self.path)
            self.path.mkdir()
        check_output(self._journal)
        check_output(self.path / TABLE)
        if self._journal.exists():
            self._read()
        elif (self.path / TABLE).exists():
            raise InputError(f"{self.path / TABLE}: belongs to no study, and would be overwritten")
        else:
            write_text(
                self._journal, json.dumps({"format": FORMAT, "version": VERSIONS.newest}) + "\n"
            )

    def require_same(self, algorithm: str, problem: str, setup: Setup) -> None:
        """Refuse to mix runs that bear the same names and were set up differently."""
        for name, before in self._setups.get((algorithm, problem), {}).items():
            if setup.get(name) != before:
                raise InputError(
                    f"{self.path}: holds runs of {algorithm} on {problem} whose {name} was "
                    f"{before}, not {setup.get(name)}; name another folder"
                )

    def add(self, outcome: Outcome, setup: Setup) -> None:
        run = {name: getattr(outcome, name) for name in COLUMNS}
        line = json.dumps({"run": run, "setup": setup, "curve": outcome.curve.tolist()})
        with self._journal.open("ab", buffering=0) as journal:
            journal.write(line.encode() + b"\n")
        self.outcomes[outcome.key] = outcome

    def write_table(self) -> None:
        rows = ([getattr(run, name) for name in COLUMNS] for run in self.outcomes.values())
        write_table(self.path / TABLE, Sheet("runs", COLUMNS, rows))

    def _read(self) -> None:
        with self._journal.open("rb") as journal:
            self._check_version(journal.readline(1000))
            for number, line in enumerate(journal, start=2):
                if not line.endswith(b"\n"):  # a kill cut it short; its run is done again
                    os.truncate(self._journal, journal.tell() - len(line))
                elif line.strip():
                    self._take(line, number)

    def _check_version(self, line: bytes) -> None:
        try:
            header = json.loads(line)
            known = header["format"] == FORMAT and "version" in header and line[-1:] == b"\n"
        except (ValueError, KeyError, TypeError, RecursionError):
            header, known = {}, False
        if not known:
            raise InputError(f"{self._journal}: is not the journal of a study")
        VERSIONS.check(header["version"], self._journal)

    def _take(self, line: bytes, number: int) -> None:
        try:
            entry = json.loads(line)
            outcome, setup = _outcome(entry), dict(entry["setup"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(
                f"{self._journal}, line {number}: is damaged; delete it to have its run done again"
            ) from None
        self.outcomes[outcome.key] = outcome
        self._setups[outcome.algorithm, outcome.problem] = setup


def _outcome(entry: dict[str, Any]) -> Outcome:
    run = {name: entry["run"][name] for name in COLUMNS}
    if not all(isinstance(value, _TYPES[name]) for name, value in run.items()):
        raise TypeError
    return Outcome(**run, curve=np.array(entry["curve"], dtype=float).reshape(-1, 2))
