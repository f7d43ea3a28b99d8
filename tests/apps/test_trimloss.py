import csv
import io
import json
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from desuite.apps.trimloss import views
from desuite.trimloss import RULES

QUICK = ("--seed", 1, "--max-evals", 3000, "--workers", 1)
NAMES = ["=1+1", "<script>$x_{$</script>", "[bold]\x1b[2J"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("o.csv").write_text("order,width,qty\nA,50,3\nB,50,2\nC,30,5\nD,20,4\n")


@pytest.mark.parametrize(("number", "cost"), [(1, 19.6), (2, 8.6), (3, 10.3), (4, 15.3)])
def test_the_samples_bring_the_rules_of_the_thesis(cli, number, cost):
    result = cli("trimloss", "plan", f"sample:ali-{number}", "--json", *QUICK).json
    assert (result["status"], result["cost"], result["gap"]) == ("optimal", cost, 0)
    assert sum(pattern["runs"] for pattern in result["patterns"]) == result["reels"]


def test_the_table_shows_patterns_knives_orders_and_quality(cli):
    status, out, err = cli("trimloss", "plan", "sample:ali-4", *QUICK)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, err) == (0, "")
    assert {"Pattern Runs Stock Widths Trim", "Pattern To set Positions", "Cost 15.3"} <= {*lines}
    assert "Status optimal (proved)" in lines
    assert any(line.startswith("P6 530 16 16") for line in lines)


def test_inches_and_tonnes_are_shown_as_ordered(cli):
    Path("i.csv").write_text("Width (in),Tonnes\n24 3/4,1\n")
    paper = ("--grammage", 100, "--roll-length", 5000)
    out = cli("trimloss", "plan", "i.csv", "--stock-width", "49 1/2", *paper, *QUICK).out
    assert ("2 x 24 3/4" in out, "1.26 of 1" in out) == (True, True)


def test_what_is_saved_is_what_is_printed_and_passes_the_check(cli):
    rules = ("--stock-width", 100, "--setup-cost", "0.5", "--max-pieces", 3)
    result = cli("trimloss", "plan", "o.csv", *rules, "--json", "-o", "p.json", *QUICK).json
    assert json.loads(Path("p.json").read_text()) == result
    checked = cli("trimloss", "check", "o.csv", "p.json", "--json")
    assert (checked.status, checked.json["valid"], checked.json["cost"]) == (
        0,
        True,
        result["cost"],
    )
    stricter = cli("trimloss", "check", "o.csv", "p.json", "--max-pieces", 1)
    assert (stricter.status, "the most is 1" in stricter.out) == (1, True)


def test_a_plan_by_hand_needs_only_its_patterns(cli, monkeypatch):
    def check(runs, *options):
        plan = {"patterns": [{"stock_width": 100, "runs": runs, "cuts": [50, 30, 20]}]}
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(plan).encode())))
        return cli("trimloss", "check", "o.csv", "-", *options)

    assert [check(5).status, check(4).status, check(5, "--stock-width", 90).status] == [0, 1, 1]
    assert check(4, "--json").json["faults"][0].startswith("o.csv, row 2: 4 pieces of 50")


def test_names_stay_text_in_every_output(cli):
    with Path("n.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["order", "width", "qty"], *([name, 50, 2] for name in NAMES)])
    outputs = ("-o", "p.xlsx", "-o", "p.csv", "--report", "r.html", "--plot", "d.svg")
    status, out, _ = cli("trimloss", "plan", "n.csv", "--stock-width", 100, *outputs, *QUICK)
    assert (status, "[bold]" in out, "\x1b" in out) == (0, True, False)
    page = Path("r.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    diagram = ElementTree.fromstring(page[page.index("<svg") : page.index("</svg>") + 6])
    labels = {text.text for text in diagram.iter("text")}
    assert {"50", "100"} <= labels
    assert all(any(name in label for label in labels) for name in ("=1+1", "<script>"))
    book = openpyxl.load_workbook("p.xlsx")
    assert book.sheetnames == ["Cutting list", "Patterns", "Orders", "Summary"]
    assert (book["Orders"]["B2"].value, book["Orders"]["B2"].data_type) == ("=1+1", "s")
    rolls = dict.fromkeys(["'=1+1", *NAMES[1:]], 0)
    for row in csv.DictReader(Path("p.csv").read_text().splitlines()):
        rolls[row["Order"]] += int(row["Rolls"])
    assert list(rolls.values()) == [2, 2, 2]


def test_the_front_falls_and_each_point_is_a_plan(cli):
    Path("t.csv").write_text("width,qty\n50,6\n45,2\n")
    outputs = ("--json", "--plot", "f.png", "-o", "f.xlsx", "--report", "f.html")
    arguments = ("trimloss", "tradeoff", "t.csv", "--stock-width", 100, *QUICK)
    front = cli(*arguments, *outputs).json["front"]
    assert [(point["pattern_count"], point["reels"]) for point in front] == [(1, 6), (2, 4)]
    Path("p.json").write_text(json.dumps(front[0]))
    assert cli("trimloss", "check", "t.csv", "p.json").status == 0
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")
    assert "2 patterns" in Path("f.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook("f.xlsx")["Trade-off"]["C3"].value == 4
    assert "35.00%" in cli(*arguments).out


@pytest.mark.parametrize("command", ["plan", "tradeoff"])
def test_an_infeasible_order_gets_its_reason_and_nothing_is_written(cli, command):
    rules = ("--stock-width", 105, "--max-trim", 1)
    finished = cli("trimloss", command, "o.csv", *rules, "--json", "-o", "p.json", *QUICK)
    assert (finished.status, finished.json["status"]) == (1, "infeasible")
    assert "trim" in finished.err
    assert not Path("p.json").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["o.csv"], "--stock-width"),
        (["o.csv", "--stock-width", 40], "o.csv, row 2"),
        (["o.csv", "--stock-width", "wide"], "the stock width must be a number"),
        (["gone.csv", "--stock-width", 100], "gone.csv: No such file"),
        (["sample:ali-5"], "unknown sample"),
        (["sample:ali-4", "--algorithm", "jd"], "unknown algorithm"),
        (["o.csv", "--stock-width", 100, "-o", "o.csv"], "is an input"),
        (["sample:ali-4", "-o", "plan.pdf"], "must end in"),
        (["sample:ali-4", "--report", "no/r.html"], "does not exist"),
        (["sample:ali-4", "--report", "p.json"], "two outputs"),
    ],
)
def test_bad_input_is_one_line_and_overwrites_nothing(cli, arguments, message):
    Path("p.json").write_text("old")
    status, out, err = cli("trimloss", "plan", *arguments, "-o", "p.json")
    assert (status, out, err.count("\n"), Path("p.json").read_text()) == (2, "", 1, "old")
    assert message in err


