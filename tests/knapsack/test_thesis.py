import numpy as np
import pytest

from desuite.knapsack import solve
from desuite.knapsack.search.thesis import binary_swaps
from desuite.knapsack.search.transfer import MIXED, NAMES, TRANSFERS, chance_table, draw_selections


@pytest.mark.parametrize(
    ("name", "at_zero", "at_one"),
    [
        ("s1", 0.5, 0.8808),
        ("s2", 0.5, 0.7311),
        ("s3", 0.5, 0.6225),
        ("s4", 0.5, 0.5826),
        ("v1", 0, 0.7899),
        ("v2", 0, 0.7616),
        ("v3", 0, 0.7071),
        ("v4", 0, 0.6391),
    ],
)
def test_table_4(name, at_zero, at_one):
    assert TRANSFERS[name](np.array([0.0, 1.0])) == pytest.approx([at_zero, at_one], abs=1e-4)


@pytest.mark.parametrize(("name", "chance"), [("sigmoid30", 0.9526), ("sigmoid50", 0.9933)])
def test_equation_48(name, chance):
    assert TRANSFERS[name](np.array([0.5, 0.6])) == pytest.approx([0.5, chance], abs=1e-4)


@pytest.mark.parametrize("transfer", ["mixed", "sigmoid50"])
def test_genes_become_ones_with_their_strategys_chance(transfer):
    genes, draws = np.array([0, 0.3, 0.4804, 0.5005, 1]), 40_000
    for strategy, name in enumerate(MIXED if transfer == "mixed" else [transfer] * 5):
        bits, strategies = np.empty((draws, len(genes))), np.full(draws, strategy)
        draw_selections(bits, np.tile(genes, (draws, 1)), strategies, chance_table(transfer), 1)
        assert set(bits.ravel()) == {0, 1}
        assert bits.mean(axis=0) == pytest.approx(TRANSFERS[name](genes), abs=0.006)


def test_bswap_by_hand():
    values, weights = np.array([5, 1, 3, 9]), np.array([[2], [2], [2], [5]])
    pairs = np.array([[0, 1], [2, 3], [3, 0], [1, 0], [0, 2]])
    path = np.empty((5, 4))
    binary_swaps(path, np.array([1.0, 0, 0, 0]), pairs, values, weights, np.array([4]))
    assert path.tolist() == [
        [0, 1, 0, 0],  # the perturbation is kept, though worse
        [0, 1, 1, 0],  # equal bits: the first flips; kept
        [0, 1, 1, 1],  # too heavy
        [1, 0, 1, 0],  # unequal bits swap; kept
        [0, 0, 1, 0],
    ]


@pytest.mark.parametrize("transfer", NAMES)
def test_each_transfer_function_finds_a_small_optimum(correlated, transfer):
    problem, options = correlated(9, 2), {"method": "de", "seed": 1}
    result = solve(problem, algorithm="ede-vns", transfer=transfer, max_evals=3000, **options)
    assert result.value == solve(problem, max_evals=100, **options).value
    assert (result.method, result.evaluations) == ("de", 3000)
