"""The arguments that steer a search mean the same, and fail alike, in every application."""

import inspect
from functools import partial

import pytest

from desuite import imaging, knapsack, nnclassify, trimloss
from desuite.core import Deadline, InputError, minimize
from desuite.core.controls import Controls
from desuite.core.formats import Versions
from desuite.study import run_study


def entries():
    book = trimloss.read_orders("sample:ali-2")
    iris = nnclassify.read_dataset("uci:iris")
    return {
        "minimize": partial(minimize, lambda x: x @ x, [(-1, 1)]),
        "study": partial(run_study, "de", "ali/branin", runs=1),
        "plan": partial(trimloss.plan, book.problem),
        "tradeoff": partial(trimloss.tradeoff, book.problem),
        "plan_book": partial(trimloss.plan_book, book),
        "segment": partial(imaging.segment, [[0, 1, 2, 3]], 2),
        "solve": partial(knapsack.solve, knapsack.Problem([3, 2], [[2, 1]], [2])),
        "train": partial(nnclassify.train, iris),
        "evaluate": partial(nnclassify.evaluate, iris, folds=2, baselines=False),
        "validate": partial(nnclassify.validate, iris, rows=6),
    }


def takes(entry, name):
    parameters = inspect.signature(entry).parameters.values()
    return any(each.name == name or each.kind is each.VAR_KEYWORD for each in parameters)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("seed", -1),
        ("seed", "one"),
        ("seed", 1.5),
        ("time_limit", -1),
        ("time_limit", "soon"),
        ("max_evals", 0),
        ("max_evals", 2.5),
        ("method", "exat"),
        ("algorithm", "nonesuch"),
        ("workers", 0),
    ],
)
def test_a_bad_value_gets_the_same_error_everywhere(name, value):
    with pytest.raises(InputError) as expected:
        Controls(**{name: value})
    messages = {}
    for title, entry in entries().items():
        if takes(entry, name) and (title, name) != ("minimize", "method"):
            with pytest.raises(InputError) as refusal:
                entry(**{name: value})
            messages[title] = str(refusal.value)
    assert len(messages) >= 7
    assert messages == dict.fromkeys(messages, str(expected.value))


def test_every_entry_takes_a_deadline_and_leaves_it_running():
    for title, entry in entries().items():
        deadline = Deadline(600)
        entry(time_limit=deadline, max_evals=4e2, seed=1)
        assert not deadline.cancelled, title


def test_the_default_time_applies_only_where_nothing_else_ends_the_search():
    assert Controls().start(7).seconds == 7
    assert Controls(max_evals=5).start(7).seconds == float("inf")
    assert Controls("exact", max_evals=5).start(7).seconds == 7
    assert 2 < Controls(time_limit=3).start(7).seconds <= 3


@pytest.mark.parametrize("version", [0, 3, True, "1", None, 1.5])
def test_a_version_that_cannot_be_read_is_refused_with_its_place(version):
    versions = Versions("plan", newest=2)
    assert [versions.check(1), versions.check(2)] == [1, 2]
    with pytest.raises(InputError, match=rf"^week\.json: .*version.* {version}"):
        versions.check(version, "week.json")
