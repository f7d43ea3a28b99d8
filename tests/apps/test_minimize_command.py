import re
import shlex
import sys
from pathlib import Path

import pytest

MODEL = """
import time

def cost(x):
    print("chatter")
    return (x[0] - 1) ** 2 + (x[1] + 2) ** 2

def limit(x):
    return 2 - x[0]

def hangs_on_the_left(x):
    if x[0] < 0:
        time.sleep(600)
    return x @ x

def broken(x):
    return 1 / 0

def crashes(x):
    if x[0] > 3:
        __import__("os")._exit(9)
    return x @ x

def by_name(p):
    from desuite.core import Scores

    return Scores(p["rate"] + p["size"], [], [p["rate"] - 0.01])
"""
BOX = ("--bounds", "-5:5", "--dimension", 2, "--seed", 1)


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.py"
    path.write_text(MODEL)
    return path


def python(code):
    return shlex.join([sys.executable, "-S", "-c", code])


def test_a_function_is_minimised_and_its_printing_stays_out_of_the_json(cli, model):
    done = cli("desuite", "minimize", f"{model}:cost", *BOX, "--target", 1e-10, "--json")
    assert done.status == 0
    assert done.json["x"] == pytest.approx([1, -2], abs=1e-4)
    assert done.json["stop"] == "target"


def test_constraints_integers_and_maximising(cli, model):
    options = ("--integer", "all", "--constraint", f"{model}:limit", "--max-evals", 600, "--json")
    least = cli("desuite", "minimize", f"{model}:cost", *BOX, *options).json
    most = cli("desuite", "minimize", f"{model}:cost", *BOX, *options, "--maximize").json
    assert (least["x"], least["fun"]) == ([2, -2], 1)
    assert (most["x"], most["fun"]) == ([5, 5], 65)


def test_a_command_gets_named_values(cli):
    command = python("import sys; print('log'); print('cost =', abs(int(sys.argv[1][4:]) - 3))")
    bounds = ("--bounds", "n=1:4", "--integer", "n", "--target", 0, "--max-evals", 30)
    done = cli("desuite", "minimize", command + " --n={n}", *bounds, "--seed", 1)
    assert done.status == 0
    assert done.out.split()[-2:] == ["n", "3"]


@pytest.mark.parametrize("kind", ["function", "command"])
def test_an_evaluation_that_hangs_is_given_up(cli, model, kind):
    objective = {
        "function": f"{model}:hangs_on_the_left",
        "command": "sh -c 'case $1 in -*) sleep 600;; esac; echo 1' sh",
    }[kind]
    limits = ("--eval-timeout", 1, "--max-evals", 4, "--algorithm", "de", "--json")
    done = cli("desuite", "minimize", objective, *BOX, *limits)
    assert done.json["nfev"] == 4
    assert 0 < done.json["failures"] < 4
    assert "no answer within 1 s" in done.err


def test_a_checkpoint_extends_a_run(cli, model, tmp_path):
    common = ("minimize", f"{model}:cost", *BOX, "--algorithm", "jde", "--json", "--max-evals")
    cli("desuite", *common, 250, "--checkpoint", tmp_path / "run")
    resumed = cli("desuite", *common, 500, "--checkpoint", tmp_path / "run")
    assert resumed.json["checks"] > 0
    assert resumed.json | {"checks": 0} == cli("desuite", *common, 500).json


def test_a_checkpoint_is_refused_after_an_edit_or_in_the_other_sense(cli, model, tmp_path):
    common = (
        "minimize",
        f"{model}:cost",
        *BOX,
        "--max-evals",
        30,
        "--checkpoint",
        tmp_path / "run",
    )
    assert cli("desuite", *common).status == 0
    assert "maximising differs" in cli("desuite", *common, "--maximize").err
    model.write_text(MODEL.replace("x[1] + 2", "x[1] + 3"))
    done = cli("desuite", *common)
    assert (done.status, done.out) == (2, "")
    assert "objective or a constraint differs" in done.err


def test_one_worker_survives_crashes(cli, model):
    options = ("--workers", 1, "--max-evals", 12, "--algorithm", "de", "--json")
    done = cli("desuite", "minimize", f"{model}:crashes", *BOX, *options)
    assert (done.status, done.json["nfev"]) == (0, 12)
    assert done.json["failures"] and "exit status 9" in done.err


