"""Mutation strategies, as a table that one kernel applies."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..arrays import Ints
from ..errors import unknown

# Abbas's table 4.2, V1 to V20. The thesis multiplies V18's midpoint by F, which would pull every
# mutant towards the origin; here the base is the midpoint itself.
MUTATIONS = {
    "rand/1": "r1 + F(r2 - r3)",
    "best/1": "best + F(r1 - r2)",
    "rand/2": "r1 + F(r2 - r3) + F(r4 - r5)",
    "best/2": "best + F(r1 - r2) + F(r3 - r4)",
    "current-to-rand/1": "current + F(r1 - current) + F(r2 - r3)",
    "rand-repeating-and-current-to-rand/1": "r1 + F(r2 - current) + F(r1 - r3)",
    "current-to-best/1": "current + F(best - current) + F(r1 - r2)",
    "current-and-rand-repeating-to-best/1": "current + F(best - r1) + F(r1 - r2)",
    "rand-to-best/1": "r1 + F(best - r2) + F(r3 - r4)",
    "rand-repeated-to-best/1": "r1 + F(best - r1) + F(r2 - r3)",
    "rand-and-current-to-best/1": "r1 + F(best - current) + F(r2 - r3)",
    "current-to-best/2": "current + F(best - current) + F(r1 - r2) + F(r3 - r4)",
    "current-to-rand/2": "current + F(r1 - current) + F(r2 - r3) + F(r4 - r5)",
    "rand-and-current-to-best/2": "r1 + F(best - current) + F(r2 - r3) + F(r4 - r5)",
    "rand-repeated-to-best/2": "r1 + F(best - r1) + F(r2 - r3) + F(r4 - r5)",
    "rand-and-current-to-rand/1": "r1 + F(r2 - current) + F(r3 - r4)",
    "rand-to-best-and-current/1": "r1 + F(best - r2) + F(r3 - current)",
    "mid-to-better/1": "(better + current) / 2 + F(better - current) + F(r1 - r2)",
    "rand/3": "r1 + F(r2 - r3) + F(r4 - r5) + F(r6 - r7)",
    "best/3": "best + F(r1 - r2) + F(r3 - r4) + F(r5 - r6)",
}
CROSSOVERS = ("bin", "exp")
STRATEGIES = tuple(f"{mutation}/{crossover}" for crossover in CROSSOVERS for mutation in MUTATIONS)
"""Abbas's V1 to V40."""

TOURNAMENT = "tournament/1"
"""Kaelo and Ali's random localisation: rand/1, with the best of the three as its base."""

_SCIPY = {
    "rand1": "rand/1",
    "rand2": "rand/2",
    "best1": "best/1",
    "best2": "best/2",
    "currenttobest1": "current-to-best/1",
    "randtobest1": "rand-repeated-to-best/1",
}
_ALIASES = {
    **{f"v{number}": name for number, name in enumerate(STRATEGIES, start=1)},
    **{short + end: f"{name}/{end}" for short, name in _SCIPY.items() for end in CROSSOVERS},
}

CURRENT, BEST, BETTER = -1, -2, -3
_ROLES = {"current": CURRENT, "best": BEST, "better": BETTER} | {f"r{k + 1}": k for k in range(7)}


@dataclass(frozen=True)
class Strategy:
    """A mutation and a crossover."""

    roles: Ints
    """The two members whose midpoint is the base, then the two of each difference."""
    exponential: bool = False
    tournament: bool = False

    @classmethod
    def of(cls, formula: str, *, exponential: bool = False, tournament: bool = False) -> "Strategy":
        roles = [_ROLES[word] for word in re.findall("|".join(_ROLES), formula)]
        base = roles[:1] if len(roles) % 2 else []  # a single base is its own midpoint
        return cls(np.array(base + roles, dtype=np.int64), exponential, tournament)

    @cached_property
    def randoms(self) -> int:
        """How many distinct random members it reads."""
        return int(self.roles.max()) + 1

    @cached_property
    def reads_everyone(self) -> bool:
        return bool(self.roles.min() < CURRENT)


@cache
def strategy_named(name: str) -> Strategy:
    """A strategy by its name here ("rand/1/bin"), in SciPy ("rand1bin") or in Abbas ("V1")."""
    plain = re.sub(r"\s+", "-", str(name).strip().lower().replace("&", "and")).removeprefix("de/")
    mutation, _, crossover = _ALIASES.get(plain, plain).replace("-/", "/").rpartition("/")
    if crossover not in CROSSOVERS or mutation not in (*MUTATIONS, TOURNAMENT):
        raise unknown("strategy", name, STRATEGIES)
    tournament = mutation == TOURNAMENT
    formula = MUTATIONS["rand/1" if tournament else mutation]
    return Strategy.of(formula, exponential=crossover == "exp", tournament=tournament)
