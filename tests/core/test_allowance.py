import pickle
import time

import pytest

from desuite.core import allowance, clock
from desuite.core.allowance import Allowance, Cutoff
from desuite.core.clock import CLOCK, WALL, Deadline
from desuite.core.workers.overtime import Overtime, cut_short


class Time:
    """Stands in for the module `time`, and moves only when it is told to."""

    def __init__(self):
        self.now = 1000.0

    def monotonic(self):
        return self.now

    def time(self):
        return self.now + 1e6

    def spend(self, seconds, *stopped):
        for each in stopped:
            each.pause()
        self.now += seconds
        for each in stopped:
            each.resume()


@pytest.fixture
def fake(monkeypatch):
    fake = Time()
    for module in (clock, allowance):
        monkeypatch.setattr(module, "time", fake)
    for each in (CLOCK, WALL):
        monkeypatch.setattr(each, "_lost", 0.0)
    return fake


def test_the_time_before_the_search_is_charged(fake):
    given = Allowance.of(8, spent=1)
    fake.spend(2)
    deadline = given.start()
    assert deadline.remaining == 5
    fake.spend(5)
    assert deadline.expired


def test_time_can_be_kept_for_later_work_but_not_the_sure_share(fake):
    given = Allowance.of(12)
    fake.spend(1)
    assert [given.less(seconds).start().remaining for seconds in (3, 30)] == [8, 2]


def test_a_late_search_still_gets_a_sixth_of_the_limit_however_slow_the_loading(fake):
    deadline = Allowance.of(12, spent=30).start()
    fake.spend(10, CLOCK)
    assert deadline.remaining == 2
    fake.spend(2)
    assert deadline.expired


def test_loading_costs_the_whole_but_not_the_share_that_it_falls_in(fake):
    whole = Allowance.of(8).start()
    first, last = whole.share(0.125), whole.share().share()
    fake.spend(3, CLOCK)
    assert (first.remaining, whole.remaining, last.remaining) == (1, 5, 5)
    whole.cancel()
    assert last.expired


def test_compilation_is_never_charged(fake):
    deadline = Allowance.of(8).start()
    fake.spend(60, CLOCK, WALL)
    assert deadline.remaining == 8


def test_tasks_pass_on_what_they_save_and_make_up_for_what_others_overran(fake):
    tasks = Allowance.of(12).divided(5, lanes=2)
    assert [task.start().seconds for task in tasks[:2]] == [4, 4]
    fake.spend(2)
    assert tasks[2].start().seconds == 5
    fake.spend(8)
    assert tasks[4].start().seconds == 2
    fake.spend(8)
    assert tasks[4].start().seconds == pytest.approx(12 / 6 / 3)


def test_a_worker_is_charged_for_starting_and_not_credited_with_the_senders_compilation(fake):
    fake.spend(50, WALL)
    sent = pickle.dumps(Cutoff(10))
    WALL._lost = 0.0  # This is a new process.
    fake.spend(3)
    assert pickle.loads(sent).remaining == 7


def test_no_limit_stays_no_limit():
    (task,) = pickle.loads(pickle.dumps(Allowance.of(float("inf")).divided(1, 4)))
    assert task.start().remaining == float("inf")


def test_a_wait_is_cut_short_when_time_is_up():
    with pytest.raises(Overtime), cut_short(Deadline(0), lambda: True):
        time.sleep(600)


@pytest.mark.parametrize(("seconds", "has_answer"), [(0, False), (600, True)])
def test_nothing_is_cut_short_early_or_before_there_is_an_answer(seconds, has_answer):
    ended = False
    with cut_short(Deadline(seconds), lambda: has_answer):
        time.sleep(0.5)
        ended = True
    assert ended
