"""Starting and ending processes, as POSIX does it and as Windows does."""

import subprocess
import sys
import time

import psutil
import pytest

from desuite.core import system

PARENT = """
import subprocess, sys, time
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"], {options})
print(child.pid, flush=True)
time.sleep({seconds})
"""


@pytest.fixture(params=[True, False] if system.POSIX else [False], ids="posix={}".format)
def either_system(request, monkeypatch):
    monkeypatch.setattr(system, "POSIX", request.param)


def family(options="", seconds=600):
    code = PARENT.format(options=options, seconds=seconds)
    parent = system.spawn([sys.executable, "-S", "-c", code], stdout=subprocess.PIPE)
    with parent.stdout:
        return parent, psutil.Process(int(parent.stdout.readline()))


def ends(process):
    for _ in range(3000):
        try:
            if not process.is_running() or process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.01)
    process.kill()
    return False


@pytest.mark.parametrize("options", ["", "start_new_session=True"])
def test_ending_a_process_ends_what_it_started(either_system, options):
    parent, child = family(options)
    system.end(parent)
    assert parent.returncode != 0
    assert ends(child)


@pytest.mark.skipif(not system.POSIX, reason="Windows has no sessions")
def test_an_orphan_in_a_group_of_its_own_is_ended_too():
    parent, child = family("process_group=0", seconds=0)
    assert parent.wait() == 0
    system.end(parent)
    assert ends(child)


@pytest.mark.parametrize("posix", {system.POSIX, False})
def test_nothing_outlives_a_process_that_is_killed(posix):
    code = f"""
import subprocess, sys, time
from desuite.core import system
system.POSIX = {posix}
code = {PARENT.format(options="", seconds=600)!r}
print(system.spawn([sys.executable, "-c", code], stdout=subprocess.PIPE).stdout.readline())
time.sleep(600)
"""
    with subprocess.Popen([sys.executable, "-uc", code], stdout=subprocess.PIPE) as main:
        main.stdout.readline()
        started = psutil.Process(main.pid).children(recursive=True)
        main.kill()
    assert len(started) >= 3  # They are the guard, the parent and its child.
    assert all([ends(process) for process in started])  # noqa: C419


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r"C:\sim\run.exe --rpm {rpm}", [r"C:\sim\run.exe", "--rpm", "{rpm}"]),
        (r'"C:\My Sim\run.exe" --in="a b" x', [r"C:\My Sim\run.exe", "--in=a b", "x"]),
        (r'\\host\share\run.exe it\'s ""', [r"\\host\share\run.exe", r"it\'s", ""]),
        (r'run "say \"no more\""', ["run", 'say "no more"']),
    ],
)
def test_a_windows_command_keeps_its_backslashes(line, words, monkeypatch):
    monkeypatch.setattr(system, "POSIX", False)
    assert system.split_command(line) == words


def test_an_open_quotation_is_refused(either_system):
    with pytest.raises(ValueError, match="No closing quotation"):
        system.split_command('run "a b')


def test_an_exit_is_described_in_the_systems_terms(monkeypatch):
    monkeypatch.setattr(system, "POSIX", True)
    assert system.describe_exit(-11) == "signal SIGSEGV"
    assert [system.killed_from_outside(status) for status in (-15, -11, 15)] == [True, False, False]
    monkeypatch.setattr(system, "POSIX", False)
    assert system.describe_exit(3) == "exit status 3"
    assert system.describe_exit(0xC0000005) == "exit status 0xc0000005"
