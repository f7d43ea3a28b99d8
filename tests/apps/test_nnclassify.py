import csv
import io
import subprocess
import sys
from xml.etree import ElementTree

import pytest

QUICK = ("--seed", 1, "--max-evals", 600)
FOLDS = ("--folds", 3, "--hidden", 4, "--no-baselines", "--json", *QUICK)
NASTY = "=1+1<script>$x^$"


@pytest.fixture
def fruit(tmp_path):
    rows = [
        f"{n + 1},{n % 10 / 4},{'rgb'[n % 3]},{NASTY if n % 10 > 5 else 'raw'}" for n in range(60)
    ]
    path = tmp_path / "fruit.csv"
    path.write_text("\n".join(["id,size,colour,state", *rows]))
    return path


def test_train_names_the_label_and_the_id_and_predict_repeats_in_a_fresh_process(cli, fruit):
    model = fruit.with_name("model.json")
    trained = cli("nnclassify", "train", fruit, "-o", model, "--polish", *QUICK)
    assert trained.status == 0
    assert "column 'state': taken as the label" in trained.err
    assert "column 'id': looks like an id" in trained.err
    assert "then a gradient polish" in trained.out
    here = cli("nnclassify", "predict", model, fruit)
    assert "60 of 60 are right" in here.err
    assert {row["prediction"] for row in csv.DictReader(io.StringIO(here.out))} == {
        "raw",
        f"'{NASTY}",
    }
    program = [sys.executable, "-c", "from desuite.apps.nnclassify import main; main()"]
    fresh = subprocess.run(
        [*program, "predict", model, "-"], input=fruit.read_text(), capture_output=True, text=True
    )
    assert fresh.stdout == here.out


def test_predict_writes_a_table_a_report_and_json(cli, tmp_path):
    model, table, report = (tmp_path / name for name in ("m.json", "out.csv", "out.html"))
    trained = cli(
        "nnclassify", "train", "uci:iris", "-o", model, "--method", "de", *QUICK, "--json"
    )
    assert (trained.json["method"], trained.json["settings"]["hidden"]) == ("de", [12])
    done = cli(
        "nnclassify", "predict", model, "uci:iris", "-o", table, "--report", report, "--json"
    )
    assert done.json["predictions"][0] == "Iris-setosa"
    assert table.read_text().splitlines()[1].startswith("1,Iris-setosa,0.")
    assert "p(Iris-virginica)" in report.read_text()


