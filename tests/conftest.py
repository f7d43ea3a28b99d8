import json
import os
import signal
import tomllib
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pytest

from desuite.apps.common.program import exit_status


def pytest_configure():
    """A shell's background job starts with Ctrl-C ignored, and several tests send it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


class PublicFolder(type(Path())):
    """A folder of public instances. To ask it for one that is missing skips the test."""

    def __truediv__(self, name):
        path = Path(self, name)
        if not path.exists():
            pytest.skip(f"{path} is missing: see docs/data.md")
        return PublicFolder(path) if path.is_dir() else path


@pytest.fixture(scope="session")
def data():
    """The folder of public instances. Tests that need it skip without it."""
    folder = os.environ.get("DESUITE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("DESUITE_DATA is not set")
    return PublicFolder(folder)


@pytest.fixture(scope="session")
def references():
    """The published figures for the public instances."""
    path = Path(__file__).parents[1] / "benchmarks/references.toml"
    return tomllib.loads(path.read_text("utf-8"))


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Runs a command in this process: ``cli("trimloss", "plan", path, "--json")``."""

    def run(name, *arguments):
        program = import_module(f"desuite.apps.{name}").program
        status = exit_status(program, [str(argument) for argument in arguments])
        return Finished(status, *capsys.readouterr())

    return run
