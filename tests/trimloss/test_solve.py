import signal
from dataclasses import replace

import numpy as np
import pytest

from desuite.core import InputError
from desuite.trimloss import Order, Problem, Rules, Stock, check, plan, read_orders, tradeoff

THESIS = {"ali-1": 19.6, "ali-2": 8.6, "ali-3": 10.3, "ali-4": 15.3}
AMPLE = 3600


def sample(name):
    return read_orders(f"sample:{name}").problem


def problem(pairs, stocks, **rules):
    return Problem([Order(*pair) for pair in pairs], stocks, Rules(**rules))


def drawn(widths, most=60, **rules):
    rng = np.random.default_rng(widths)
    sizes = rng.choice(np.arange(400, 1900), widths, replace=False)
    return problem(zip(sizes, rng.integers(5, most, widths), strict=True), [5600], **rules)


def cuts(result):
    return [(p.stock_width, p.runs, list(map(float, p.cuts))) for p in result.patterns]


@pytest.mark.parametrize("method", ["auto", "de", "exact"])
class TestCasesThatOtherToolsGetWrong:
    def solved(self, method, *arguments, **rules):
        return plan(
            problem(*arguments, **rules), method=method, seed=1, max_evals=500, time_limit=AMPLE
        )

    def test_a_kerf_lies_only_between_pieces(self, method):
        assert cuts(self.solved(method, [(1500, 1)], [1500], kerf=3)) == [(1500, 1, [1500])]
        assert self.solved(method, [(1258, 2), (3958, 2)], [6500], kerf=20).reels == 2
        assert self.solved(method, [(750, 2)], [1500], kerf=3).reels == 2

    def test_widths_are_exact_decimals(self, method):
        assert self.solved(method, [(0.1, 3)], [0.3]).reels == 1
        assert self.solved(method, [("333.333334", 3)], [1000]).reels == 2

    def test_the_narrowest_stock_that_will_do_is_cut(self, method):
        assert cuts(self.solved(method, [(20, 4)], [80, 100, 110])) == [(80, 1, [20] * 4)]

    def test_surplus_is_shown_and_no_idle_piece_is_cut(self, method):
        result = self.solved(method, [(50, 4, "A"), (10, 3, "B")], [100], setup_cost=5)
        assert cuts(result) == [(100, 4, [50, 10])]
        assert [(o["name"], o["surplus"]) for o in result.to_dict()["orders"]] == [
            ("A", 0),
            ("B", 1),
        ]


def test_trim_goes_first_to_orders_that_are_short_and_then_to_fillers():
    result = plan(problem([(30, 2)], [100], underrun=0.5, fillers=[7, 13]), method="exact")
    assert cuts(result) == [(100, 1, [30, 30, 13, 13, 7, 7])]


def test_orders_that_may_all_be_left_out_cost_nothing():
    result = plan(problem([(30, 2)], [100], underrun=1))
    assert (result.status, result.cost, result.gap, result.patterns) == ("optimal", 0, 0, ())


@pytest.mark.parametrize(("name", "optimum"), THESIS.items())
def test_the_orders_of_the_thesis_are_solved_by_de_and_proved(name, optimum):
    evolved = plan(sample(name), method="de", seed=1, max_evals=10_000)
    proved = plan(sample(name), method="exact", time_limit=AMPLE)
    assert (evolved.method, evolved.cost) == ("de", optimum)
    assert (proved.status, proved.method, proved.cost, proved.evaluations) == (
        "optimal",
        "exact",
        optimum,
        0,
    )


def test_de_claims_no_optimum_that_its_bound_does_not_prove():
    result = plan(drawn(12, setup_cost=1), method="de", seed=1, max_evals=2_000)
    assert (result.status, result.evaluations) == ("feasible", 2_000)
    assert result.gap == pytest.approx(1 - result.bound / result.cost)


def test_auto_stops_once_the_plan_is_proved():
    result = plan(sample("ali-4"), seed=1, max_evals=10**9)
    assert (result.status, result.cost) == ("optimal", 15.3)
    assert result.evaluations < 10_000


def test_the_direct_encoding_solves_a_small_order():
    small = problem([(460, 8), (570, 7)], [1900, 1800], max_trim=200, setup_cost=0.1)
    result = plan(small, encoding="direct", seed=1, max_evals=10_000)
    assert (result.method, result.cost) == (
        "de",
        plan(small, method="exact", time_limit=AMPLE).cost,
    )


@pytest.mark.parametrize("algorithm", ["jde", "sde", "lshade"])
def test_any_algorithm_drives_the_decoder(algorithm):
    result = plan(sample("ali-4"), method="de", algorithm=algorithm, seed=1, max_evals=20_000)
    assert result.cost == 15.3


def test_a_seed_and_a_budget_repeat_a_run_whatever_the_workers():
    first, again, other = (
        plan(drawn(15, setup_cost=1), method="de", seed=seed, max_evals=1_500, workers=workers)
        for seed, workers in [(1, 1), (1, 3), (2, 1)]
    )
    assert first.to_dict() == again.to_dict() != other.to_dict()


