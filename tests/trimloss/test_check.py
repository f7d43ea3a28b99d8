"""The checker, and the sums of a plan."""

from dataclasses import replace
from fractions import Fraction

import pytest

from desuite.trimloss import Order, Pattern, Plan, Problem, Rules, Stock, check

ORDERS = [Order(30, 6, "A"), Order(20, 4, "B")]
PATTERNS = [Pattern(100, 3, [30, 30, 20]), Pattern(100, 2, [20])]
TIGHTEST = Rules(
    kerf=10, max_trim=80, max_pieces=3, max_patterns=2, min_runs=2, max_runs=(3, 2),
    min_reels=5, overrun=0.25,
)  # fmt: skip


def faults(patterns=PATTERNS, count=5, **rules):
    return check(
        Plan(Problem(ORDERS, [Stock(100, count=count)], replace(TIGHTEST, **rules)), patterns)
    )


def test_a_plan_may_meet_every_limit_exactly():
    assert faults() == []


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"kerf": "10.000001"}, "pattern 1 needs a width of 100.000002, and its stock has 100"),
        ({"min_trim": 1}, "pattern 1 leaves a trim of 0; the least is 1"),
        ({"max_trim": 79}, "pattern 2 leaves a trim of 80; the most is 79"),
        ({"max_pieces": 2}, "pattern 1 has 3 pieces; the most is 2"),
        ({"max_patterns": 1}, "the plan has 2 patterns; the most is 1"),
        ({"min_runs": 3}, "pattern 2 has 2 runs; it needs a whole number of at least 3"),
        ({"max_runs": 2}, "pattern 1 has 3 runs; the most is 2"),
        ({"max_runs": (3, 1)}, "pattern 2 has 2 runs; the most is 1"),
        ({"min_reels": 6}, "the plan cuts 5 reels; the least is 6"),
        ({"count": 4}, "the plan cuts 5 reels of 100, and 4 are in stock"),
        ({"overrun": 0.24}, "order B: 5 pieces of 20 are cut; at most 4 are accepted"),
    ],
)
def test_each_rule_is_checked(change, fault):
    assert faults(**change) == [fault]


@pytest.mark.parametrize(
    ("last", "fault"),
    [
        (Pattern(90, 2, [20]), "pattern 2 is cut from 90, which is not a stock width"),
        (
            Pattern(100, 2, [20, 7]),
            "the plan cuts pieces of 7, which is neither ordered nor a filler",
        ),
        (Pattern(100, 2, []), "pattern 2 has no pieces"),
        (Pattern(100, 2, [30]), "order B: 3 pieces of 20 are cut; at least 4 are needed"),
    ],
)
def test_a_wrong_pattern_is_found(last, fault):
    assert fault in faults([PATTERNS[0], last])


def test_fillers_and_underrun_are_allowed_where_the_rules_say_so():
    assert faults([PATTERNS[0], Pattern(100, 2, [20, 7])], fillers=[7]) == []
    assert faults(overrun=0, fillers=[20]) == []
    assert faults(PATTERNS[:1], underrun=0.25, min_reels=0) == []


def test_cost_and_waste_count_surplus():
    plan = Plan(Problem(ORDERS, [100], Rules(setup_cost=0.1, surplus_cost=3)), PATTERNS)
    assert (plan.produced, plan.surplus) == ((6, 5), (0, 1))
    assert plan.cost == Fraction("8.2")
    assert plan.waste == pytest.approx(1 - 260 / 500)


def test_orders_of_one_width_keep_their_names_and_share_a_shortfall():
    first, second = Order(30, 4, "A", least=3), Order(30, 4, "B", least=3)
    plan = Plan(
        Problem([first, second], [100], Rules(fillers=[9])), [Pattern(100, 2, [30, 30, 30, 9])]
    )
    assert plan.produced == (3, 3)
    assert plan.allocation == (
        (((first, 2),), ((first, 1), (second, 1)), ((second, 2),), ((None, 2),)),
    )


def test_limits_on_runs_go_by_length_and_not_by_running_order():
    assert faults(PATTERNS[::-1]) == []
    assert faults(PATTERNS[::-1], max_runs=(3, 1)) == ["pattern 1 has 2 runs; the most is 1"]


def test_part_of_a_run_is_no_run():
    assert faults([PATTERNS[0], Pattern(100, 2.5, [20])], count=6, max_runs=3, overrun=1) == [
        "pattern 2 has 2.5 runs; it needs a whole number of at least 2"
    ]


def test_trim_may_be_just_the_least():
    assert faults(kerf=5, min_trim=10) == []


def test_only_a_leftover_as_wide_as_a_remnant_may_pass_the_max_trim():
    rules = {"kerf": 5, "min_trim": 10, "max_trim": 10}  # 80 less a kerf and the edges is 65.
    assert faults(min_remnant=65, **rules) == []
    assert faults(min_remnant=66, **rules) == ["pattern 2 leaves a trim of 80; the most is 10"]


def test_each_lot_is_named_and_counted_apart():
    def lot_faults(*lots):
        stocks = [Stock(100, count=3, name="a"), Stock(100, count=2, name="b"), Stock(90)]
        patterns = [replace(each, lot=lot) for each, lot in zip(PATTERNS, lots, strict=True)]
        return check(Plan(Problem(ORDERS, stocks), patterns), numbers=[4, 7])

    assert lot_faults("a", "b") == []
    assert lot_faults("b", "a") == ["the plan cuts 3 reels of 100 (b), and 2 are in stock"]
    assert lot_faults("a", "") == ["pattern 7 must name one of the lots of 100, and names ''"]


def test_orders_of_one_width_add_up_and_one_without_a_most_takes_any_surplus():
    def order_faults(runs, most):
        orders = [Order(50, 2, "A", most=3), Order(50, 1, "B", most=most)]
        return check(Plan(Problem(orders, [100]), [Pattern(100, runs, [50])]))

    assert order_faults(3, 1) == order_faults(4, 1) == order_faults(9, None) == []
    assert order_faults(2, 1) == ["order A: 2 pieces of 50 are cut; at least 3 are needed"]
    assert order_faults(5, 1) == ["order A: 5 pieces of 50 are cut; at most 4 are accepted"]


def test_an_order_of_nothing_takes_no_piece():
    plan = Plan(Problem([Order(50, 1), Order(9, 0, "Z")], [100]), [Pattern(100, 1, [50, 9])])
    assert check(plan) == ["order Z: 1 pieces of 9 are cut; at most 0 are accepted"]
