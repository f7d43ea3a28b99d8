"""Each bound of the joint model by itself, where no good plan from elsewhere can hide a fault."""

import random
from dataclasses import replace

import pytest

from desuite.core import Deadline
from desuite.trimloss import Order, Pattern, Plan, Problem, Rules, Stock, plan
from desuite.trimloss.book.joint.ledger import Ledger
from desuite.trimloss.book.joint.linear import Relaxation
from desuite.trimloss.book.joint.pool import Pool
from desuite.trimloss.book.joint.search import GoalSearch
from desuite.trimloss.book.keeping import remainders
from desuite.trimloss.book.placing import Placed

PROBLEMS = [
    (Problem([Order(50, 4), Order(25, 8)], [100]), 4),
    (Problem([Order(50, 4), Order(25, 8)], [100], Rules(setup_cost=1)), 5),
    (Problem([Order(60, 3), Order(10, 1)], [100], Rules(overrun=0)), 3),
    (Problem([Order(60, 3), Order(10, 1)], [100], Rules(surplus_cost=1)), 3),
    (Problem([Order(60, 4)], [100], Rules(min_runs=3, max_runs=3)), 6),
    (Problem([Order(40, 3)], [Stock(80, 5), Stock(40, 3), Stock(120, 9)]), 8),
    # The relaxation cuts half a reel of 80, and the reel of 40 loses nearly the whole gap.
    (Problem([Order(40, 1), Order(39, 2)], [Stock(80, 10), Stock(40, 9)]), 19),
]


def search_for(problem):
    ledger = Ledger([problem])
    return GoalSearch(ledger, ledger.cost())


@pytest.mark.parametrize(("problem", "cost"), PROBLEMS)
def test_no_step_proves_more_than_the_optimum_and_the_last_reaches_it(problem, cost):
    search = search_for(problem)
    search.relax(Deadline())
    assert search.bound <= cost
    search.allot(Deadline(), {})
    assert search.bound <= cost
    search.allot(Deadline(), {0: 10_000})
    assert search.bound <= cost
    search.branch(Deadline())
    assert (search.value, search.bound) == (cost, cost)


@pytest.mark.parametrize(("problem", "cost"), PROBLEMS)
def test_the_integer_program_needs_no_help(problem, cost):
    search = search_for(problem)
    search.branch(Deadline())
    assert (search.value, search.bound) == (cost, cost)


def test_a_layout_that_loses_most_of_the_gap_is_still_tried():
    problem, cost = PROBLEMS[-1]
    search = search_for(problem)
    (account,) = search.ledger.accounts
    search.offer((account.cutting(Plan(problem, [Pattern(80, 2, [40, 39])])),))
    search.prices = Relaxation(search.ledger, search.goal, search.pools).solve(Deadline())
    assert (search.value, round(search.prices.bound)) == (20, 15)
    search.branch(Deadline())
    assert search.value == cost


@pytest.mark.parametrize("seed", range(4))
def test_the_relaxation_is_a_bound_even_if_no_layout_is_ever_found(seed):
    rng = random.Random(seed)
    problem = Problem([Order(w, rng.randint(2, 9)) for w in rng.sample(range(15, 60), 4)], [100])
    ledger = Ledger([problem])
    pools = [Pool(account) for account in ledger.accounts]
    prices = Relaxation(ledger, ledger.cost(), pools).solve(Deadline(), nodes=0)
    assert prices.bound <= plan(problem, method="exact", time_limit=Deadline()).cost


def test_kept_patterns_use_up_the_first_setups_and_the_tightest_limits():
    rules = Rules(max_runs=[9, 5, 2], max_patterns=4, setup_cost=[7, 5, 3], setup_step=1)
    kept = [Placed(1, 0, Pattern(100, 4, [50]))]
    (rest,) = remainders([Problem([Order(50, 9)], [Stock(100, count=7)], rules)], kept)
    assert rest.rules == replace(rules, max_runs=[9, 2, 2], max_patterns=3, setup_cost=[6, 4])
    assert (rest.orders[0].quantity, rest.stocks[0].count) == (5, 3)
