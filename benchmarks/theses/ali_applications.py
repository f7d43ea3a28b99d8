"""Ali (2011), chapters 4 to 6: two objectives, trim loss and thresholding."""

from dataclasses import replace
from statistics import fmean

import numpy as np
from printing import table
from public import REFERENCES, need
from scipy.stats import norm

from desuite import trimloss
from desuite.core import MOSDE, SDE, Deadline, convergence, pareto, spread
from desuite.datasets.suites import Problem, load_problem
from desuite.imaging import read_image, segment
from desuite.imaging.scores import kapur_entropy

from .lab import PRINTED, Lab, printed

FRONT_BUDGET = 25_000
TRUE_POINTS = 500
"""The thesis measures convergence against this many points of the true front."""
STUCK = 0.05
"""A run that ends further from ZDT4's front is on a local one, the nearest of which is at 0.125."""
TRIM_LOSS_BUDGET = 1_500_000
LEVELS = np.arange(256)


def fronts(lab: Lab) -> None:
    """Tables 4.1 to 4.9: MO-SDE's convergence and spread, and how often it sticks on ZDT4."""

    def row(name: str, claimed: dict[str, float]) -> list[str]:
        clipped, resampled = (
            np.mean(lab.repeat(front_of, name=name, repair=repair, form="usual"), axis=0)
            for repair in ("clip", "resample")
        )
        truth = load_problem(f"biobjective/{name}").front()
        return [
            name,
            f"{clipped[0]:.5f} ({claimed['convergence']:.5f})",
            f"{resampled[0]:.5f}",
            f"{convergence(truth, _thinned(truth)):.5f}",
            f"{clipped[1]:.3f} ({claimed['spread']:.3f})",
        ]

    def zdt4(form: str, repair: str) -> list[str]:
        runs = lab.at_least(20).repeat(front_of, name="zdt4", repair=repair, form=form)
        distances = [distance for distance, _ in runs]
        stuck = sum(distance > STUCK for distance in distances)
        return [form, repair, f"{fmean(distances):.5f}", f"{stuck} of {len(runs)}"]

    columns = ["Problem", "Convergence", "With resampling", "Of the true front", "Spread"]
    table("", columns, (row(*pair) for pair in printed("fronts").items()))
    rows = (zdt4(f, r) for f in ("usual", "printed", "shifted") for r in ("clip", "resample"))
    table("ZDT4", ["Form", "Repair", "Convergence", "Runs on a local front"], rows)


def front_of(seed: int, name: str, repair: str, form: str) -> tuple[float, float]:
    """Return the convergence and the spread of one run."""
    problem = load_problem(f"biobjective/{name}")
    if form == "printed":  # Appendix IV gives these bounds for ZDT4.
        problem = replace(problem, bounds=[(0, 1)] * problem.dimension)
    elif form == "shifted":
        problem = shifted(problem)
    algorithm, truth = MOSDE(bound_repair=repair), _thinned(problem.front())
    front = pareto(**problem.arguments, algorithm=algorithm, max_evals=FRONT_BUDGET, seed=seed).fun
    return convergence(front, truth), spread(front, truth)


def shifted(problem: Problem) -> Problem:
    """Move a ZDT problem's optimal values off the bounds and the middle, and keep its front."""
    low, high = np.transpose(problem.bounds)[:, 1:]
    optimum = low + np.random.default_rng(0).uniform(0.15, 0.85, len(low)) * (high - low)

    def fun(x: np.ndarray) -> np.ndarray:
        return problem.fun(np.hstack([x[:, :1], np.abs(x[:, 1:] - optimum)]))

    return replace(problem, fun=fun)


def _thinned(front: np.ndarray) -> np.ndarray:
    return front[np.linspace(0, len(front) - 1, TRUE_POINTS).round().astype(int)]


