"""Programs written against a release keep working: its names, options and JSON keys stay.

`surface.txt` has a line for each promise. After a release, run this file as a script to add that
release's promises to it. A line is never taken out.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
import typing
from importlib import import_module
from pathlib import Path

import pytest
import typer
from scipy.optimize import Bounds

from desuite import core
from desuite.apps.common.program import exit_status

PROMISES = Path(__file__).with_name("surface.txt")
PACKAGES = [
    "core",
    "datasets",
    "datasets.suites",
    "imaging",
    "knapsack",
    "nnclassify",
    "study",
    "trimloss",
]
TUTORIAL = {
    "core.operators.generation": ["evolve"],
    "core.operators.initialization": ["first_points"],
    "core.operators.strategies": ["strategy_named"],
}
PROGRAMS = ["desuite", "imaging", "knapsack", "nnclassify", "trimloss"]
QUICK = "--seed 1 --max-evals 600 --workers 1"
RUNS = [  # In order, since some read the files that others write.
    "desuite algorithms",
    "desuite algorithms jade",
    f"desuite minimize model.py:cost --bounds -1:1 --bounds 0:2 --algorithm de {QUICK}",
    f"desuite study ali/sphere --dimension 2 --algorithm de,jde --runs 2 {QUICK}",
    "imaging segment sample:camera --classes 2 -o labels.png",
    f"imaging segment sample:camera --method de --validate {QUICK}",
    f"imaging segment sample:camera --criterion gaussian {QUICK}",
    f"knapsack solve sample:projects --method de {QUICK}",
    "nnclassify datasets",
    f"nnclassify evaluate uci:iris --hidden 3 --folds 2 {QUICK}",
    f"nnclassify train sizes.csv --hidden 3 -o model.json {QUICK}",
    "nnclassify predict model.json sizes.csv",
    "nnclassify validate sizes.csv --rows 8 --seed 1 --max-evals 600",
    f"trimloss plan sample:mill --method de -o plan.json {QUICK}",
    "trimloss check sample:mill plan.json",
    "trimloss plan sample:ali-2 --max-patterns 1 --max-pieces 1",
    f"trimloss tradeoff sample:ali-2 --method de {QUICK}",
]
INPUTS = {
    "model.py": "def cost(x):\n    return x @ x\n",
    "sizes.csv": "length,class\n" + "".join(f"{n}.5,{'ab'[n % 7 > 3]}\n" for n in range(40)),
}


def parameters(name, function):
    """A line for each way in which a caller may give, or leave out, an argument."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name == "self" or each.name.startswith("_"):
            continue
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{name} takes {'*' if each.kind is each.VAR_POSITIONAL else '**'}"
            continue
        place = "" if each.kind is each.KEYWORD_ONLY else f" at {position}"
        yield f"{name} {'needs' if each.default is each.empty else 'takes'} {each.name}{place}"


def members(name, kind):
    names = {
        member
        for base in kind.__mro__
        if base.__module__.startswith("desuite")
        for member in [*vars(base), *inspect.get_annotations(base)]
        if not member.startswith("_")
    }
    for member in sorted(names):
        yield f"{name}.{member}"
        if inspect.isroutine(method := getattr(kind, member, None)) and callable(method):
            yield from parameters(f"{name}.{member}", method)


def python_surface():
    exports = {name: import_module(f"desuite.{name}").__all__ for name in PACKAGES} | TUTORIAL
    found = {
        f"{package}.{name}": getattr(import_module(f"desuite.{package}"), name)
        for package, names in exports.items()
        for name in names
    }
    classes = {value for value in found.values() if inspect.isclass(value)}
    for name, value in found.items():
        yield name
        if inspect.isclass(value):
            yield from members(name, value)
            if dataclasses.is_dataclass(value) or inspect.isfunction(value.__init__):
                yield from parameters(name, value)
        elif callable(value):
            yield from parameters(name, value)
            result = inspect.signature(value).return_annotation
            if inspect.isclass(result) and not typing.get_origin(result) and result not in classes:
                yield from members(f"{name}()", result)


def result_surface():
    """The engine's results are dictionaries, so only a run shows their fields."""
    box, quick = [(-1, 1)] * 2, {"seed": 1, "max_evals": 300}
    results = {
        "minimize": core.minimize(sum, box, constraints=Bounds(0, 1), **quick),
        "pareto": core.pareto(lambda x: [x[0], x[1] - x[0]], box, **quick),
        "differential_evolution": core.differential_evolution(sum, box, maxiter=2, seed=1),
    }
    return [f"core.{name}().{key}" for name, result in results.items() for key in result]


def choices(command, option):
    annotation = inspect.signature(command.callback).parameters[option.name].annotation
    literal = re.search(r"Literal\[(.*?)\]", str(annotation))
    return re.findall(r"'(.*?)'", literal[1]) if literal else []


def command_surface():
    for program in PROGRAMS:
        group = typer.main.get_command(import_module(f"desuite.apps.{program}").program)
        for name, command in group.commands.items():
            yield f"{program} {name}"
            for option in command.params:
                for flag in [*option.opts, *option.secondary_opts]:
                    if flag.startswith("-"):
                        yield f"{program} {name} {flag}"
                        for choice in choices(command, option):
                            yield f"{program} {name} {flag} {choice}"


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{path}[]")


def json_surface():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in INPUTS.items():
            Path(name).write_text(text)
        for run in RUNS:
            program, command, *arguments = run.split()
            app = import_module(f"desuite.apps.{program}").program
            with contextlib.redirect_stdout(io.StringIO()) as out:
                assert exit_status(app, [command, *arguments, "--json"]) < 2, run
            for path in key_paths(json.loads(out.getvalue())):
                yield f"{program} {command} {path}"


SURFACES = {
    "python": python_surface,
    "result": result_surface,
    "command": command_surface,
    "json": json_surface,
}


def promised(kind):
    lines = PROMISES.read_text("utf-8").splitlines()
    return {line.removeprefix(f"{kind}: ") for line in lines if line.startswith(f"{kind}: ")}


def implied(lines):
    """An argument that may be left out may also be given, and one with a place has a name too."""
    lines = lines | {line.replace(" takes ", " needs ") for line in lines}
    return lines | {re.sub(r" at \d+$", "", line) for line in lines}


@pytest.mark.parametrize("kind", SURFACES)
def test_all_that_was_released_is_still_offered(kind):
    assert promised(kind)
    assert sorted(promised(kind) - implied(set(SURFACES[kind]()))) == []


def test_no_released_call_needs_a_new_argument():
    released = promised("python")
    needed = {line for line in python_surface() if " needs " in line}
    new = {line for line in needed - released if line.split()[0] in released}
    assert sorted(line for line in new if re.sub(r" at \d+$", "", line) not in released) == []


if __name__ == "__main__":
    lines = {f"{kind}: {line}" for kind, surface in SURFACES.items() for line in surface()}
    lines |= set(PROMISES.read_text("utf-8").splitlines())
    PROMISES.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
