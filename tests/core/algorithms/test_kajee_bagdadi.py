"""The penalties, the filter and the pattern search, and the four algorithms made of them."""

import numpy as np
import pytest

from desuite.core import DEC, FDEC, PSDEC, PSFDEC, minimize
from desuite.core.algorithm import State
from desuite.core.algorithms.fdec import FDECState
from desuite.core.operators.filter import breed_from_filter, unfiltered, within
from desuite.core.operators.pattern_search import partial_pattern_search, pattern_search, poll
from desuite.core.operators.penalties import judged_by, parameter_free, superiority_of_feasible
from desuite.datasets.suites import load_problem

INFEASIBLE = (
    [-3.3092, -4.8005, -4.3412, -3.1747, -3.2750],
    [0.8605, 3.8139, 0.3084, 1.4851, 2.0977],
)
MIXED = ([-2.0345, -4.8005, -0.5660, -5.5079, -3.2750], [0, 3.8139, 0, 0, 2.0977])


def sfp(members):
    return superiority_of_feasible(members, 100)


@pytest.mark.parametrize(
    ("penalty", "table", "printed"),
    [
        (sfp, INFEASIBLE, [82.740, 376.591, 26.497, 145.336, 206.493]),
        (sfp, MIXED, [-2.0345, 376.591, -0.5660, -5.5079, 206.493]),
        (parameter_free, INFEASIBLE, [0.8605, 3.8139, 0.3084, 1.4851, 2.0977]),
        (parameter_free, MIXED, [-2.0345, 3.2479, -0.5660, -5.5079, 1.5317]),
    ],
    ids=["table 3.1", "table 3.2", "table 3.3", "table 3.4"],
)
def test_the_printed_tables(points, penalty, table, printed):
    assert penalty(points(range(5), *table)) == pytest.approx(printed, rel=1e-4)


def test_sfp_lifts_the_infeasible_to_the_worst_feasible(points):
    members = points(range(5), [10, 50, -80, 0, np.nan], [0, 0, 1, 2, 0])  # alpha = 50 - 20
    assert sfp(members).tolist() == [10, 50, 50, 230, np.inf]


@pytest.mark.parametrize(("penalty", "winners"), [("pfp", [0, 1, 3]), ("sfp", [0, 2, 3])])
def test_acceptance(run_in, points, answer, penalty, winners):
    # Rows 0 and 3 are the pitfall of section 6.1.1: a feasible trial wins whatever its fitness.
    state = State(points(range(4), [0, 0, 0, 0], [2.68, 1, 1, 1]))
    step = DEC(population_size=4, penalty=penalty, penalty_coefficient=1).step(run_in(1), state)
    f, violation = np.array([-8, 50, -90, -9]), np.array([0, 0.5, 20, 0])
    _, (trials,) = answer(step, lambda x: f, lambda x: violation)
    assert np.flatnonzero(state.population.f).tolist() == winners
    assert np.array_equal(state.population.x[winners], trials[winners])
    assert np.array_equal(state.population.violation[winners], violation[winners])


def test_the_scale_has_either_sign_and_is_never_small(run_in):
    run = run_in(1)
    scales = np.array([DEC()._draw_scale(run) for _ in range(2000)])
    assert [abs(scales).min(), abs(scales).max()] == pytest.approx([0.4, 1], abs=0.01)
    assert (scales > 0).mean() == pytest.approx(0.5, abs=0.04)


def test_the_filter_of_figure_4_1(points):
    first = points([4, 3, 2, 1], [3, 5, 7, 9], [6, 3, 1, 0])
    assert unfiltered(first).x.ravel().tolist() == [1, 2, 3, 4]
    # Point 5 beats point 4, 6 is feasible but worse than 1, 7 repeats 3, and 8 is NaN.
    more = points([5, 6, 7, 8], [2, 10, 5, np.nan], [5, 0, 3, 0])
    assert unfiltered(first + more).x.ravel().tolist() == [1, 2, 3, 5]


@pytest.mark.parametrize(
    ("limit", "kept"), [(np.inf, [1, 2, 3]), (3.01, [1, 2]), (3, [1]), (1, [1]), (0, [1])]
)
def test_the_limit_drops_points_that_reach_it_but_never_the_first(points, limit, kept):
    assert within(points([1, 2, 3], [9, 7, 5], [1, 3, 6]), limit).x.ravel().tolist() == kept


