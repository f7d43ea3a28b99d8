from decimal import Decimal
from fractions import Fraction

import pytest

from desuite.core import InputError
from desuite.trimloss import Order, Problem, Rules, Stock


@pytest.mark.parametrize("width", [24.75, "24.750", Fraction(99, 4), Decimal("2.475E1")])
def test_a_width_is_the_decimal_that_it_prints_as(width):
    assert str(Order(width, 1).width) == "24.75"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Order(0, 1, place="a.csv, row 4"), "a.csv, row 4: the width must be above 0"),
        (lambda: Order("wide", 1), "must be a number, not 'wide'"),
        (lambda: Order(float("nan"), 1), "must be a number from 0"),
        (lambda: Order("1e999999", 1), "must be a number from 0"),
        (lambda: Order(Fraction(1, 3), 1), "at most 6 decimals"),
        (lambda: Order(5, 1.5), "the quantity must be a whole number"),
        (lambda: Order(5, 3, least=4), "least quantity must be a whole number from 0 to 3"),
        (lambda: Order(5, 3, most=2), "most quantity must be a whole number from 3"),
        (lambda: Stock(9, cost=-1), "cost of stock 9 must not be negative"),
        (lambda: Rules(min_trim=5, max_trim=4), "max trim 4 is below the min trim 5"),
        (lambda: Rules(min_runs=5, max_runs=[4, 2]), "max runs 4 is below the min runs 5"),
        (lambda: Rules(underrun=2), "at most 100%"),
        (lambda: Rules(max_pieces=0), "max pieces must be a whole number"),
        (lambda: Problem([Order(5, 0)], [9]), "nothing to cut"),
        (lambda: Problem([Order(5, 1)], []), "no stock"),
        (lambda: Problem([Order(n + 1, 1) for n in range(2001)], [9999]), "2,001 different widths"),
        (lambda: Problem([Order(5, 10**8 + 1)], [9]), "pieces; the limit is 100,000,000"),
        (lambda: Problem([Order("0.3", 1)], [5600]), "are all widths in one unit"),
        (
            lambda: Problem([Order(3, 1), Order(10, 1, place="a.csv, row 3")], [9]),
            r"a.csv, row 3: a piece of 10 is wider than the stock \(9\)",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_tolerances_round_inwards_and_an_order_may_have_its_own():
    orders = [Order(5, 30), Order(5, 30, least=30, most=40)]
    problem = Problem(orders, [9], Rules(underrun=0.05, overrun=0.05))
    assert [(problem.least(o), problem.most(o)) for o in orders] == [(29, 31), (30, 40)]


def test_a_reel_costs_in_proportion_to_its_width_unless_it_has_a_cost():
    problem = Problem([Order(5, 1)], [Stock(90), Stock(60), Stock(30, cost=7)], Rules(reel_cost=2))
    assert list(map(problem.reel_cost, problem.stocks)) == [2, Fraction(4, 3), 7]


def test_lots_of_one_width_are_told_apart_by_name():
    problem = Problem([Order(5, 1)], [9, "9.0", Stock(9, name="old"), 8])
    assert [stock.name for stock in problem.stocks] == ["lot #1", "lot #2", "old", ""]
    assert problem.lot(Decimal(9), "old") is problem.stocks[2]
    assert problem.lot(Decimal(8)) is problem.stocks[3]
    assert problem.lot(Decimal(9)) is None


def test_the_kth_pattern_costs_the_setup_and_k_less_one_steps():
    assert Rules(setup_cost=0.1, setup_step=0.1).cost_of_setups(3) == Fraction(6, 10)
    assert [Rules(setup_cost=[5, 2]).cost_of_setups(n) for n in range(4)] == [0, 5, 7, 9]
