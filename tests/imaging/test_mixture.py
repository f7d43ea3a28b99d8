import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.stats import norm
from sklearn.mixture import GaussianMixture

from desuite.imaging import read_image, segment
from desuite.imaging.model.mixture import Curve, boundary

TRUTH = np.array([[0.5, 60, 12], [0.2, 120, 8], [0.3, 180, 20]])
LEVELS = np.arange(256)


def density(curves, levels=LEVELS):
    return sum(weight * norm.pdf(levels, mean, sigma) for weight, mean, sigma in curves)


@pytest.fixture(scope="module")
def pixels():
    rng = np.random.default_rng(0)
    return np.concatenate([rng.normal(mean, sigma, int(w * 1e5)) for w, mean, sigma in TRUTH])


def fit(*arguments, **options):
    return segment(*arguments, criterion="gaussian", seed=1, **{"max_evals": 30_000} | options)


def test_a_perfect_histogram_gives_its_curves_back():
    result = fit(hist=density(TRUTH), classes=3)
    assert np.array(result.curves) == pytest.approx(TRUTH, rel=2e-3)
    assert (result.status, result.method, result.evaluations) == ("feasible", "de", 30_000)
    likeliest = np.argmax([density([curve]) for curve in TRUTH], axis=0)
    assert result.thresholds.tolist() == [60 + np.argmax(likeliest[60:] == k) for k in (1, 2)]


@pytest.mark.parametrize(
    ("convert", "scale", "offset"),
    [
        (lambda x: (200 * x).astype(np.uint16), 200, 0),
        (lambda x: (x / 1000 - 5).astype(np.float32), 1e-3, -5),
        (lambda x: np.rint(x).astype(np.int32) * 257, 257, 0),
        (lambda x: np.append(np.rint(4 * x), 65535).astype(np.uint16), 4, 0),
    ],
    ids=["16-bit", "float", "stretched", "hot pixel"],
)
def test_curves_are_in_the_units_of_the_image(pixels, convert, scale, offset):
    curves = (np.array(fit(convert(pixels)).curves) - [0, offset, 0]) / [1, scale, scale]
    assert curves == pytest.approx(TRUTH, rel=0.03)


def test_the_error_is_no_higher_than_that_of_least_squares_or_em(pixels):
    grey = np.rint(pixels).clip(0, 255).astype(np.uint8)
    shares = np.bincount(grey, minlength=256) / grey.size
    result = fit(grey)
    assert result.score == pytest.approx(np.abs(shares - density(result.curves)).sum())
    squares = least_squares(lambda x: density(x.reshape(3, 3)) - shares, TRUTH.ravel()).x
    em = GaussianMixture(3, random_state=0).fit(pixels[::20, None])
    by_em = zip(em.weights_, em.means_.ravel(), em.covariances_.ravel() ** 0.5, strict=True)
    for curves in (squares.reshape(3, 3), by_em):
        assert result.score <= np.abs(shares - density(curves)).sum()


@pytest.mark.parametrize(
    ("lower", "upper", "crosses"),
    [
        (Curve(0.5, 40, 10), Curve(0.5, 80, 10), True),
        (Curve(0.9, 40, 5), Curve(0.1, 200, 1), True),
        (Curve(0.95, 100, 30), Curve(0.05, 110, 25), False),
        (Curve(0.05, 100, 25), Curve(0.95, 110, 30), False),
    ],
)
def test_the_boundary_misclassifies_least(lower, upper, crosses):
    levels = np.linspace(lower.mean, upper.mean, 20_001)
    wrong = np.logaddexp(
        np.log(lower.weight) + norm.logsf(levels, *lower[1:]),
        np.log(upper.weight) + norm.logcdf(levels, *upper[1:]),
    )
    assert boundary(lower, upper) == (pytest.approx(levels[wrong.argmin()], abs=0.01), crosses)


def test_curves_that_do_not_cross_are_noted():
    result = fit(hist=density([(0.9, 100, 30), (0.1, 112, 8)]), classes=2)
    assert result.thresholds[0] in (112, 113)
    assert "do not cross" in result.notes[0]


@pytest.mark.parametrize("levels", [[17, 18], [0, 0.0007, 0.1257], [0, 1, 2, 250], [-1e30, 0, 1]])
def test_no_class_is_empty_however_poor_the_fit(levels):
    result = fit(levels, len(levels), max_evals=500)
    assert np.digitize(levels, result.thresholds).tolist() == list(range(len(levels)))


def test_the_fit_beats_the_thesis_on_cameraman(data):
    grey = read_image(data / "images/classic/cameraman256.png").grey
    printed = [(0.0235, 13, 4.3845), (0.0061, 137, 39.2224), (0.0114, 169, 15.4275)]
    model = sum(
        height * np.exp(-(((LEVELS - mean) / sigma) ** 2)) for height, mean, sigma in printed
    )
    theirs = np.abs(np.bincount(grey.ravel(), minlength=256) / grey.size - model).sum()
    assert fit(grey, max_evals=None).score < theirs
