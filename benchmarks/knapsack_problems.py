"""Generated knapsack problems with each kind of rule."""

from typing import Any

import numpy as np

from desuite.knapsack import Problem

KINDS = (
    "quantities",
    "unlimited",
    "requires",
    "excludes",
    "one-of",
    "exactly-one",
    "at-least",
    "max-items",
    "min-items",
    "negative",
    "mixed",
)
HARDER_KINDS = ("many-requires", "many-excludes", "platforms", "large-groups")
"""Rules so dense that they, more than the resources, decide the selection."""


def correlated(  # noqa: C901 (it is one flat list of recipes)
    items: int, resources: int, seed: int = 1, kind: str = "plain", *, is_loose: bool = False
) -> Problem:
    """Follow Chu and Beasley's recipe at their hardest tightness, and add one kind of rule.

    "mixed" has copies, prerequisites, exclusions, both kinds of group, mandatory items, a least
    amount, a greatest number of items and negative amounts together. If `is_loose`, the values
    have nothing to do with the weights, which makes a problem far easier for the exact solvers.
    """
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1001, (resources, items))
    values = (weights.mean(axis=0) + 500 * rng.random(items)).astype(int)
    if is_loose:
        values = rng.integers(1, 1001, items)
    capacities: list[Any] = (weights.sum(axis=1) // 4).tolist()
    rules: dict[str, Any] = {}
    mixed = kind == "mixed"

    def pairs(count: int) -> list[tuple[int, int]]:
        return [(a, b) for a, b in rng.integers(items, size=(count, 2)).tolist() if a != b]

    if kind == "quantities" or mixed:
        rules["quantities"] = rng.integers(1, 4 if mixed else 11, items).tolist()
    if kind == "unlimited":
        rules["quantities"] = [(1, 3, 20, None)[at] for at in rng.integers(4, size=items)]
    if kind == "requires" or mixed:
        rules["prerequisites"] = pairs(items // (5 if mixed else 2))
    if kind == "excludes" or mixed:
        rules["exclusions"] = pairs(items // (5 if mixed else 1))
    groups = rng.permutation(items).reshape(-1, 5).tolist()
    if kind == "one-of":
        rules["one_of"], capacities = groups, [3 * each // 5 for each in capacities]
    if kind == "exactly-one":
        rules["exactly_one_of"], capacities = groups, [3 * each // 4 for each in capacities]
    if kind == "at-least" or mixed:
        weights = np.vstack([weights, rng.integers(1, 1001, items)])
        rules["at_least"] = {f"r{resources}": int(0.3 * weights[-1].sum())}
        capacities.append(None)
    if kind == "max-items" or mixed:
        rules["max_items"] = int(0.24 * items)
    if kind == "min-items":
        rules["min_items"] = int(0.285 * items)
    if kind == "negative" or mixed:
        later = slice(resources // 2, resources)
        weights[later] *= np.where(rng.random(weights[later].shape) < 0.2, -1, 1)
        capacities[later] = (weights[later].sum(axis=1) // 6).tolist()
    if mixed:
        tenth = len(groups) // 10
        rules |= {"one_of": groups[: 2 * tenth], "exactly_one_of": groups[2 * tenth : 3 * tenth]}
        linked = {at for pair in rules["prerequisites"] + rules["exclusions"] for at in pair}
        rules["require"] = [group[0] for group in groups[-tenth:] if group[0] not in linked]
    if kind == "many-requires":
        rules["prerequisites"] = [(max(pair), min(pair)) for pair in pairs(2 * items)]
    if kind == "many-excludes":
        rules["exclusions"] = pairs(4 * items)
    if kind == "platforms":
        platforms = items // 10
        values[:platforms] = -rng.integers(0, 500, platforms)
        needed = rng.integers(platforms, size=items - platforms).tolist()
        rules["prerequisites"] = list(enumerate(needed, platforms))
    if kind == "large-groups":
        rules["exactly_one_of"] = rng.permutation(items).reshape(-1, 20).tolist()
        capacities = [each // 6 for each in capacities]
    return Problem(values, weights, capacities, name=kind, **rules)
