import csv
import io
import json

import openpyxl
import pytest

QUICK = ("--seed", 1, "--max-evals", 300)
TWO_PROBLEMS = "2\n3 1 13\n10 7 6\n5 3 3\n6\n2 1 0\n1 2\n1 1\n1\n"


@pytest.fixture
def items(tmp_path):
    path = tmp_path / "items.csv"
    path.write_text("Name,Value,kg\n=1+1,2,0.1\n<b>[red]$x$,2,0.2\nbig,3,0.25\n")
    return path


def test_the_sample_is_proved(cli):
    result = cli("knapsack", "solve", "sample:projects", *QUICK, "--json").json
    assert (result["status"], result["gap"], result["bound"]) == ("optimal", 0, result["value"])
    exact = cli("knapsack", "solve", "sample:projects", "--method", "exact", "--json").json
    assert (exact["value"], exact["method"]) == (result["value"], "exact")


def test_json(cli, items):
    result = cli("knapsack", "solve", items, "--capacity", "kg=0.3", *QUICK, "--json").json
    assert (result["selected"], result["value"], result["method"]) == ([0, 1], 4, "de")
    assert result["resources"] == [{"name": "kg", "capacity": 0.3, "used": 0.3, "slack": 0}]


@pytest.mark.parametrize("choice", [("--require", "big"), ("--exclude", "=1+1")])
def test_require_and_exclude(cli, items, choice):
    result = cli("knapsack", "solve", items, "--capacity", "kg=0.3", *choice, *QUICK, "--json")
    assert result.json["items"] == ["big"]


def test_names_stay_text_in_every_output(cli, items, tmp_path):
    out = {kind: tmp_path / f"out.{kind}" for kind in ("csv", "xlsx", "json", "html", "png")}
    files = ("-o", out["csv"], "-o", out["xlsx"], "-o", out["json"])
    pictures = ("--report", out["html"], "--plot", out["png"])
    run = cli("knapsack", "solve", items, "--capacity", "kg=0.3", *QUICK, *files, *pictures)
    assert run.status == 0
    assert "<b>[red]$x$" in run.out
    assert list(csv.reader(io.StringIO(out["csv"].read_text())))[1] == ["'=1+1", "2", "0.1"]
    assert openpyxl.load_workbook(out["xlsx"])["Items"]["A2"].data_type == "s"
    assert json.loads(out["json"].read_text())["selected"] == [0, 1]
    assert "&lt;b&gt;[red]" in out["html"].read_text()
    assert out["png"].read_bytes().startswith(b"\x89PNG")


def test_all_problems_of_standard_input(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TWO_PROBLEMS.encode())))
    run = cli("knapsack", "solve", "-", *QUICK, "--json", "-o", tmp_path / "all.csv")
    assert [json.loads(line)["value"] for line in run.out.splitlines()] == [13, 2]
    assert len((tmp_path / "all.csv").read_text().splitlines()) == 3


def test_no_feasible_selection_is_exit_1_and_writes_nothing(cli, items, tmp_path):
    impossible = ("--capacity", "kg=0.2", "--require", "big")
    run = cli("knapsack", "solve", items, *impossible, "--json", "-o", tmp_path / "out.csv")
    assert (run.status, run.json["status"]) == (1, "infeasible")
    assert "kg is 0.25, above its capacity 0.2" in run.err
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--capacity", "kg"], "write NAME=AMOUNT"),
        (["--capacity", "kg=-1"], "the capacity of kg: -1 is negative"),
        (["--capacity", "kg=much"], "'much' is not a number"),
        (["--capacity", "kg=1", "--capacity", "KG=2"], "given twice"),
        (["--capacity", "kg=1", "--require", "bug"], "did you mean 'big'"),
        (["-o", "nowhere/out.csv"], "does not exist"),
        (["-o", "out.doc"], "must end in"),
        (["-o", "items.csv"], "would be overwritten"),
    ],
)
def test_bad_input_is_exit_2(cli, items, monkeypatch, arguments, message):
    monkeypatch.chdir(items.parent)
    run = cli("knapsack", "solve", items, *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


RULES = ("sample:rules", "--quantity-column", "Quantity", "--one-of", "Group")


def test_the_sample_of_rules(cli):
    auto = cli("knapsack", "solve", *RULES, "--alternatives", 2, *QUICK, "--json").json
    exact = cli("knapsack", "solve", *RULES, "--method", "exact", "--json").json
    assert (auto["status"], auto["value"]) == ("optimal", exact["value"])
    assert len(auto["counts"]) == len(auto["selected"]) < sum(auto["counts"])
    assert [each["proved"] for each in auto["alternatives"]] == [True, True]
    assert auto["resources"][-1]["at_least"] == 15
    roles = {column["name"]: column["role"] for column in auto["reading"]["columns"]}
    assert (roles["Requires"], roles["Group"]) == ("prerequisites", "at most one of")


def test_the_terminal_and_the_report_help_with_the_decision(cli, items, tmp_path):
    options = ("--capacity", "kg=0.4", "--alternatives", 1, "--report", tmp_path / "r.html")
    run = cli("knapsack", "solve", items, *options, *QUICK)
    for text in (run.out, (tmp_path / "r.html").read_text()):
        assert "The order is proved" in text
        assert "; drops big" in text
        assert "What more of a resource would gain" in text
        assert "Read from" in text


@pytest.mark.parametrize(
    ("options", "value"),
    [
        (["--max-items", 1], 3),
        (["--capacity", "kg=0.25", "--min-items", 2], None),
        (["--capacity", "kg=0.44", "--at-least", "kg=0.36"], None),
        (["--capacity", "kg=0.3", "--at-least", "kg=0.3"], 4),
    ],
)
def test_rules_as_options(cli, items, options, value):
    run = cli("knapsack", "solve", items, *options, *QUICK, "--json")
    assert (run.status, run.json["value"]) == (value is None, value)
    assert len(run.json["conflict"]) == 2 * (value is None)
