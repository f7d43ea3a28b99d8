"""Bounds and proofs, held against exact arithmetic where they are tight."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from desuite.core.clock import Deadline
from desuite.core.milp.model import Outcome
from desuite.knapsack import Problem, solve
from desuite.knapsack.exact import branching, highs
from desuite.knapsack.exact.branching import BranchAndBound
from desuite.knapsack.exact.prover import Prover
from desuite.knapsack.model import relaxation as relaxation_module
from desuite.knapsack.model.incumbent import Incumbent
from desuite.knapsack.model.instance import Instance
from desuite.knapsack.model.links import Infeasible
from desuite.knapsack.model.program import narrow, safe_bound
from desuite.knapsack.model.relaxation import Relaxation
from desuite.knapsack.solver import gains
from desuite.knapsack.solver.conflict import explain_infeasibility


def prepared(problem, places=1):
    instance = Instance.of(problem, spare=places - 1)
    return Incumbent(instance, Deadline(), places), Relaxation.of(instance.program, Deadline())


def open_cases(small_case, seeds, places=1):
    """The random cases that presolve leaves something of."""
    for case in map(small_case, seeds):
        try:
            if len(Instance.of(case.problem, spare=places - 1).positions):
                yield case, *prepared(case.problem, places)
        except Infeasible:
            assert not case.ranking


def test_a_bound_covers_its_own_rounding():
    rng = np.random.default_rng(1)
    weights = rng.integers(2**44, 2**45, (3, 40))
    problem = Problem(weights.sum(axis=0), weights, weights.sum(axis=1) // 2, one_of=[range(9)])
    program = Instance.of(problem).program
    matrix = np.vstack([program.weights.T, program.links.toarray()]).astype(object)
    limits = np.concatenate([program.capacities, program.link_limits]).astype(object)
    for _ in range(200):
        prices = rng.random(4) * 10.0 ** rng.integers(-1, 9) * [1, 1, rng.choice([-1, 1]), 1e13]
        exact = np.array([Fraction(max(price, 0)) for price in prices])
        true = exact @ limits + np.maximum(program.values - exact @ matrix, 0).sum()
        bound = safe_bound(
            np.empty(40), program.floats, prices, 0 * program.upper, program.upper, 1.0
        )
        assert true <= Fraction(bound) <= true + abs(true) / 10**9


def test_narrowing_keeps_the_points_on_the_edge():
    low, high = np.array([0, 1, 0, 0, 0]), np.array([9, 9, 9, 1, 5])
    narrow(low, high, np.array([0.1, -0.1, 0.0, 0.4, -0.15]), 0.3)
    assert (low.tolist(), high.tolist()) == ([6, 1, 0, 1, 0], [9, 4, 9, 1, 2])


def test_the_rounded_program_admits_and_overvalues_every_selection(small_case):
    rounded = 0
    for case, incumbent, relaxation in open_cases(small_case, range(120), places=2):
        instance, program, admitted = incumbent.instance, incumbent.instance.program, set()
        rounded += instance.is_rounded
        for x in map(np.array, itertools.product(*(range(most + 1) for most in program.upper))):
            if not program.admits(x):
                continue
            taken = dict(zip(*instance.selection(x), strict=True))
            counts = tuple(taken.get(item, 0) for item in range(len(case.values)))
            admitted.add(counts)
            if (x @ program.weights <= instance.tight_capacities).all():
                assert case.worths[counts] == instance.worth(instance.steps(x))
            total = int(program.values @ x)
            assert instance.steps(x) <= total * instance.divisor
            assert total <= relaxation.bound
        assert admitted >= set(case.worths)
    assert rounded > 20


def test_the_part_that_the_lp_leaves_open_holds_every_good_point(correlated):
    _, relaxation = prepared(correlated(7, 1, tightness=1.1, quantities=[3] * 7))
    program = relaxation.program
    points = np.array(list(itertools.product(*(range(most + 1) for most in program.upper))))
    points = points[(points @ program.weights <= program.capacities).all(axis=1)]
    good = np.sort(points @ program.values)[-3]
    part = relaxation.part_reaching(good)
    assert part.program.upper.sum() < program.upper.sum()
    for x in points[points @ program.values >= good]:
        inner = (x - part.low)[part.columns]
        assert part.program.admits(inner)
        assert (part.expand(inner) == x).all()
        assert part.offset + part.program.values @ inner == program.values @ x


def test_an_interrupted_proof_never_overstates(small_case):
    for case, incumbent, relaxation in open_cases(small_case, range(300, 420)):
        tree = BranchAndBound(incumbent, relaxation)
        while not incumbent.proved:
            tree.run(Deadline(), 1)
            assert all(incumbent.instance.worth(incumbent.ceiling) >= v for v in case.ranking[:1])
        assert [incumbent.instance.worth(e.steps) for e in incumbent.entries] == case.ranking[:1]


def test_a_proof_holds_whatever_the_simplex_method_says(small_case, monkeypatch):
    rng, honest = np.random.default_rng(1), branching.new_tableau

    def scrambled(program):
        tableau = honest(program)
        tableau.table[:] *= rng.uniform(-1, 2, tableau.table.shape)
        return tableau

    monkeypatch.setattr(branching, "new_tableau", scrambled)
    for case, incumbent, relaxation in open_cases(small_case, range(500, 620)):
        BranchAndBound(incumbent, relaxation).run(Deadline(), math.inf)
        assert incumbent.proved
        assert [incumbent.instance.worth(e.steps) for e in incumbent.entries] == case.ranking[:1]


def test_a_full_stack_ends_the_search_without_a_proof(correlated, monkeypatch):
    monkeypatch.setattr(branching, "LARGEST_STACK", 200)
    incumbent, relaxation = prepared(correlated(40, 5))
    BranchAndBound(incumbent, relaxation).run(Deadline(), math.inf)
    assert not incumbent.proved


def test_highs_alone_solves_the_model_with_every_rule(small_case):
    trusted = 0
    for case, incumbent, relaxation in open_cases(small_case, range(700, 900)):
        part = relaxation.part_reaching(incumbent.threshold)
        if len(part.columns) and highs.is_trusted(part.program):
            trusted += 1
            highs.run_highs(incumbent, part, Deadline(), None)
            worth = incumbent.instance.worth
            assert all(worth(incumbent.ceiling) >= best for best in case.ranking[:1])
            if not incumbent.instance.is_rounded:
                assert incumbent.proved
                assert [worth(each.steps) for each in incumbent.entries] == case.ranking[:1]
    assert trusted > 10


@pytest.mark.parametrize(
    ("values", "weights", "is_trusted"),
    [
        ([3, 4, 5], [3, 4, 6], True),
        ([3, 4, 3 * 10**6], [3, 4, 6], False),
        ([3, 4, 5], [10**6, 10**6 + 1, 10**6 + 3], False),
    ],
)
def test_highs_is_believed_only_on_small_numbers(monkeypatch, values, weights, is_trusted):
    def lie(*_, on_progress, **__):
        on_progress(Outcome("optimal", 3 - 1e-4, 12, np.ones(3)))

    monkeypatch.setattr(highs, "solve_problem", lie)
    incumbent, _ = prepared(Problem(values, weights, [sum(weights[:2])]))
    program, before = incumbent.instance.program, incumbent.bound
    highs.run_highs(incumbent, program.within(0 * program.upper, program.upper), Deadline(), None)
    assert (incumbent.entries, incumbent.bound) == ([], 3 if is_trusted else before)


def test_a_selection_is_optimal_only_once_it_meets_the_bound():
    incumbent, _ = prepared(Problem([3, 4, 5], [3, 4, 6], [7]), places=2)
    incumbent.offer(np.array([0, 0, 1]), "de")
    incumbent.tighten(6.9, "lp")
    assert (incumbent.is_unbeaten(incumbent.entries[0]), incumbent.ceiling) == (False, 6)
    incumbent.offer(np.array([0, 0, 1]), "exact")
    incumbent.offer(np.array([0, 1, 0]), "exact")
    assert [each.method for each in incumbent.entries] == ["de", "exact"]
    incumbent.tighten(5, "lp")
    assert list(map(incumbent.is_unbeaten, incumbent.entries)) == [True, False]
    assert not incumbent.proved


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("unit", [10**9, 10**15, 10**40])
def test_values_that_differ_in_their_last_digits(method, unit):
    rng = np.random.default_rng(3)
    for _ in range(5):
        numbers = rng.integers(1, 7, (3, 11)).astype(object) * unit + rng.integers(20, size=(3, 11))
        capacities = numbers[1:, ::2].sum(axis=1)
        points = np.array(list(itertools.product([0, 1], repeat=11)), dtype=object) @ numbers.T
        best = points[(points[:, 1:] <= capacities).all(axis=1), 0].max()
        result = solve(Problem(numbers[0], numbers[1:], capacities), method=method, max_evals=100)
        assert (result.status, result.value, result.bound) == ("optimal", best, best)


def test_a_large_lp_with_links_is_solved_by_parts(correlated, monkeypatch):
    monkeypatch.setattr(relaxation_module, "QUICK_WEIGHTS", 0)
    monkeypatch.setattr(relaxation_module, "SIMPLEX_COLUMNS", 150)
    _, relaxation = prepared(
        correlated(600, 4, tightness=0.15, one_of=np.arange(600).reshape(-1, 4))
    )
    program = relaxation.program
    matrix = np.vstack([program.weights.T, program.links.toarray()])
    lp = linprog(-program.values, matrix, program.floats.limits, bounds=(0, 1))
    assert -lp.fun <= relaxation.bound <= -lp.fun * 1.0001


def test_a_point_outside_its_box_or_links_is_not_admitted():
    program = Instance.of(Problem([1, 1, 1], [1, 1, 9], [9], exclusions={0: 1})).program
    points = [[1, 0, 0], [1, 1, 0], [1, 0, 1], [-1, 0, 1]]
    assert [program.admits(np.array(x)) for x in points] == [True, False, False, False]


@pytest.fixture
def no_search(monkeypatch):
    """The exact method then finds the empty selection, and proves nothing."""

    def give_up(self, *_, **__):
        self._incumbent.offer(0 * self._incumbent.instance.program.upper, "exact")

    monkeypatch.setattr(Prover, "run", give_up)
    monkeypatch.setattr(Prover, "try_quickly", give_up)


def test_an_unproved_selection_is_not_called_optimal(no_search):
    result = solve(Problem([3, 4, 5], [3, 4, 6], [7]), method="exact")
    assert (result.status, result.value, result.bound) == ("feasible", 0, 7)


def test_an_unproved_gain_says_so(monkeypatch):
    result = solve(Problem([3, 4, 5], [3, 4, 6], [6]), method="exact")
    better = solve(result.problem.varied(capacities={"r0": 7}), method="exact")
    monkeypatch.setattr(gains, "solve", lambda *_, **__: replace(better, status="feasible"))
    (gain,) = gains.resource_gains(result, time_limit=None)
    assert (gain.extra, gain.gain, gain.proved) == (1, 2, False)


def test_a_rule_stays_in_a_conflict_while_the_rest_is_unproved(no_search):
    problem = Problem([1] * 4, [4, 6, 9, 15], [17], at_least={"r0": 16}, max_items=4)
    assert len(explain_infeasibility(problem, Deadline())[1]) == 3


def test_a_rule_stays_in_a_conflict_if_the_rest_is_unproved_for_want_of_a_limit():
    weights, rules = [[1, 1], [1, 1]], {"quantities": [None, 1], "at_least": {"r1": 10**10}}
    assert solve(Problem([1, 1], weights, [5, None], **rules)).conflict == [
        "r1 is at least 10,000,000,000",
        "r0 is at most 5",
    ]


@pytest.mark.parametrize("value", [0, -1])
def test_alternatives_reach_past_the_copies_that_are_needed(value):
    problem = Problem([value], [1], [None], quantities=[None], at_least={"r0": 5})
    needed = solve(problem, method="exact", alternatives=3)
    assert [each.value for each in needed.alternatives] == [value * n for n in (6, 7, 8)]
    problem = Problem([value], [0], [1], quantities=[None], require=[0])
    required = solve(problem, method="exact", alternatives=3)
    assert [each.value for each in required.alternatives] == [value * n for n in (2, 3, 4)]


@pytest.mark.parametrize(("least", "is_infeasible"), [(1000, False), (1001, True)])
def test_the_lp_shows_a_narrow_contradiction(least, is_infeasible):
    weights = [[3] * 900, [3] * 900]
    _, relaxation = prepared(Problem([7] * 900, weights, [1000, None], at_least={"r1": least - 1}))
    assert relaxation.proves_infeasible(Deadline()) == is_infeasible


def test_a_part_keeps_a_row_that_only_its_negative_amounts_satisfy():
    program = Instance.of(Problem([5, -1], [3, -3], [1])).program
    assert not program.within(0 * program.upper, program.upper).program.admits(np.array([1, 0]))
