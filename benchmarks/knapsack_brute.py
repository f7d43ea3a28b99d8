"""Small random knapsack problems with mixed rules and magnitudes, solved by trying everything.

The brute force reads the arguments of `Problem` itself, and uses nothing of the package.
"""

import itertools
import math
import random
from decimal import MAX_PREC, Decimal, localcontext
from operator import mul
from typing import Any

from desuite.knapsack import Problem, Result

MOST_POINTS = 3_000


class SmallCase:
    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        with localcontext(prec=MAX_PREC):
            self._draw()
            everything = itertools.product(*(range(most + 1) for most in self._reach))
            self.worths = {x: _dot(self.values, x) for x in everything if self.allows(x)}
        self.ranking = sorted(self.worths.values(), reverse=True)
        self.problem = Problem(self.values, self.weights, self.capacities, **self.rules)

    def allows(self, x: tuple[int, ...]) -> bool:
        rules, used = self.rules, [_dot(row, x) for row in self.weights]
        return (
            all(
                most is None or use <= most for use, most in zip(used, self.capacities, strict=True)
            )
            and all(used[int(name[1:])] >= least for name, least in rules["at_least"].items())
            and all(x[item] for item in rules["require"])
            and not any(x[item] for item in rules["exclude"])
            and not any(x[a] and not x[b] for a, b in rules["prerequisites"])
            and not any(x[a] and x[b] for a, b in rules["exclusions"])
            and all(sum(x[at] > 0 for at in group) <= 1 for group in rules["one_of"])
            and all(sum(x[at] > 0 for at in group) == 1 for group in rules["exactly_one_of"])
            and rules.get("min_items", 0) <= sum(x) <= rules.get("max_items", sum(x))
        )

    def falsehoods(self, result: Result) -> list[str]:
        """Return what a result claims that is not so."""
        if result.value is None:
            wrong = self.ranking and (
                result.status == "infeasible" or result.bound < self.ranking[0]
            )
            return [result.status] if wrong else []
        listed, found = [result, *result.alternatives], []
        points = [tuple(map(self._counts(each).get, range(len(self.values)))) for each in listed]
        values = [each.value for each in listed]
        if values != list(map(self.worths.get, points)) or len(set(points)) < len(points):
            return ["selections"]
        claims = [result.status == "optimal", *(each.proved for each in result.alternatives)]
        if any(claim and values[at] != self.ranking[at] for at, claim in enumerate(claims)):
            found.append("proof")
        if result.bound < self.ranking[0]:
            found.append("bound")
        return found

    def _counts(self, selection: Any) -> dict[int, int]:
        taken = dict(zip(selection.selected, selection.counts, strict=True))
        return dict.fromkeys(range(len(self.values)), 0) | taken

    def _draw(self) -> None:
        draw = self._random
        count, resources = draw.randint(2, 11), draw.randint(1, 3)
        self._reach = [1] * count
        for item in range(count if draw.random() < 0.4 else 0):
            grown = [*self._reach[:item], draw.choice([0, 1, 1, 2, 3, 6]), *self._reach[item + 1 :]]
            if math.prod(most + 1 for most in grown) <= MOST_POINTS:
                self._reach = grown
        self.values = self._amounts(count, negative=draw.choice([0, 0.3]))
        self.weights = [self._amounts(count, draw.choice([0, 0, 0.3])) for _ in range(resources)]
        self.capacities: list[Any] = [max(self._total(row), 0) for row in self.weights]
        quantities: list[int | None] = list(self._reach)
        if min(first := self.weights[0]) >= 0:  # The first resource may stand in for a quantity.
            for item, most in enumerate(self._reach):
                if first[item] * (most + 1) > self.capacities[0] and draw.random() < 0.5:
                    quantities[item] = None

        def some(chance: float, most: int, size: int | None) -> list[list[int]]:
            number = draw.randint(1, most) if draw.random() < chance else 0
            return [
                draw.sample(range(count), size or draw.randint(1, min(count, 4)))
                for _ in range(number)
            ]

        fixed = draw.sample(range(count), 2)
        self.rules: dict[str, Any] = {
            "quantities": quantities,
            "prerequisites": some(0.5, count, 2),
            "exclusions": some(0.4, count, 2),
            "one_of": some(0.3, 3, None),
            "exactly_one_of": some(0.3, 2, None),
            "require": fixed[:1] * (draw.random() < 0.2),
            "exclude": fixed[1:] * (draw.random() < 0.1),
            "at_least": {},
        }
        if draw.random() < 0.3:
            self.rules["at_least"][f"r{resources - 1}"] = self._total(self.weights[-1], 0.3)
            if resources > 1 and draw.random() < 0.5:
                self.capacities[-1] = None
        if draw.random() < 0.2:
            self.rules["min_items"] = draw.randint(1, count // 2)
        if draw.random() < 0.2:
            self.rules["max_items"] = draw.randint(1, count)

    def _amounts(self, count: int, negative: float) -> list[Decimal]:
        """Numbers of one magnitude, or each of its own, or that differ in their last digits."""
        draw = self._random
        style, unit = draw.choice(["alike", "alike", "apart", "tied"]), draw.randint(-9, 13)
        amounts = []
        for _ in range(count):
            amount = Decimal(draw.randint(0, 99)).scaleb(
                draw.randint(-9, 13) if style == "apart" else unit
            )
            if style == "tied":
                amount = draw.randint(1, 6) * Decimal(10) ** (unit + 2) + draw.randint(
                    0, 20
                ) * Decimal(10) ** max(unit - 16, -9)
            amounts.append(-amount if draw.random() < negative else amount)
        return amounts

    def _total(self, row: list[Decimal], share: float = 0.6) -> Decimal:
        """The total of a random selection, or a hair less, so that limits are met exactly."""
        draw = self._random
        x = [draw.randint(min(most, 1), most) * (draw.random() < share) for most in self._reach]
        return _dot(row, x) - draw.choice([0, 0, Decimal("1e-9")])


def _dot(amounts: list[Decimal], x: Any) -> Any:
    return sum(map(mul, amounts, x))
