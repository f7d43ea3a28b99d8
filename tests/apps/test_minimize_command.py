import shlex
import sys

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


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["{model}:broken", *BOX], "model.py, line 17: ZeroDivisionError"),
        (["{model}:broken", *BOX, "--eval-timeout", 60], "model.py, line 17: ZeroDivisionError"),
        (["{model}:cots", *BOX], "did you mean 'cost'"),
        (["absent.py:f", *BOX], "absent.py: no such file"),
        (["no-such-program", *BOX], "nor a program"),
        (["sh -c 'echo oops >&2; exit 3'", *BOX], "all failed: exit status 3: oops"),
        (["{model}:cost", "--bounds", "1..2"], "write LOW:HIGH"),
        (["{model}:cost", "--bounds", "2:1"], "low 2.0 is above high 1.0"),
        (["{model}:cost", *BOX, "--integer", "y"], "unknown variable 'y'"),
        (["{model}:cost", *BOX, "--algorithm", "jdee"], "did you mean 'jde'"),
    ],
)
def test_bad_input_gets_one_line(cli, model, arguments, complaint):
    done = cli("desuite", "minimize", *(str(word).format(model=model) for word in arguments))
    assert (done.status, done.out) == (2, "")
    assert complaint in done.err
    assert done.err.count("\n") == 1
