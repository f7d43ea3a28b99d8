"""Cauchy mutation (Ali, 2011, eq. 2.2)."""

import numpy as np

from ..arrays import Floats, Ints
from ..population import Population
from ..run import Run
from .variation import cross

CHANCE = 0.9
"""The chance that a value comes from around the best member, and not from the target."""


def breed_cauchy(run: Run, population: Population, targets: Ints, width: float) -> Floats:
    """Breed a trial for each target, as the best member plus Cauchy noise of half-width `width`."""
    noise = np.tan(np.pi * (run.rng.random((len(targets), run.space.dimension)) - 0.5))
    mutants = population.x[population.best()] + width * noise
    return cross(run, mutants, population.x, targets, CHANCE)
