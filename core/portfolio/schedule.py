"""Whose turn it is, and whether any further turn is worth taking."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..operators.precision import Precision
from ..population import Population
from ..run import Run
from ..space import Space
from .attempt import Attempt, apart, free_variables
from .dues import Due, dues
from .methods import METHODS, Account, Turn

FAVOUR = 3
"""The method that found the best answer gets this many times its share."""
EFFORT, MOST_EFFORT = 4000, 200_000
"""Evaluations that a run without a budget makes before it may end: a variable, and in all."""
EFFORT_A_POINT = 20
"""A space of few whole-number points needs no more than this many evaluations for each."""


@dataclass
class Schedule:
    """Fair queueing: the turn goes to the method that has spent least for its share."""

    before: Population
    """The best point when this turn began."""
    rugged: bool = False
    method: str = ""
    began: int = 0
    finder: str = ""
    """The method that last found a better answer, as opposed to more digits of the same one."""
    found_at: int = 0
    accounts: dict[str, Account] = field(default_factory=dict)
    precision: Precision | None = None
    """None if the values are as exact as floating point."""

    def judge(self, precision: Precision | None) -> None:
        self.precision = precision if precision and precision.coarse else None

    def open_turn(self, run: Run, best: Population) -> Attempt:
        places = self.places(run, best)
        self.method, self.began, self.before = min(places, key=places.__getitem__), run.nfev, best
        return self.plan(run, best, self.method)

    def close_turn(self, run: Run, best: Population) -> None:
        self.credit(run, self.method, run.nfev - self.began, self.before, best)

    def places(self, run: Run, best: Population) -> dict[str, float]:
        """Where each method stands in the queue. The least place is the next."""
        n, favoured = len(free_variables(run.space)), {self.finder}
        if self.finder and METHODS[self.finder].rough:
            favoured.add("polish")

        def place(name: str, due: Due) -> float:
            account = self._account(name)
            if account.tries >= METHODS[name].tries or account.spent >= METHODS[name].most * n:
                return math.inf
            return due.wait * n + account.spent / (due.share * (FAVOUR if name in favoured else 1))

        wins = self.finder == "wide" and self._account("wide").tries <= 1
        coarse = self.precision is not None
        table = dues(run, best, rugged=self.rugged, coarse=coarse, sampling_wins=wins)
        return {name: place(name, due) for name, due in table.items()}

    def plan(self, run: Run, best: Population, method: str) -> Attempt:
        return METHODS[method].plan(Turn(run, best, self._account(method), self.precision))

    def credit(
        self, run: Run, method: str, spent: int, before: Population, after: Population
    ) -> None:
        """Book a turn that has ended, and that took the best point from `before` to `after`."""
        if after.key(0) < before.key(0):
            for account in self.accounts.values():
                account.tries = 0
            if apart(run.space, after, before):
                self.found_at = run.nfev
                if method != "polish":  # which only finishes what another began
                    self.finder = method
        account = self._account(method)
        account.spent += spent
        account.turns += 1
        account.tries += 1

    def polished(self, best: Population) -> bool:
        """Whether polishing has had, or is having, its turn on this point."""
        unchanged = best.key(0) == self.before.key(0)
        return self.method in ("polish", "model") or (
            unchanged and self._account("polish").tries > 0
        )

    def converged(self, run: Run) -> bool:
        """Whether a fair effort is made, and its second half has found no better answer.

        Values are only compared with each other, so their offset and scale do not matter.
        """
        return run.nfev >= max(fair_effort(run.space), 2 * self.found_at)

    def _account(self, method: str) -> Account:
        if method not in self.accounts:
            self.accounts[method] = Account()
        return self.accounts[method]


def fair_effort(space: Space) -> float:
    """The evaluations that a run without a budget makes at least."""
    free = free_variables(space)
    effort = min(EFFORT * (len(free) + 1), MOST_EFFORT)
    if space.integer[free].all():
        points = math.prod(np.rint(space.high - space.low)[free].tolist())
        effort = min(effort, EFFORT_A_POINT * points)
    return effort