def trim_loss(lab: Lab) -> None:
    """Table 5.16: SDE on the direct encoding, at the stated crossover rate and at a lower one."""

    def row(name: str, claimed: dict[str, float]) -> list[str]:
        best, worst, mean = claimed["best"], claimed["worst"], claimed["mean"]
        # Runs end at the best or the worst cost, so the mean tells the share of each.
        implied = (worst - mean) / (worst - best) if worst > best else 1
        cells = [name, f"{best}", f"{claimed['success']}%", f"{implied:.0%}"]
        for rate in (0.3, 0.1):
            costs = lab.repeat(cut, name=name, optimum=best, crossover_rate=rate)
            cells.append(f"{costs.count(best)} of {lab.runs}, mean {fmean(costs):.2f} ({mean})")
        return cells

    columns = ["Order", "Optimum", "Printed successes", "Implied by the mean", "CR 0.3", "CR 0.1"]
    table("", columns, (row(*pair) for pair in printed("trimloss").items()))


def cut(seed: int, name: str, optimum: float, crossover_rate: float) -> float:
    """Return the cost of a run that ends when it has the optimum."""
    deadline = Deadline()

    def cost(result: trimloss.Result) -> float:
        return np.inf if result.cost is None else round(result.cost, 6)

    def watch(result: trimloss.Result) -> None:
        if cost(result) <= optimum:
            deadline.cancel()

    problem = trimloss.read_orders(f"sample:{name}").problem
    options = {"max_evals": TRIM_LOSS_BUDGET, "time_limit": deadline, "progress": watch}
    algorithm = SDE(crossover_rate=crossover_rate)
    return cost(
        trimloss.plan(problem, encoding="direct", algorithm=algorithm, seed=seed, **options)
    )


def thresholds(lab: Lab) -> None:
    """Chapter 6: Kapur's entropy under SDE, and the error of the Gaussian fit (equation 6.2)."""
    rows = []
    for image, cases in REFERENCES["entropy"].items():
        histogram = segment(_grey(image), criterion="entropy").histogram
        for case in cases:
            known = case["thresholds"]
            hits = lab.repeat(entropy_thresholds, image=image, classes=len(known) + 1).count(known)
            claimed = kapur_entropy(histogram, histogram.lows.searchsorted(case["printed"]))
            entropies = f"{case['entropy']:.4f} ({claimed:.4f})"
            rows.append([image, len(known), entropies, f"{hits} of {lab.runs}"])
    table("", ["Image", "Thresholds", "Greatest entropy", "SDE finds it"], rows)
    rows = []
    for case in PRINTED["curves"]:
        image, classes = case["image"], len(case["means"])
        squares = ((LEVELS[:, None] - case["means"]) / case["widths"]) ** 2
        # Equation 6.1 has no factor 2 under the square. The better reading counts.
        claimed = min(_error(image, np.exp(-squares / two) @ case["heights"]) for two in (1, 2))
        worst = max(lab.repeat(gaussian_error, image=image, classes=classes))
        rows.append([image, classes, f"{worst:.4f} ({claimed:.4f})"])
    table("", ["Image", "Curves", "Error of our worst run"], rows)


def entropy_thresholds(seed: int, image: str, classes: int) -> list[int]:
    options = {"criterion": "entropy", "method": "de", "algorithm": "sde", "seed": seed}
    return segment(_grey(image), classes, **options).thresholds.tolist()


def gaussian_error(seed: int, image: str, classes: int) -> float:
    curves = segment(_grey(image), classes, criterion="gaussian", seed=seed).curves
    weights, means, deviations = np.transpose(curves)
    return _error(image, norm.pdf(LEVELS[:, None], means, deviations) @ weights)


def _error(image: str, fitted: np.ndarray) -> float:
    grey = _grey(image)
    return np.abs(fitted - np.bincount(grey.ravel(), minlength=len(LEVELS)) / grey.size).sum()


def _grey(image: str) -> np.ndarray:
    return read_image(need(f"images/classic/{image}.png")).grey


PARTS = {"fronts": fronts, "trim-loss": trim_loss, "thresholds": thresholds}
