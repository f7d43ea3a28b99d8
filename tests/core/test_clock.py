import signal
import time

import numba
import pytest

import desuite.core.jit  # noqa: F401 (it makes the clock watch the compiler)
from desuite.core.clock import WALL, Deadline


def test_compilation_is_announced_and_not_charged(monkeypatch):
    monkeypatch.setattr(WALL, "on_pause", [lambda: time.sleep(0.5)])
    function = numba.njit(lambda x: x + 1)
    deadline, start = Deadline(100), time.monotonic()
    function(1)
    assert deadline.elapsed < time.monotonic() - start - 0.49


def test_a_share_ends_with_its_whole_but_not_the_other_way_round():
    whole = Deadline(100)
    first, second = whole.share(0.25), whole.share()
    assert 20 < first.seconds <= 25
    first.cancel()
    assert not whole.expired
    whole.cancel()
    assert second.expired


def test_the_first_ctrl_c_cancels_and_the_second_interrupts():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    deadline = Deadline()
    with deadline.cancelled_by_interrupt():
        signal.raise_signal(signal.SIGINT)
        assert deadline.expired
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)
