"""The cache of compiled code never outlives the code that it was made from."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from desuite.core import jit

CALLER = """\
from ..core.jit import kernel
from ..{home}.callee import STEP

@kernel
def stepped(x):
    return x + STEP
"""
REPORT = "from copied.app.caller import stepped as f; print(f(10), len(f.stats.cache_hits))"


@pytest.mark.parametrize("home", ["core", "app"])
def test_a_kernel_is_cached_until_another_file_that_it_uses_changes(tmp_path, home):
    root = tmp_path / "copied"
    for package in ("core", "app"):
        (root / package).mkdir(parents=True)
    for name in ("jit.py", "clock.py", "errors.py"):
        shutil.copy(Path(jit.__file__).with_name(name), root / "core")
    (root / "app" / "caller.py").write_text(CALLER.format(home=home))

    def value_and_hits(step):
        (root / home / "callee.py").write_text(f"STEP = {step}\n")
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "0"}
        output = subprocess.check_output([sys.executable, "-B", "-c", REPORT], env=environment)
        return tuple(map(int, output.split()))

    assert [value_and_hits(step) for step in (1, 1, 2)] == [(11, 0), (11, 1), (12, 0)]