def test_a_function_gets_names_and_meets_its_own_equality(cli, model, tmp_path):
    variables = ("--bounds", "rate=1e-4:1:log", "--choice", "size=16,8,32", "--seed", 1)
    outputs = ("--plot", tmp_path / "a.svg", "--report", tmp_path / "a.html", "--json")
    done = cli("desuite", "minimize", f"{model}:by_name", *variables, "--max-evals", 2000, *outputs)
    assert done.status == 0
    assert done.json["params"] == {"rate": pytest.approx(0.01, abs=1.1e-4), "size": 8}
    assert "one of 16, 8, 32" in (tmp_path / "a.html").read_text("utf-8")
    assert "Best value" in (tmp_path / "a.svg").read_text("utf-8")


SOLVER = """
import os, sys
assert sorted(os.listdir()) == ["deck.in", "stderr.log", "stdout.log"]
title, n, kind, other = open("deck.in", "rb").read().split(b"\\r\\n")
assert (title, len(n), other) == (b"caf\\xe9", 4, b"{other}")
if kind == b"1.10":
    sys.exit("no such grade")
open("out.txt", "w").write(f"step 7\\nmass = {int(n)}.0D0, stress(1): {2.0 - int(n)}\\n")
"""


def test_a_program_reads_a_template_in_a_folder_of_its_own(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("solver.py").write_text(SOLVER)
    Path("deck.in.tpl").write_bytes(b"caf\xe9\r\n{n:4d}\r\n{grade}\r\n{other}")
    command = ["minimize", shlex.join([sys.executable, "-S", "solver.py"]), "--json"]
    command += ["--template", "deck.in.tpl", "--result-file", "out.txt", "--inequalities", 1]
    command += ["--bounds", "n=1:3", "--integer", "n", "--choice", "grade=1.10,b"]
    done = cli("desuite", *command, "--keep-folders", "kept", "--log", "log.csv")
    assert (done.json["params"], done.json["fun"]) == ({"n": 2, "grade": "b"}, 2)
    assert (done.json["nfev"], done.json["failures"]) == (6, 3)
    assert len(list(Path("kept").iterdir())) == 6 == Path("log.csv").read_text().count("\n") - 1
    assert f"no such grade (in {tmp_path / 'kept'}" in done.err
    again = cli("desuite", *command, "--warm-start", "log.csv").json
    assert (again["nfev"], again["fun"]) == (3, 2)


@pytest.mark.parametrize("output", ["1,5 2,5", "1,5;2", "7", "1 2 done"])
def test_values_that_could_be_misread_are_a_failure(cli, output):
    options = ("--bounds", "0:1", "--inequalities", 1, "--max-evals", 1, "--json")
    done = cli("desuite", "minimize", python(f"print({output!r})"), *options)
    assert (done.status, done.json["failures"], done.json["x"]) == (1, 1, None)


def test_a_windows_path_reaches_the_program_whole(cli, monkeypatch):
    monkeypatch.setattr("desuite.core.system.POSIX", False)
    command = rf'"{sys.executable}" -S -c "import sys; print(len(sys.argv[1]))" C:\sim\run.exe'
    done = cli("desuite", "minimize", command, "--bounds", "0:1", "--max-evals", 1, "--json")
    assert done.json["fun"] == len(r"C:\sim\run.exe")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["{model}:broken", *BOX], "model.py, line 17: ZeroDivisionError"),
        (["{model}:broken", *BOX, "--eval-timeout", 60], "model.py, line 17: ZeroDivisionError"),
        (["{model}:cots", *BOX], "did you mean 'cost'"),
        (["absent.py:f", *BOX], "absent.py: no such file"),
        (["no-such-program", *BOX], "nor a program"),
        (["sh -c 'echo oops >&2; exit 3'", *BOX], "all failed: exit status 3: oops"),
        (["{model}:cost"], "--bounds or --choice"),
        (["{model}:cost", "--bounds", "0:1:log"], "--bounds 0:1:log: .*above 0"),
        (["{model}:cost", "--choice", "a=b,b"], "each option once"),
        (["{model}:cost", *BOX, "--log", "{model}"], "is an input"),
        (["{model}:cost", *BOX, "--inequalities", 1], "are for a program"),
        (["sh", *BOX, "--template", "{model}"], "has the place {x1}"),
        (["echo {{x1:d}}", *BOX], "format does not suit"),
        (["{model}:cost", "--bounds", "1..2"], "write LOW:HIGH"),
        (["{model}:cost", "--bounds", "2:1"], "low 2.0 is above high 1.0"),
        (["{model}:cost", *BOX, "--integer", "y"], "unknown variable 'y'"),
        (["{model}:cost", *BOX, "--algorithm", "jdee"], "did you mean 'jde'"),
    ],
)
def test_bad_input_gets_one_line(cli, model, arguments, complaint):
    done = cli("desuite", "minimize", *(str(word).format(model=model) for word in arguments))
    assert (done.status, done.out) == (2, "")
    assert re.search(complaint, done.err)
    assert done.err.count("\n") == 1
