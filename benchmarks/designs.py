"""Textbook designs with whole and real variables: python benchmarks/designs.py

A run has 10,000 evaluations. It succeeds once it is feasible and within a ten-thousandth of the
best known value. The last three problems were kept aside while the default was tuned.
"""

import argparse
import math
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from printing import table
from scipy.optimize import NonlinearConstraint, differential_evolution

from desuite.core import minimize

BUDGET, FIRST_SEED = 10_000, 100
WIRES = 1e-4 * np.array([
    90, 95, 104, 118, 128, 132, 140, 150, 162, 173, 180, 200, 230, 250, 280, 320, 350, 410, 470,
    540, 630, 720, 800, 920, 1050, 1200, 1350, 1480, 1620, 1770, 1920, 2070, 2250, 2440, 2630,
    2830, 3070, 3310, 3620, 3940, 4375, 5000,
])  # fmt: skip
BARS = np.array([6, 6.16, 6.32, 6.6, 7, 7.11, 7.2, 7.8, 7.9, 8, 8.4])

Values = tuple[np.ndarray, list[np.ndarray]]
"""The objective and the inequalities, which are met at or below 0."""


def vessel(x: np.ndarray) -> Values:
    shell, head, radius, length = x
    shell, head = shell / 16, head / 16
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost = cost + shell**2 * (3.1661 * length + 19.84 * radius)
    volume = math.pi * radius**2 * (length + 4 / 3 * radius)
    return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume]


def spring(x: np.ndarray) -> Values:
    coils, diameter, gauge = x
    wire = WIRES[gauge.astype(int)]
    index, stiffness = diameter / wire, 11.5e6 * wire**4 / (8 * coils * diameter**3)
    stress = ((4 * index - 1) / (4 * index - 4) + 0.615 / index) * 8000 * index / math.pi / wire**2
    length = 1000 / stiffness + 1.05 * (coils + 2) * wire
    limits = [stress - 189_000, length - 14, 0.2 - wire, 3 - index, 300 / stiffness - 6]
    return math.pi**2 * diameter * wire**2 * (coils + 2) / 4, [*limits, 1.25 - 700 / stiffness]


def gears(x: np.ndarray) -> Values:
    a, b, c, d = x
    return (1 / 6.931 - a * b / (c * d)) ** 2, []


def change_gears(x: np.ndarray) -> Values:
    """The gears with which a lathe cuts a worm, whose pitch is a multiple of pi."""
    a, b, c, d = x
    return (math.pi / 12 - a * b / (c * d)) ** 2, []


def reducer(x: np.ndarray) -> Values:
    face, module, teeth, l1, l2, d1, d2 = x
    weight = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    weight = weight - 1.508 * face * (d1**2 + d2**2) + 7.4777 * (d1**3 + d2**3)
    pitch = module * teeth
    loads = [
        27 / (face * module * pitch),
        397.5 / (face * pitch**2),
        1.93 * l1**3 / (pitch * d1**4),
        1.93 * l2**3 / (pitch * d2**4),
        np.sqrt((745 * l1 / pitch) ** 2 + 16.9e6) / (110 * d1**3),
        np.sqrt((745 * l2 / pitch) ** 2 + 157.5e6) / (85 * d2**3),
        pitch / 40,
        5 * module / face,
        face / (12 * module),
        (1.5 * d1 + 1.9) / l1,
        (1.1 * d2 + 1.9) / l2,
    ]
    return weight + 0.7854 * (l1 * d1**2 + l2 * d2**2), [load - 1 for load in loads]


def beam(x: np.ndarray) -> Values:
    weld, length, height, width = x
    arm = np.hypot(length / 2, (weld + height) / 2)
    inertia = 2 * 2**0.5 * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct, twist = 6000 / (2**0.5 * weld * length), 6000 * (14 + length / 2) * arm / inertia
    shear = np.sqrt(direct**2 + direct * twist * length / arm + twist**2)
    buckling = 4.013 * 30e6 * height * width**3 / 6 / 196 * (1 - height / 28 * (30 / 48) ** 0.5)
    bar = 0.04811 * height * width * (14 + length)
    limits = [shear - 13_600, 504_000 / (width * height**2) - 30_000, weld - width, 0.125 - weld]
    limits += [0.10471 * weld**2 + bar - 5, 2.1952 / (height**3 * width) - 0.25, 6000 - buckling]
    return 1.10471 * weld**2 * length + bar, limits


def concrete(x: np.ndarray) -> Values:
    bar, width, depth = x
    area = BARS[bar.astype(int)]
    limits = [width / depth - 4, 180 + 7.375 * area**2 / depth - area * width]
    return 29.4 * area + 0.6 * width * depth, limits


