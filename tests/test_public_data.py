"""The benchmarks find the public instances where the manual puts them, or say what to get."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from desuite.trimloss import read_orders

ROOT = Path(__file__).parents[1]
PUBLIC = SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/public.py")))


def test_a_missing_set_is_named_with_its_place(tmp_path, monkeypatch):
    monkeypatch.delenv("DESUITE_DATA", raising=False)
    with pytest.raises(SystemExit, match=r"larger UCI.*Set DESUITE_DATA.*uci/larger/car\.data"):
        PUBLIC.need("uci/larger/car.data")
    monkeypatch.setenv("DESUITE_DATA", str(tmp_path))
    with pytest.raises(SystemExit, match=r"fibre orders.*fiber06_5180\.txt is missing.*data\.md"):
        PUBLIC.fewest_reels("fiber")
    (tmp_path / "knapsack").mkdir()
    assert PUBLIC.need("knapsack") == tmp_path / "knapsack"


def test_the_manual_has_the_place_of_every_set():
    manual = (ROOT / "docs/data.md").read_text("utf-8")
    assert [place for place in PUBLIC.SETS if f"`{place}/" not in manual] == []


@pytest.mark.parametrize("family", PUBLIC.REFERENCES["reels"])
def test_each_optimum_belongs_to_its_file(data, family):
    """An optimum is only a little above the reels that the total width fills."""
    assert (data / "trimloss" / family).is_dir()
    for file, reels in list(PUBLIC.fewest_reels(family).items())[::5]:
        problem = read_orders(file).problem
        width = sum(order.width * order.quantity for order in problem.orders)
        assert 0 <= reels - width / problem.stocks[0].width < 2 + reels / 25, file.name
