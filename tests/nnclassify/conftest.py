import numpy as np
import pytest

from desuite.nnclassify import Dataset, read_dataset


@pytest.fixture(scope="session")
def iris():
    return read_dataset("uci:iris")


@pytest.fixture
def write(tmp_path):
    """Writes lines to a file and gives its path."""

    def write(lines, name="table.csv"):
        path = tmp_path / name
        path.write_text(lines if isinstance(lines, str) else "\n".join(lines), encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def dataset():
    """Makes a data set of points and their classes."""

    def dataset(points, labels):
        columns = {f"x{at}": column for at, column in enumerate(np.array(points, dtype=float).T)}
        labels = np.array(labels, dtype=int)
        classes = tuple(map(str, range(labels.max() + 1)))
        return Dataset("made", columns, labels, np.ones(len(labels)), classes, "y", tuple(columns))

    return dataset


@pytest.fixture(scope="session")
def xor(dataset):
    def xor(rows, seed=0):
        points = np.random.default_rng(seed).uniform(-1, 1, (rows, 2))
        return dataset(points, points.prod(axis=1) > 0)

    return xor


@pytest.fixture(scope="session")
def lopsided(dataset):
    rng = np.random.default_rng(0)
    labels = rng.random(400) < 0.12
    return dataset(rng.normal(size=(400, 2)) + 0.8 * labels[:, None], labels)
