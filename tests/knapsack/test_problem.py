from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from desuite.core import InputError
from desuite.knapsack import Problem, check_selection


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [[1, 2], [3, "x"]], [5, 5]), r"weights\[1, 1\]: 'x' is not a number"),
        (([1, 2], [1, 2], [None]), r"capacities\[0\]: 'None' is not a number"),
        (([1, 2], [1, 2], [-1]), r"capacities\[0\]: -1 is negative"),
        (([1, np.nan], [1, 2], [1]), r"values\[1\]: 'nan' is not a number"),
        ((np.array([1, np.nan]), [1, 2], [1]), r"values\[1\]: 'nan' is not a number"),
        (([1, None], [1, 2], [1]), "'None' is not a number"),
        (([1, 1e200], [1, 2], [1]), "more than 100 digits"),
        (([1, 2, 3], [[1, 1]] * 3, [5, 5]), "a row for each of 2 capacities"),
        (([1, 2], [[1, 2], [3]], [5, 5]), "a row for each of 2 capacities"),
        (([1], np.ones((1001, 1)), np.ones(1001)), "more than 1,000 resources"),
    ],
)
def test_bad_numbers_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(*arguments)


def test_columns_of_a_data_frame():
    frame = pd.DataFrame({"value": [1.5, 2], "kg": [3, 4], "m3": [0.1, 0.2]}, index=["a", "b"])
    problem = Problem(frame["value"], frame[["kg", "m3"]].T, [7, 0.3], items=frame.index)
    assert check_selection(problem, ["a", "B"]).slack == (0, 0)


def test_the_checker_names_each_fault():
    problem = Problem([1, 2, 4], [0.1, 0.2, 1e-40], [0.3], items="abc", require=["c"], exclude=[0])
    assert check_selection(problem, [1, 2]).faults == ()
    assert check_selection(problem, [0, 1, 1]).faults == (
        "r0 is 0.5, above its capacity 0.3",
        "b is chosen 2 times",
        "c is required",
        "a is excluded",
    )
    verdict = check_selection(problem, [0, 1, 2])
    assert (verdict.value, verdict.slack) == (7, (Decimal("-1e-40"),))
    assert "above its capacity 0.3" in verdict.faults[0]


def test_varying_a_problem_leaves_the_original():
    problem = Problem([1, 2], [1, 1], [1], items=["x", "y"], resources=["kg"])
    other = problem.varied(capacities={"kg": 2}, require="y")
    assert (other.capacities[0], other.required) == (2, {1})
    assert (problem.capacities[0], problem.required) == (1, set())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"require": ["pump"]}, "2 items are named 'pump'"),
        ({"require": ["vlave"]}, "did you mean 'valve'"),
        ({"exclude": [3]}, "there is no item 3"),
        ({"require": ["valve"], "exclude": [2]}, "both required and excluded"),
    ],
)
def test_bad_items(options, message):
    with pytest.raises(InputError, match=message):
        Problem([1] * 3, [1] * 3, [1], items=["pump", "pump", "valve"], **options)


def rule_faults(selected, counts=None, **rules):
    problem = Problem([1] * 4, [1, 2, 3, -1], [99], items="abcd", resources=["kg"], **rules)
    faults = check_selection(problem, selected, counts).faults
    return [fault.removeprefix("it breaks the rule that ") for fault in faults]


@pytest.mark.parametrize(
    ("rules", "kept", "broken", "fault"),
    [
        ({"prerequisites": {"a": "b"}}, ["", "b", "ab"], ["a"], "a requires b"),
        ({"exclusions": {"a": ["b"], "b": "a"}}, ["", "a", "b"], ["ab"], "a excludes b"),
        ({"one_of": [list("ab")]}, ["c", "a", "aa"], ["ab"], "at most one of the group 1"),
        ({"exactly_one_of": {"g": [0, 1]}}, ["b", "aa"], ["c", "ab"], "exactly one of the group g"),
        ({"at_least": {"kg": 3}}, ["c", "aaa", "bc"], ["b", "cd"], "kg is at least 3"),
        ({"min_items": 2}, ["aa", "abc"], ["a"], "the number of items is at least 2"),
        ({"max_items": 2}, ["a", "ab"], ["aaa", "abc"], "the number of items is at most 2"),
        ({}, ["aaa", "dddd"], ["aaaa"], "a is chosen 4 times"),
    ],
)
def test_the_checker_holds_each_rule(rules, kept, broken, fault):
    rules |= {"quantities": {"a": 3, "d": "any"}}
    assert not any(rule_faults(list(each), **rules) for each in kept)
    for each in broken:
        (found,) = rule_faults(list(each), **rules)
        assert found.startswith(fault)


def test_the_checker_counts_copies():
    problem = Problem([2, 0.5], [3, -1], [5], quantities=[None, 4], require=[1])
    verdict = check_selection(problem, [0, 1], [3, 4])
    assert (verdict.value, verdict.used, verdict.slack, verdict.faults) == (8, (5,), (0,), ())
    assert check_selection(problem, [0, 1], [1, 0]).faults == ("1 is required",)
    with pytest.raises(InputError, match="not a whole number"):
        check_selection(problem, [1], [0.5])
    with pytest.raises(InputError, match="counts must have 1 numbers"):
        check_selection(problem, [1], [1, 1])


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"quantities": [1, 2]}, "quantities must have 4 numbers"),
        ({"quantities": {"b": 1.5}}, "the quantity of b: 1.5 is not a whole number"),
        ({"exclusions": {"a": "a"}}, "'a' excludes itself"),
        ({"prerequisites": {"a": "e"}}, "unknown item 'e'"),
        ({"one_of": ["a", "b"]}, "a group must be a list of items"),
        ({"at_least": {"kh": 1}}, "unknown resource 'kh'"),
        ({"max_items": -1}, "the greatest number of items: -1 is negative"),
    ],
)
def test_bad_rules(rules, message):
    with pytest.raises(InputError, match=message):
        rule_faults([], **rules)


def test_a_varied_limit_replaces_the_old_one():
    problem = Problem([1, 1], [1, 1], [2], at_least={"r0": 2}, min_items=2, max_items=2)
    assert not check_selection(problem.varied(at_least={"r0": 1}, min_items=1), [0]).faults
    assert len(check_selection(problem, [0]).faults) == 2
