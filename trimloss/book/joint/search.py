"""Finding the plan of a book that is best in one goal, and proving it."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ....core.arrays import Floats
from ....core.clock import Deadline
from ....core.milp.model import Outcome
from ....core.milp.solver import solve_model
from ...model.instance import Cutting, round_up
from .integer import add_choices, add_runs
from .ledger import Cuttings, Goal, Ledger
from .linear import Prices, Relaxation
from .pool import Pool, every_layout
from .program import Program

_MOST_LAYOUTS, _MOST_LAYOUTS_WITH_SETUPS = 8_000, 1_500
"""The largest integer programs that HiGHS is likely to get somewhere with in seconds."""
_MOST_NODES = 500
"""What ends a branch and bound that has no time limit, so that the run can be repeated."""
_BOUND_SLACK = 1e-4
"""What is taken off HiGHS's bound, in units of the goal, to allow for its tolerances."""
_BOUND_SHARE, _ROUNDING_SHARE = 0.5, 0.4
"""The most of the remaining time that the relaxation may take, and then its rounding."""
_OWN_STOP = 0.9
"""HiGHS is asked to stop after this share of its time, which saves starting its process anew."""


class GoalSearch:
    """The best plan in one goal so far, and a bound on the goal, which starts at 0."""

    def __init__(self, ledger: Ledger, goal: Goal, pools: list[Pool] | None = None) -> None:
        self.ledger, self.goal = ledger, goal
        self.pools = pools or [Pool(account) for account in ledger.accounts]
        self.best: Cuttings | None = None
        self.value = math.inf
        self.bound = 0.0
        self.prices: Prices | None = None
        self.on_better: Callable[[], object] = lambda: None

    @property
    def settled(self) -> bool:
        """Whether the plan is proved the best, or it is proved that there is none."""
        return self.bound >= self.value - self.goal.grain / 2

    def is_plain(self) -> bool:
        """Whether no setups count and all layouts can be listed, so that `branch` is quickest."""
        return not self.counts_setups and self._promising() is not None

    def then(self, goal: Goal) -> "GoalSearch":
        """A search for another goal, among the plans that are as good in this one."""
        assert self.best is not None
        self.ledger.hold(self.goal, self.value)
        following = GoalSearch(self.ledger, goal, self.pools)
        following.offer(self.best)
        return following

    def offer(self, cuttings: Cuttings) -> bool:
        """Remember a plan's layouts. Take the plan, and say so, if it is allowed and better."""
        for pool, cutting in zip(self.pools, cuttings, strict=True):
            pool.add(cutting)
        tallies = self.ledger.tallies(cuttings)
        value = math.inf if tallies is None else float(self.goal.weights @ tallies)
        if better := value < self.value - self.goal.grain / 2:
            self.best, self.value = cuttings, value
            self.on_better()
        return better

    def relax(self, deadline: Deadline) -> None:
        """Bound the goal by the relaxation, and round that to a plan."""
        if self.settled:
            return
        relaxation = Relaxation(self.ledger, self.goal, self.pools)
        self.prices = relaxation.solve(deadline.share(_BOUND_SHARE))
        if self.prices:
            self._prove(self.prices.bound)
        if not self.settled and (plan := relaxation.rounded(deadline.share(_ROUNDING_SHARE))):
            self.offer(plan)

    def allot(self, deadline: Deadline, floors: Mapping[int, float]) -> Floats | None:
        """The tallies of the best way to give each job whole reels, if its runs may be fractions.

        Such reels are nearly always enough for whole runs too, so this bounds the goal far better
        than the relaxation does. `floors` rule out, for some jobs, any total width up to theirs.
        """
        ledger, program = self.ledger, self.ledger.program.copy()
        layouts = self._promising()
        complete = layouts is not None and not floors
        for job, own in enumerate(layouts or [pool.layouts for pool in self.pools]):
            account = ledger.accounts[job]
            add_runs(program, account, own, program.variables(np.full(len(own), np.inf)))
            if job in floors:
                row = program.rows(low=floors[job] * (1 + _BOUND_SLACK))
                program.put(row, account.reels, account.lot_widths)
        solution = self._solve(program, deadline, complete).x
        return None if solution is None else solution[: ledger.size]

    def branch(self, deadline: Deadline) -> None:
        """Choose among all layouts that a better plan can use, or else among those met so far."""
        if self.settled or deadline.expired:
            return
        if (layouts := self._promising()) is None:
            each = self._most_layouts // len(self.pools) + 1
            best = self.best or [pool.layouts[:0] for pool in self.pools]
            known = [own + pool.layouts[-each:] for own, pool in zip(best, self.pools, strict=True)]
            self.choose(known, deadline)
            layouts = None if self.settled or deadline.expired else self._promising()
        if layouts is not None:
            self.choose(layouts, deadline, complete=True)

    def choose(
        self, layouts: Sequence[Cutting], deadline: Deadline, *, complete: bool = False
    ) -> None:
        """Seek a better plan among some layouts. A `complete` list gives a bound as well."""
        ledger, program = self.ledger, self.ledger.program.copy()
        each = _MOST_LAYOUTS_WITH_SETUPS // len(layouts)
        choices = [
            add_choices(
                program, account, own, each if ledger.counts_setups(account, self.goal) else None
            )
            for account, own in zip(ledger.accounts, layouts, strict=True)
        ]
        if (solution := self._solve(program, deadline, complete).x) is not None:
            self.offer(tuple(each.cutting(solution) for each in choices))

    def _solve(self, program: Program, deadline: Deadline, complete: bool) -> Outcome:
        """Seek a solution that is better than the best plan, and take the bound if it holds."""
        goal = self.goal
        self.ledger.bound(program, goal, high=self.value - goal.grain / 2)
        options: dict[str, float] = {
            "objective_target": (self.bound + goal.grain / 2) / goal.unit,
            "mip_abs_gap": max(goal.grain / goal.unit - 10 * _BOUND_SLACK, 0),
        }
        if math.isinf(deadline.seconds):
            options["mip_max_nodes"] = _MOST_NODES
        else:
            options["time_limit"] = deadline.remaining * _OWN_STOP
        outcome = solve_model(program.model(goal.weights / goal.unit), deadline, options=options)
        if complete:
            # Rounding up to the grain restores the slack, unless that is finer than the unit.
            slack = 0 if outcome.status == "optimal" and goal.unit > goal.grain else _BOUND_SLACK
            self._prove(min((outcome.bound - slack) * goal.unit, self.value))
        return outcome

    @property
    def counts_setups(self) -> bool:
        return any(self.ledger.counts_setups(each, self.goal) for each in self.ledger.accounts)

    @property
    def _most_layouts(self) -> int:
        return _MOST_LAYOUTS_WITH_SETUPS if self.counts_setups else _MOST_LAYOUTS

    def _prove(self, bound: float) -> None:
        self.bound = max(self.bound, round_up(bound, self.goal.grain))

    def _promising(self) -> list[Cutting] | None:
        """The layouts whose loss leaves room for a better plan, unless they are too many."""
        prices, found = self.prices, []
        for job, account in enumerate(self.ledger.accounts):
            pieces, least = 0 * account.widths, np.full(len(account.lots), -np.inf)
            if prices is not None:
                gap = self.value - self.goal.grain / 2 - prices.bound
                pieces, least = prices.pieces[job], prices.reels[job] - gap
            most = self._most_layouts - sum(map(len, found))
            if (layouts := every_layout(account, most, (pieces, least))) is None:
                return None
            found.append(layouts)
        return found
