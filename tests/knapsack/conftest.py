import runpy
from pathlib import Path

import numpy as np
import pytest

from desuite.knapsack import Problem


@pytest.fixture(scope="session")
def correlated():
    """Makes problems by Chu and Beasley's recipe."""

    def make(items, resources, seed=0, tightness=0.4, **rules):
        rng = np.random.default_rng(seed)
        weights = rng.integers(1, 1001, (resources, items))
        values = (weights.mean(axis=0) + 500 * rng.random(items)).astype(int)
        return Problem(values, weights, (tightness * weights.sum(axis=1)).astype(int), **rules)

    return make


@pytest.fixture(scope="session")
def small_case():
    """Makes a random problem with mixed rules and magnitudes, solved by brute force."""
    return runpy.run_path(Path(__file__).parents[2] / "benchmarks/knapsack_brute.py")["SmallCase"]