def test_a_setup_cost_more_than_halves_the_patterns_of_a_large_order():
    fewest_reels = plan(drawn(80, most=200), method="exact", time_limit=AMPLE)
    result = plan(drawn(80, most=200, setup_cost=1), method="de", seed=1, max_evals=1_500)
    assert fewest_reels.status == "optimal"
    assert len(result.patterns) < len(fewest_reels.patterns) / 2
    assert result.reels < 1.02 * fewest_reels.reels


def test_a_perfect_packing_is_found():
    rng = np.random.default_rng(1)
    wide, narrow = rng.integers(380, 490, 30), rng.integers(250, 256, 30) + np.arange(30) % 7
    widths = [*wide, *narrow, *(1000 - wide - narrow)]
    result = plan(problem([(width, 1) for width in widths], [1000]), seed=1, max_evals=500)
    assert (result.status, result.reels) == ("optimal", 30)


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_gives_the_best_plan_so_far(workers):
    seen = []

    def interrupt_once(result):
        if result.plan and not seen:
            seen.append(result.cost)
            signal.raise_signal(signal.SIGINT)

    result = plan(
        drawn(30, setup_cost=1), time_limit=AMPLE, workers=workers, progress=interrupt_once
    )
    assert result.status == "feasible"
    assert result.cost <= seen[0]


def test_threads_share_the_work_and_stop_at_the_proof():
    result = plan(sample("ali-2"), time_limit=AMPLE, workers=2)
    assert (result.status, result.cost) == ("optimal", 8.6)


def test_there_is_a_plan_even_with_no_time():
    assert check(plan(drawn(30, setup_cost=1), time_limit=0).plan) == []


@pytest.mark.parametrize(
    ("pairs", "stocks", "rules", "reason"),
    [
        (
            [(99, 1, "A")],
            [100],
            {"min_trim": 2},
            "order A: a piece of 99 does not leave the min trim",
        ),
        ([(50, 2), (70, 1)], [100], {"max_trim": 5}, "order 2: no pattern with a piece of 70"),
        ([(50, 2)], [100], {"min_runs": 3, "overrun": 0}, "at most 2 pieces of 50 are accepted"),
        ([(90, 1)], [80, Stock(100, count=0)], {}, "wide enough for a piece of 90 has too few"),
        ([(90, 1)], [Stock(100, count=0)], {}, "no stock has reels enough"),
        ([(60, 1), (70, 1)], [100], {"max_patterns": 1}, "do not fit in the max patterns of 1"),
        ([(40, 5)], [Stock(100, count=2)], {}, "without the limit on stock (2 of 100)"),
        (
            [(50, 3)],
            [100],
            {"max_trim": 0, "overrun": 0, "max_pieces": 5},
            "one without the max trim of 0, or without the limit on overrun",
        ),
    ],
)
def test_an_order_without_a_plan_gets_the_reason(pairs, stocks, rules, reason):
    result = plan(problem(pairs, stocks, **rules), time_limit=AMPLE)
    assert (result.status, result.plan) == ("infeasible", None)
    assert reason in result.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exakt"}, "did you mean 'exact'"),
        ({"encoding": "direct", "method": "exact"}, "cannot go with the exact method"),
        ({"encoding": "direct"}, "takes at most 2,000"),
        ({"algorithm": "jdee"}, "did you mean 'jde'"),
        ({"max_evals": 0}, "at least 1"),
        ({"time_limit": -1}, "the time limit"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        plan(drawn(50), **options)


def test_a_plan_that_breaks_a_rule_is_never_returned(monkeypatch):
    from desuite.trimloss.solver import planner

    monkeypatch.setattr(
        planner, "finished", lambda _, cutting, split: replace(cutting, runs=cutting.runs - 1)
    )
    with pytest.raises(RuntimeError, match="breaks a rule"):
        plan(drawn(5), max_evals=10)


def test_the_front_trades_reels_for_patterns():
    front = tradeoff(drawn(12), method="de", seed=1, max_evals=8_000)
    patterns, reels = [len(r.patterns) for r in front], [r.reels for r in front]
    assert len(front) >= 3
    assert patterns == sorted(set(patterns))
    assert reels == sorted(set(reels), reverse=True)
    assert front[-1].status == "optimal"


def test_the_fewest_reels_of_the_published_orders_are_proved(data, references):
    known = references["reels"]
    cases = [
        (f"{set_}/{name}", n) for set_ in ("fiber", "orders") for name, n in known[set_].items()
    ]
    assert len(cases) == 27
    for name, reels in cases:
        problem = read_orders(data / f"trimloss/{name}.txt").problem
        result = plan(problem, method="exact", time_limit=AMPLE)
        assert (result.status, result.reels) == ("optimal", reels), name


def test_the_paper_machine_example_is_cut_in_its_fewest_patterns(data):
    paper = read_orders(data / "trimloss/orders/paper5600.txt", setup_cost="0.01").problem
    result = plan(paper, method="de", seed=1, max_evals=30_000)
    assert (result.reels, len(result.patterns)) == (73, 10)