def test_evaluate_shows_baselines_and_names_stay_text(cli, fruit):
    report, plot, costs = (fruit.with_name(name) for name in ("r.html", "p.png", "costs.csv"))
    costs.write_text(f"true,raw,{NASTY}\nraw,0,1\n{NASTY},5,0\n")
    options = ["--costs", costs, "--report", report, "--plot", plot, "--folds", 2, "--workers", 1]
    done = cli("nnclassify", "evaluate", fruit, "--drop", "id", *options, *QUICK)
    for text in (
        "majority class",
        "logistic regression",
        "MLP",
        "boosted trees",
        "Cost a row",
        "Recall",
        NASTY,
    ):
        assert text in done.out
    assert "<script" not in report.read_text()
    assert "=1+1&lt;script&gt;" in report.read_text()
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_folds_give_the_same_answer_here_in_processes_and_on_a_cluster(cli):
    distributed = pytest.importorskip("distributed")

    def answer(*options):
        result = cli("nnclassify", "evaluate", "uci:iris", *FOLDS, *options).json
        assert (result["baselines"], result["evaluations"]) == ({}, 3 * 600)
        return result["accuracy"], result["fold_accuracies"], result["confusion"]

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        clustered = answer("--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 3
    assert answer("--workers", 1) == answer("--workers", 2) == clustered


def test_train_says_which_method_found_which_weights(cli, tmp_path):
    table, model = tmp_path / "xor.csv", tmp_path / "m.json"
    table.write_text("x,z,y\n0,0,a\n0,1,b\n1,0,b\n1,1,a\n")
    done = cli("nnclassify", "train", table, "-o", model, "--hidden", "auto", "--seed", 1)
    assert "hidden units by DE (jade), output layer by a convex solver" in done.out
    assert "too few to hold any out" in done.out
    assert "4 of 4 are right" in cli("nnclassify", "predict", model, table).err


def test_every_command_says_how_it_read_the_table(cli, fruit):
    model, report = fruit.with_name("m.json"), fruit.with_name("r.html")
    for command in (
        ("train", fruit, "-o", model, *QUICK),
        ("evaluate", fruit, "--folds", 2, "--no-baselines", "--workers", 1, *QUICK),
        ("validate", fruit, "--rows", 6, *QUICK),
        ("predict", model, fruit),
        ("predict", model, fruit, "-o", fruit.with_name("out.csv")),
    ):
        done = cli("nnclassify", *command, "--report", report)
        assert "Read from" in done.out + done.err
        assert "Read from" in report.read_text()
        reading = cli("nnclassify", *command, "--json").json["reading"]
        assert [each["role"] for each in reading["columns"]] == ["number", "category", "label"]
        assert reading["unused_columns"][0]["name"] == "id"


def test_predict_keeps_columns_and_loads_no_solver(cli, fruit):
    model = fruit.with_name("m.json")
    cli("nnclassify", "train", fruit, "-o", model, *QUICK)
    script = "import sys\nfrom desuite.apps.nnclassify import main\ntry: main()\nfinally: "
    script += "print({'scipy', 'sklearn', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    arguments = ["predict", model, fruit, "--keep", "id", "--keep", "3"]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    header, first, *_, loaded = done.stdout.splitlines()
    assert header.startswith("row,id,colour,prediction,")
    assert first.startswith("2,1,r,raw,")
    assert loaded == "set()"


def test_importance_is_listed_and_plotted_and_odd_names_leave_the_plot_whole(cli, fruit):
    fruit.write_text(
        fruit.read_text().replace("raw", "r\x01w").replace("size", "\u5927\u304d\u3055"), "utf-8"
    )
    plot = fruit.with_name("p.svg")
    options = ["--importance", "--plot", plot, "--folds", 2, "--no-baselines", "--workers", 1]
    done = cli("nnclassify", "evaluate", fruit, *options, *QUICK)
    assert done.out.split("When a column is shuffled")[1].splitlines()[3].startswith("\u5927")
    assert "When a column is shuffled" in plot.read_text("utf-8")
    assert ElementTree.parse(plot).getroot().tag.endswith("svg")
    assert done.err.count("font lacks") == 1


def test_validate_compares_with_both_solvers(cli):
    done = cli("nnclassify", "validate", "uci:iris", "--rows", 12, "--seed", 1, "--max-evals", 2000)
    assert "L-BFGS, proved optimal" in done.out
    assert "MILP, proved optimal" in done.out


def test_datasets_lists_all_14_with_their_credit(cli):
    assert len(cli("nnclassify", "datasets", "--json").json["datasets"]) == 14
    assert "Fisher" in cli("nnclassify", "datasets").out
    assert "positive_nodes" in cli("nnclassify", "datasets", "uci:haberman").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train fruit.csv -o fruit.csv", "would be overwritten"),
        ("train fruit.csv -o nowhere/m.json", "does not exist"),
        ("train fruit.csv -o m.json --report m.json", "two outputs"),
        ("train fruit.csv -o m.json --plot p.bmp", "must end in"),
        ("train fruit.csv -o m.json --hidden many", "--hidden takes sizes"),
        ("train fruit.csv -o m.json --algorithm jede", "did you mean"),
        ("train fruit.csv -o m.json --target id", "is continuous"),
        ("train fruit.csv -o m.json --numeric colour", "holds no number"),
        ("train fruit.csv -o m.json --numeric 2 --categorical size", "cannot be both"),
        ("evaluate fruit.csv --folds 50", "give --folds 24"),
        ("predict m.json fruit.csv", "m.json: is damaged"),
        ("predict absent.json fruit.csv", "absent.json"),
    ],
)
def test_bad_input_is_exit_2_and_loses_nothing(cli, fruit, monkeypatch, arguments, message):
    monkeypatch.chdir(fruit.parent)
    fruit.with_name("m.json").write_text("old")
    before = {path: path.read_bytes() for path in fruit.parent.iterdir()}
    done = cli("nnclassify", *arguments.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err.splitlines()[-1]
    assert {path: path.read_bytes() for path in fruit.parent.iterdir()} == before
