"""The folder: nothing in it is lost, whenever the server ends and whoever else writes there."""

import json
import shutil
from pathlib import Path

import pytest

from desuite.apps.trimloss.page import folder, limits
from desuite.apps.trimloss.page.changes import add_row
from desuite.apps.trimloss.page.desk import Conflict
from desuite.core import InputError

ORDERS = "Order,Width,Qty\nA,500,3\n"


def quantity(planner):
    return planner.view["orders"]["rows"][0][0][2]


def set_quantity(planner, text, typing=None):
    planner.do("set_cell", typing, row=0, column=2, text=text)


def test_version_1_opens_whole(planner_at, tmp_path):
    planner = planner_at(shutil.copytree(Path(__file__).parent / "files/v1", tmp_path / "work"))
    view = planner.view
    assert [on for _, on in view["orders"]["rows"]] == [True, True, True, False]
    assert view["orders"]["columns"][1]["role"] == "width"
    assert view["machine"]["fields"] == {"name": "Winder"}
    assert [pattern["locked"] for pattern in view["plan"]["patterns"]] == [True, False]
    assert (view["plan"]["status"], view["plan"]["last"]["reels"]) == ("optimal", 3)
    assert view["fronts"][0]["points"][-1]["reels"] == 3
    planner.step(-1)
    assert not planner.view["plan"]["patterns"][0]["locked"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"version": 1', '"version": 2'), "upgrade desuite"),
        (lambda text: text[:-9], "is damaged"),
        (lambda text: "[]", "is damaged"),
    ],
)
@pytest.mark.parametrize("name", ["page.json", "page-steps/1.json"])
def test_a_newer_or_damaged_file_is_refused_and_left_alone(planner, name, damage, message):
    planner.open(ORDERS)
    path = planner.path / name
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(InputError, match=message):
        planner.restart()
    assert path.read_text() == text


@pytest.mark.parametrize("writes", range(3))
def test_a_kill_between_any_two_writes_leaves_a_whole_state(planner, monkeypatch, writes):
    planner.open(ORDERS)
    write, allowed = folder._write, iter(range(writes))

    def write_or_die(path, content):
        if next(allowed, None) is None:
            raise SystemExit
        write(path, content)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(folder, "_write", write_or_die)
        set_quantity(planner, "8")
    planner.restart()
    assert quantity(planner) == ("8" if writes == 2 else "3")
    assert (planner.path / "page-orders.csv").read_text().endswith(f"A,500,{quantity(planner)}\n")
    assert planner.view["notices"] == []


def test_a_change_that_cannot_be_saved_is_refused(planner, monkeypatch):
    planner.open(ORDERS)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(folder, "_write", full)
    with pytest.raises(InputError, match="No space left"):
        set_quantity(planner, "8")
    assert quantity(planner) == "3"


def test_a_file_that_cannot_be_replaced_is_only_reported(planner):
    (planner.path / "page-orders.csv").mkdir()
    planner.open(ORDERS)
    assert "page-orders.csv is out of date" in planner.view["notices"][0]
    assert quantity(planner) == "3"


def test_undo_and_redo_outlast_a_restart_and_typing_is_one_step(planner):
    planner.open(ORDERS)
    for text, typing in [("1", "first"), ("12", "first"), ("7", "second")]:
        set_quantity(planner, text, typing)
    seen = []
    for by in (-1, -1, 1):
        planner.restart()
        planner.step(by)
        seen.append(quantity(planner))
    assert seen == ["12", "3", "12"]
    set_quantity(planner, "9")
    with pytest.raises(InputError, match="nothing to redo"):
        planner.step(1)


def test_the_history_is_bounded(planner):
    planner.open(ORDERS)
    for number in range(limits.MOST_STEPS + 3):
        set_quantity(planner, str(number))
    assert len(list(planner.path.glob("page-steps/*.json"))) == limits.MOST_STEPS


def test_a_change_to_an_older_revision_is_refused(planner):
    planner.open(ORDERS)
    with pytest.raises(Conflict):
        planner.desk.change(planner.desk.shown.revision - 1, add_row)
    assert len(planner.view["orders"]["rows"]) == 1


def test_a_file_changed_outside_is_taken_in_at_the_start_and_kept(planner):
    planner.open(ORDERS)
    theirs = "Week 13\n\nOrder,Width,Qty\nA,500,44\n"
    (planner.path / "page-orders.csv").write_text(theirs)
    (planner.path / "page-plan.json").write_text("{broken")
    planner.restart()
    assert quantity(planner) == "44"
    assert (planner.path / "page-orders-kept-1.csv").read_text() == theirs
    assert (planner.path / "page-plan-kept-1.json").read_text() == "{broken"
    assert any("could not be taken in" in notice for notice in planner.view["notices"])
    planner.step(-1)
    assert quantity(planner) == "3"


def test_a_file_changed_outside_meanwhile_is_not_overwritten(planner):
    planner.set(stock=900)
    for number in (1, 2):
        (planner.path / "page-machine.toml").write_text(f"kerf = {number}")
        planner.set(kerf="5")
        assert f"page-machine-kept-{number}.toml" in planner.view["notices"][0]
    assert (planner.path / "page-machine-kept-1.toml").read_text() == "kerf = 1"
    assert json.loads((planner.path / "page.json").read_text())["format"] == "trimloss-page"