@pytest.mark.parametrize(("limit", "bases"), [(None, {1, 2}), (0.5, {1}), (7, {1, 2, 3})])
def test_the_usual_limit_is_the_least_violation_of_a_member(run_in, points, answer, limit, bases):
    members = points(np.zeros(60), np.zeros(60), [0, 3, *[9] * 58])
    state = FDECState(members, points([1, 2, 3, 4], [0, -1, -2, -3], [0, 2, 3, 8]))
    step = FDEC(population_size=60, max_violation=limit).step(run_in(1), state)
    _, (trials,) = answer(step, lambda x: np.ones(60), lambda x: 99)
    assert set(trials[1:].ravel()) == bases


@pytest.mark.parametrize("name", ["fdec", "psfdec"])
def test_the_filter_variants_solve_a_problem_with_a_tiny_feasible_region(name):
    problem = load_problem("kajee/p4")
    options = {"target": problem.target, "max_evals": problem.max_evals, "seed": 1}
    assert minimize(**problem.arguments, algorithm=name, **options).success


def test_filter_mutation(run_in):
    x, bases, targets = np.array([[0.0], [10], [30]]), np.array([[1000.0], [2000]]), np.zeros(60)
    trials = breed_from_filter(run_in(1), x, bases, targets.astype(np.int64), -0.5, 0.9)
    assert set(trials.ravel()) == {990, 1010, 1990, 2010}


@pytest.mark.parametrize("kind", [FDEC, PSFDEC])
def test_only_infeasible_members_start_from_the_filter(run_in, points, answer, kind):
    run, members = run_in(1), points([0, 1, 2, 3], [0, 1, 1, 1], [0, 0, 1, 1])
    state, run.nit = FDECState(members, points([1000], [-5], [7])), 1
    step = kind(population_size=4, max_violation=np.inf).step(run, state)
    _, (trials,) = answer(step, lambda x: [-9, 9, 9, 9], lambda x: [8, 9, 9, 9])
    assert (trials.ravel() > 900).tolist() == [False, False, True, True]
    assert state.filter.f.tolist() == [-5, -9]  # a trial that lost still enters the filter


def test_the_poll_of_figure_5_1(run_in, points, answer):
    values = {(2, 1): 13, (1, 2): 17, (0, 1): 14, (1, 0): 7}
    search = poll(run_in(2), points([1, 1], [10]), np.ones(2))
    better, asked = answer(search, lambda x: [values[tuple(x[0])]])
    assert [tuple(x[0]) for x in asked] == list(values)
    assert better.x.tolist() == [[1, 0]]


def test_a_poll_stops_at_its_first_gain_and_skips_what_cannot_move(run_in, points, answer):
    run = run_in([(0, 1), (2, 2), (0, 9), (0, 1)], integrality=[0, 0, 1, 0])
    _, asked = answer(poll(run, points([1, 2, 4, 0], [0]), np.full(4, 0.1)), lambda x: [-1])
    assert np.concatenate(asked).tolist() == [[1, 2, 5, 0]]


def test_a_poll_among_the_infeasible_goes_by_the_judge(run_in, points, answer):
    def outcome(judge):
        search = poll(run_in(1), points([0], [0], [1]), np.ones(1), judge)
        return answer(search, lambda x: [-500], lambda x: 2)[0]

    assert outcome(None) is None
    assert outcome(lambda members: judged_by(members, sfp(members))).f == -500


def test_pattern_search_halves_its_mesh_and_minds_its_allowance(run_in, points, answer):
    def search(allowance):
        def counted(x):
            run.nfev += 1
            return abs(x[:, 0] - 6.3)

        run = run_in([(0, 10)])
        return answer(pattern_search(run, points([5], [1.3]), allowance), counted)

    assert np.concatenate(search(7)[1]).ravel().tolist() == [6, 7, 5, 6.5, 7, 6]
    assert search(1000)[0].x.item() == pytest.approx(6.3, abs=1e-8)


def test_the_partial_search_steps_a_tenth_of_the_elites_mean_distance(run_in, points, answer):
    x = np.array([0, 10, 20, 30, 40, 900, 950.0])  # the ten distances of the first five sum to 200
    members = points(x, x)
    answer(partial_pattern_search(run_in(1), members, lambda p: p), lambda x: x[:, 0])
    assert sorted(members.x.ravel() - x) == [-2, 0, 0, 0, 0, 0, 0]
    assert members.x[5:].ravel().tolist() == [900, 950]


@pytest.mark.parametrize("kind", [PSDEC, PSFDEC])
def test_polls_come_every_tenth_generation(run_in, answer, kind):
    run, polled = run_in(2), []
    state, _ = answer(kind().start(run), lambda x: np.zeros(len(x)))
    for run.nit in range(21):
        if len(answer(kind().step(run, state), lambda x: np.ones(len(x)))[1]) > 1:
            polled.append(run.nit)
    assert polled == [0, 10, 20]
