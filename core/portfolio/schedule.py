"""Whose turn it is, and whether any further turn is worth taking."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..population import Population
from ..run import Run
from .attempt import Attempt, apart, free_variables
from .methods import METHODS, Account, dues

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
    accounts: dict[str, Account] = field(default_factory=lambda: {m: Account() for m in METHODS})

    def open_turn(self, run: Run, best: Population) -> Attempt:
        n, table = len(free_variables(run.space)), dues(run, best, self.rugged)
        favoured = {self.finder}
        if self.finder and METHODS[self.finder].rough:
            favoured.add("polish")

        def place(name: str) -> float:
            account, (share, wait) = self.accounts[name], table[name]
            if account.tries >= METHODS[name].tries:
                return math.inf
            return wait * n + account.spent / (share * (FAVOUR if name in favoured else 1))

        self.method, self.began, self.before = min(table, key=place), run.nfev, best
        return METHODS[self.method].plan(run, best, self.accounts[self.method])

    def close_turn(self, run: Run, best: Population) -> None:
        if best.key(0) < self.before.key(0):
            for account in self.accounts.values():
                account.tries = 0
            if apart(run.space, best, self.before):
                self.found_at = run.nfev
                if self.method != "polish":  # which only finishes what another began
                    self.finder = self.method
        account = self.accounts[self.method]
        account.spent += run.nfev - self.began
        account.turns += 1
        account.tries += 1

    def polished(self, best: Population) -> bool:
        """Whether polishing has had, or is having, its turn on this point."""
        unchanged = best.key(0) == self.before.key(0)
        return self.method == "polish" or (unchanged and self.accounts["polish"].tries > 0)

    def converged(self, run: Run) -> bool:
        """Whether a fair effort is made, and its second half has found no better answer.

        Values are only compared with each other, so their offset and scale do not matter.
        """
        space, free = run.space, free_variables(run.space)
        effort = min(EFFORT * (len(free) + 1), MOST_EFFORT)
        if space.integer[free].all():
            points = math.prod(np.rint(space.high - space.low)[free].tolist())
            effort = min(effort, EFFORT_A_POINT * points)
        return run.nfev >= max(effort, 2 * self.found_at)