def test_ctrl_c_gives_the_best_plan_so_far(cli, monkeypatch):
    once = iter([lambda: signal.raise_signal(signal.SIGINT)])
    monkeypatch.setattr(views, "progress_note", lambda *_: next(once, str)())
    options = ("--stock-width", 100, "--setup-cost", 1, "--method", "de", "--time-limit", 600)
    finished = cli("trimloss", "plan", "o.csv", "--json", "--workers", 1, *options)
    assert (finished.status, finished.json["reels"] >= 5) == (0, True)
    assert "Interrupted" in finished.err


def test_how_the_orders_were_read_is_shown_everywhere(cli):
    arguments = ("trimloss", "plan", "o.csv", "--stock-width", 100, *QUICK)
    assert "Read from o.csv: 4 rows" in cli(*arguments, "--report", "r.html").out
    assert "Read from o.csv: 4 rows" in Path("r.html").read_text(encoding="utf-8")
    roles = [column["role"] for column in cli(*arguments, "--json").json["reading"]["columns"]]
    assert roles == ["name", "width", "quantity"]


def test_short_stock_is_named_and_a_partial_plan_passes_the_check(cli):
    Path("s.csv").write_text("Width,Count\n100,3\n")
    arguments = ("trimloss", "plan", "o.csv", "--stock", "s.csv", *QUICK)
    status, _, err = cli(*arguments)
    assert (status, "2 more reels of 100 are needed; --partial" in err) == (1, True)
    status, out, err = cli(*arguments, "--partial", "-o", "p.json", "--remaining-stock", "l.csv")
    assert (status, "Left to cut" in out, "the plan is partial" in err) == (0, True, True)
    assert Path("l.csv").read_text() == "Width,Count,Cost,Name\n100,0,,\n"
    assert cli("trimloss", "check", "o.csv", "p.json", "--json").json["partial"]
    assert "is an input" in cli(*arguments, "--remaining-stock", "s.csv").err


def test_a_plan_to_keep_brings_its_machine_and_how_its_orders_were_read(cli):
    Path("k.csv").write_text("dock,mm wide,qty\nx,50,4\ny,30,3\n")
    reading = ("--group-by", "dock", "--column", "mm wide=width", "--stock-width", 100)
    first = cli("trimloss", "plan", "k.csv", *reading, "-o", "p.json", "--json", *QUICK).json
    Path("k.csv").write_text("dock,mm wide,qty\nx,50,6\ny,30,3\n")
    arguments = ("trimloss", "plan", "k.csv", "--keep", "p.json", *QUICK)
    second = cli(*arguments, "--keep-patterns", "2", "--json").json
    assert (second["patterns"][0]["cuts"], second["reels"]) == (first["patterns"][1]["cuts"], 4)
    assert {"Orders that changed", "Changes to the plan"} <= {*cli(*arguments).out.splitlines()}
    assert "takes numbers such as" in cli(*arguments, "--keep-patterns", "one").err


def test_every_rule_is_an_option_and_has_its_line_in_the_manual(cli):
    manual = (Path(__file__).parents[2] / "docs/trimloss.md").read_text(encoding="utf-8")
    help = cli("trimloss", "plan", "--help").out
    for rule in RULES.values():
        option = f"--{rule.each or rule.name}".replace("_", "-")
        assert (option in help, f"`{option}" in manual) == (True, True), option
