from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest
from skimage.filters import threshold_multiotsu

from desuite.core import Deadline
from desuite.imaging import exact, read_image, segment
from desuite.imaging.model.criteria import Entropy
from desuite.imaging.model.histogram import Histogram


def entropy(counts, start, end):
    shares = counts[start:end][counts[start:end] > 0] / counts[start:end].sum()
    return -(shares * np.log(shares)).sum()


def variance(counts, start, end):
    levels = np.arange(len(counts)) - np.average(np.arange(len(counts)), weights=counts)
    part = slice(start, end)
    return (counts[part] @ levels[part]) ** 2 / counts[part].sum() / counts.sum()


GAINS = {"entropy": entropy, "otsu": variance}


def total(criterion, counts, thresholds):
    edges = pairwise([0, *thresholds, len(counts)])
    return sum(GAINS[criterion](counts, start, end) for start, end in edges)


def all_pairs_optimum(criterion, counts, classes):
    """The textbook recurrence, with nothing left out."""
    levels = np.arange(len(counts)) - np.average(np.arange(len(counts)), weights=counts)
    running = [
        np.append(0, terms.cumsum()) for terms in (counts, counts * levels, counts * np.log(counts))
    ]
    weight, first, logs = (each[None, :] - each[:, None] for each in running)
    with np.errstate(all="ignore"):
        gain = (
            np.log(weight) - logs / weight
            if criterion == "entropy"
            else first**2 / weight / counts.sum()
        )
    gain[np.tril_indices(len(gain))] = -np.inf
    best = gain[0]
    for _ in range(classes - 1):
        best = (best[:, None] + gain).max(axis=0)
    return best[-1]


@pytest.mark.parametrize("criterion", GAINS)
@pytest.mark.parametrize("seed", range(12))
def test_equals_brute_force(criterion, seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 50, 12) * (rng.random(12) < 0.8)
    occupied = np.flatnonzero(counts)
    classes = int(rng.integers(2, len(occupied) + 1))
    best = max(total(criterion, counts, each) for each in combinations(occupied[1:], classes - 1))
    result = segment(hist=counts, classes=classes, criterion=criterion)
    assert (result.status, result.method, result.gap) == ("optimal", "exact", 0)
    assert result.score == pytest.approx(best)
    assert total(criterion, counts, result.thresholds) == pytest.approx(best)


@pytest.mark.parametrize("criterion", GAINS)
def test_equals_a_shortest_path(criterion):
    counts, classes = np.random.default_rng(1).integers(1, 900, 48), 7
    graph = nx.DiGraph()
    for start, end in combinations(range(49), 2):
        cost = 1000 - GAINS[criterion](counts, start, end)
        graph.add_weighted_edges_from(((k, start), (k + 1, end), cost) for k in range(classes))
    path = nx.shortest_path(graph, (0, 0), (classes, 48), weight="weight")
    result = segment(hist=counts, classes=classes, criterion=criterion)
    assert result.thresholds.tolist() == [level for _, level in path[1:-1]]


SHAPES = {
    "flat": lambda rng, x: np.ones(len(x)),
    "noisy": lambda rng, x: rng.poisson(9, len(x)) + 1.0,
    "spiky": lambda rng, x: np.ceil(rng.lognormal(0, 3, len(x))),
    "saturated": lambda rng, x: 1 + 1e6 * (x % 1 == 0) + 500 * np.exp(-(((x - 0.3) / 0.05) ** 2)),
    "shares": lambda rng, x: rng.dirichlet(np.ones(len(x))),
}


@pytest.mark.parametrize("criterion", GAINS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("bins", "classes"), [(257, 40), (300, 2), (700, 3), (1100, 7)])
def test_pruning_loses_nothing(criterion, shape, bins, classes):
    counts = SHAPES[shape](np.random.default_rng(bins), np.linspace(0, 1, bins))
    result = segment(hist=counts, classes=classes, criterion=criterion)
    assert result.score == pytest.approx(all_pairs_optimum(criterion, counts, classes), rel=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_entropy_ceiling_is_above_every_class_it_covers(shape):
    rng = np.random.default_rng(2)
    counts = SHAPES[shape](rng, np.linspace(0, 1, 20))
    criterion = Entropy(Histogram.of_counts(counts))
    for a, b, c, d in np.sort(rng.integers(0, 21, (60, 2, 2))).reshape(-1, 4):
        covered = [
            entropy(counts, *x) for x in product(range(a, b + 1), range(c, d + 1)) if x[0] < x[1]
        ]
        if covered:
            assert criterion.ceiling(*np.array([[a], [b], [c], [d]])) >= max(covered) - 1e-9


@pytest.mark.parametrize("shape", SHAPES)
def test_a_range_is_bounded_above_every_solution_through_it_even_if_cuts_share_it(shape):
    counts = SHAPES[shape](np.random.default_rng(5), np.linspace(0, 1, 13))
    ranges = np.array([[1, 4], [5, 8], [9, 12]])
    ceilings = exact._ceilings(Entropy(Histogram.of_counts(counts)), [ranges] * 3, Deadline())
    for cuts in combinations(range(1, 13), 3):
        bound = min(ceiling[(cut - 1) // 4] for ceiling, cut in zip(ceilings, cuts, strict=True))
        assert bound >= total("entropy", counts, cuts) - 1e-9


@pytest.mark.parametrize("classes", [2, 3, 4])
def test_otsu_is_no_worse_than_scikit_image(classes):
    grey = read_image("sample:camera").grey
    theirs = total("otsu", np.bincount(grey.ravel()), threshold_multiotsu(grey, classes) + 1)
    assert theirs * (1 - 1e-12) <= segment(grey, classes).score < theirs * 1.001


@pytest.mark.parametrize("wild", [[-3e38], [1e30], [-3e38, -1.1e38, -7e37], [-7e29, 1e30]], ids=str)
def test_a_wild_level_gets_its_own_class_and_moves_no_threshold(wild):
    pixels = np.random.default_rng(3).normal(size=3000)
    clean = segment(pixels, 4).thresholds
    assert set(clean) < set(segment(np.append(pixels, wild * 497), 4 + len(wild)).thresholds)


@pytest.mark.parametrize("criterion", GAINS)
def test_out_of_time_gives_a_good_answer_without_a_claim(criterion):
    counts = np.random.default_rng(4).integers(1, 99, 5000)
    hurried = segment(hist=counts, classes=5, criterion=criterion, time_limit=0)
    assert (hurried.status, hurried.bound) == ("feasible", None)
    assert hurried.score > 0.999 * segment(hist=counts, classes=5, criterion=criterion).score


@pytest.mark.parametrize("method", ["exact", "de"])
@pytest.mark.parametrize("image", ["cameraman256", "peppers512_floor"])
def test_published_entropy_optima(data, references, image, method):
    grey = read_image(data / f"images/classic/{image}.png").grey
    for classes, case in zip((3, 4, 5, 6), references["entropy"][image], strict=True):
        result = segment(grey, classes, criterion="entropy", method=method, seed=1)
        assert result.thresholds.tolist() == case["thresholds"]
        assert result.score == pytest.approx(case["entropy"], abs=1e-6)
