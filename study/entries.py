"""The algorithms and the problems of a study, from the ways in which users name them."""

import ast
import dataclasses
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from ..core.algorithm import Algorithm
from ..core.errors import InputError, unknown
from ..core.operators.strategies import STRATEGIES
from ..core.registry import AlgorithmLike, resolve
from ..datasets.suites import Problem, load_problem, load_suite

Algorithms = AlgorithmLike | Iterable[AlgorithmLike] | Mapping[str, AlgorithmLike]
Problems = str | Problem | Iterable[str | Problem]

_ABBAS = "population_size=30:scale=0.7:crossover_rate=0.5"
ALL_STRATEGIES = {
    **{f"V{n}": f"de:strategy={name}:{_ABBAS}" for n, name in enumerate(STRATEGIES, start=1)},
    "V41": "tsde",
    "V42": "tsde:crossover=exp",
}
"""What the name "strategies" stands for: Abbas's 42, with the settings of his section 5.1.5."""


def read_algorithms(given: Algorithms) -> dict[str, Algorithm[Any]]:
    """Return each algorithm under its label."""
    if isinstance(given, str | Algorithm):
        given = [given]
    pairs = given.items() if isinstance(given, Mapping) else ((label(a), a) for a in given)
    entries: list[tuple[Any, AlgorithmLike]] = []
    for name, algorithm in pairs:
        entries += ALL_STRATEGIES.items() if algorithm == "strategies" else [(name, algorithm)]
    require_distinct("algorithm", [name for name, _ in entries])
    return {name: _configured(algorithm) for name, algorithm in entries}


def read_problems(given: Problems, dimension: int | None) -> list[Problem]:
    problems: list[Problem] = []
    for entry in [given] if isinstance(given, str | Problem) else given:
        if isinstance(entry, Problem):
            problems.append(entry)
        elif not isinstance(entry, str):
            raise InputError(f"a problem must be a name or a Problem, not {entry!r:.80}")
        elif "/" in entry:
            problems.append(load_problem(entry, dimension))
        else:
            problems += load_suite(entry, dimension)
    require_distinct("problem", [problem.name for problem in problems])
    return problems


def require_distinct(kind: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"a study needs at least one {kind}")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"the {kind} {name!r} is named {count} times")


def label(algorithm: object) -> str:
    """Return a name as it is, and an object as its class and the parameters that it changes."""
    if not isinstance(algorithm, Algorithm):
        return str(algorithm)
    changed = []
    for field in dataclasses.fields(algorithm):
        value, factory = getattr(algorithm, field.name), field.default_factory
        default = field.default if factory is dataclasses.MISSING else factory()
        if repr(value) != repr(default):
            shown = label(value) if isinstance(value, Algorithm) else repr(value)
            changed.append(f"{field.name}={re.sub(' at 0x[0-9a-fA-F]+', '', shown)}")
    return f"{type(algorithm).__name__}({', '.join(changed)})"


def _configured(entry: AlgorithmLike) -> Algorithm[Any]:
    """Return an object as it is, or read a name such as "de:scale=0.7:strategy=best/1/bin"."""
    if not isinstance(entry, str):
        return resolve(entry)
    name, *settings = entry.split(":")
    algorithm, values = resolve(name), {}
    known = [field.name for field in dataclasses.fields(algorithm)]
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"{entry}: write each setting as NAME=VALUE, not {setting!r}")
        if key not in known:
            raise unknown(f"parameter of {name}", key, known)
        values[key] = text
        with suppress(ValueError, SyntaxError):
            values[key] = ast.literal_eval(text)
    try:
        return dataclasses.replace(algorithm, **values)
    except (InputError, TypeError) as error:
        raise InputError(f"{entry}: {error}") from None