def synthesis(x: np.ndarray) -> Values:
    x1, x2, x3, y1, y2, y3, y4 = x
    cost = (y1 - 1) ** 2 + (y2 - 2) ** 2 + (y3 - 1) ** 2 - np.log(y4 + 1)
    limits = [y1 + y2 + y3 + x1 + x2 + x3 - 5, y3**2 + x1**2 + x2**2 + x3**2 - 5.5]
    limits += [y1 + x1 - 1.2, y2 + x2 - 1.8, y3 + x3 - 2.5, y4 + x1 - 1.2]
    limits += [y2**2 + x2**2 - 1.64, y3**2 + x3**2 - 4.25, y2**2 + x3**2 - 4.64]
    return cost + (x1 - 1) ** 2 + (x2 - 2) ** 2 + (x3 - 3) ** 2, limits


def coil(x: np.ndarray) -> Values:
    wire, diameter, coils = x
    shear = (4 * diameter**2 - wire * diameter) / (12_566 * wire**3 * (diameter - wire))
    limits = [1 - diameter**3 * coils / (71_785 * wire**4), shear + 1 / (5108 * wire**2) - 1]
    limits += [1 - 140.45 * wire / (diameter**2 * coils), (wire + diameter) / 1.5 - 1]
    return (coils + 2) * diameter * wire**2, limits


class Design(NamedTuple):
    formula: Callable[[np.ndarray], Values]
    bounds: list[tuple[float, float]]
    whole: list[int]
    target: float

    def cost(self, columns: np.ndarray) -> np.ndarray:
        return self.formula(columns)[0]

    def limits(self, columns: np.ndarray) -> np.ndarray:
        return np.array(self.formula(columns)[1])

    @property
    def constrained(self) -> bool:
        return bool(self.formula(np.array(self.bounds)[:, 1])[1])

    @property
    def integrality(self) -> np.ndarray:
        return np.isin(range(len(self.bounds)), self.whole)


NEAR = 1 + 1e-4
SHAFTS = [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)]
DESIGNS = {
    "pressure vessel": Design(vessel, [(1, 99)] * 2 + [(10, 200)] * 2, [0, 1], 6059.714 * NEAR),
    "spring": Design(spring, [(1, 70), (0.6, 3), (0, 41)], [0, 2], 2.658559 * NEAR),
    "gear train, to 1e-9": Design(gears, [(12, 60)] * 4, [0, 1, 2, 3], 1e-9),
    "gear train": Design(gears, [(12, 60)] * 4, [0, 1, 2, 3], 2.700858e-12 * NEAR),
    "speed reducer": Design(reducer, SHAFTS, [2], 2994.471 * NEAR),
    "welded beam": Design(beam, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)], [], 1.724852 * NEAR),
    "process synthesis": Design(
        synthesis, [(0, 1.2), (0, 1.8), (0, 2.5)] + [(0, 1)] * 4, [3, 4, 5, 6], 4.579582 * NEAR
    ),
    "concrete beam": Design(concrete, [(0, 10), (28, 40), (5, 10)], [0, 1], 359.208 * NEAR),
    "whole coils": Design(coil, [(0.05, 2), (0.25, 1.3), (2, 15)], [2], 0.012666 * NEAR),
    "change gears": Design(change_gears, [(20, 80)] * 4, [0, 1, 2, 3], 7.576464e-14 * NEAR),
}


def ours(design: Design, seed: int, algorithm: str) -> bool:
    limits = NonlinearConstraint(lambda rows: design.limits(rows.T).T, -np.inf, 0)
    return minimize(
        lambda rows: design.cost(rows.T),
        design.bounds,
        algorithm,
        constraints=limits if design.constrained else (),
        integrality=design.integrality,
        max_evals=BUDGET,
        target=design.target,
        vectorized=True,
        seed=seed,
    ).success


def scipys(design: Design, seed: int) -> bool:
    """Its defaults, with as many trials as the budget. Its polish is not even counted."""
    limits = NonlinearConstraint(design.limits, -np.inf, 0)
    result = differential_evolution(
        design.cost,
        design.bounds,
        constraints=limits if design.constrained else (),
        integrality=design.integrality,
        maxiter=BUDGET // (15 * len(design.bounds)) - 1,
        tol=0,
        vectorized=True,
        rng=seed,
    )
    return result.fun <= design.target and not result.get("maxcv")


def rows(names: list[str], runs: int) -> Iterator[list[object]]:
    def solved(design: Design, name: str, seed: int) -> bool:
        return scipys(design, seed) if name == "SciPy" else ours(design, seed, name)

    seeds = range(FIRST_SEED, FIRST_SEED + runs)
    for title, design in DESIGNS.items():
        yield [title, *(sum(solved(design, name, seed) for seed in seeds) for name in names)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--optimisers", nargs="+", default=["auto", "lshade", "SciPy"])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    names, runs = arguments.optimisers, arguments.runs
    table(f"Runs solved, of {runs}", ["design", *names], rows(names, runs))
