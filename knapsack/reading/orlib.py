"""The OR-Library's layouts: streams of numbers, in which line breaks mean nothing."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import PurePath

import numpy as np

from ...core.errors import InputError
from ..amounts import Number, exact
from ..problem import MAX_WEIGHTS, Problem, check_size

MAX_PROBLEMS = 10_000

_TITLE = re.compile(r"^[ \t]*problem[ \t]+(\S+?)(?:\.dat)?[ \t]*$", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"(?://|#|\+\+\+).*")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_WORD = re.compile(r"\S+")


class _Stream:
    """The numbers of a text, read in order. Errors name the line."""

    def __init__(self, place: str, text: str, first_line: int = 1) -> None:
        self.place = place
        self._text = _COMMENT.sub("", text)
        self._first_line = first_line
        self._words = map(re.Match.group, _WORD.finditer(self._text))
        self._read = 0
        self._known: dict[str, Number] = {}

    def take(self, count: int, what: str, *, signed: bool = False) -> list[Number]:
        words = list(islice(self._words, count))
        for word in dict.fromkeys(words):
            if word not in self._known or (self._known[word] < 0 and not signed):
                try:
                    if not _NUMBER.fullmatch(word):
                        raise InputError(f"{what}: {word[:40]!r} is not a number")
                    self._known[word] = exact(word, what, signed=signed)
                except InputError as error:
                    raise self._error(self._read + words.index(word), str(error)) from None
        self._read += len(words)
        if len(words) < count:
            cause = f"ends too soon: {what} should be {count:,} numbers, and has {len(words):,}"
            raise self._error(self._read - 1, cause)
        return list(map(self._known.__getitem__, words))

    def count(self, what: str, most: int = MAX_WEIGHTS) -> int:
        (number,) = self.take(1, what)
        if not (isinstance(number, int) and 1 <= number <= most):
            raise self._error(self._read - 1, f"{what} must be 1 to {most:,}, not {number}")
        return number

    def end(self) -> None:
        if (word := next(self._words, None)) is not None:
            raise self._error(self._read, f"{word[:40]!r} stands after the end of the problem")

    def _error(self, position: int, cause: str) -> InputError:
        word = next(islice(_WORD.finditer(self._text), max(position, 0), None), None)
        line = self._first_line + self._text.count("\n", 0, word.start() if word else 0)
        return InputError(f"{self.place}, line {line}: {cause}")


def is_or_library(text: str) -> bool:
    """Whether a text opens with bare numbers, or has mknap2's titles. A table has headings."""
    words = [word[0] for word in islice(_WORD.finditer(_COMMENT.sub("", text[:20_000])), 3)]
    if words and all(map(_NUMBER.fullmatch, words)):
        return True
    return any("+++" in text[title.end() :][:40] for title in _TITLE.finditer(text))


def parse(place: str, text: str, layout: str | None = None) -> list[Problem]:
    """The problems of a file. Without a `layout`, the one that its numbers fit."""
    if layout is not None:
        return _READERS[layout](place, text)
    if _TITLE.search(text):
        return _mknap2(place, text)
    opening = _first_line_length(text)
    likely = "gk" if opening in (2, 3) else "mknap1"
    fitting: dict[str, list[Problem]] = {}
    for name, read in _READERS.items():
        with suppress(InputError):
            fitting[name] = read(place, text)
    if list(fitting) == ["mknap1"]:  # its counts leave no room for a misreading
        return fitting["mknap1"]
    plausible = [name for name, found in fitting.items() if all(map(_is_plausible, found))]
    if opening == 3 and "gk" in plausible:
        return fitting["gk"]
    if len(plausible) == 1:
        return fitting[plausible[0]]
    if not plausible and likely not in fitting:
        return _READERS[likely](place, text)  # which raises its error
    raise InputError(f"{place}: its layout is unclear; give --layout mknap1, mknap2 or gk")


def _mknap1(place: str, text: str) -> list[Problem]:
    stream, problems = _Stream(place, text), []
    for index in range(stream.count("the number of problems", MAX_PROBLEMS)):
        stream.place = f"{place}, instance {index}"
        problems.append(_items_first(stream, f"{_stem(place)}-{index}", has_optimum=True))
    stream.place = place
    stream.end()
    return problems


def _gk(place: str, text: str) -> list[Problem]:
    """Some copies give the optimum as a third number."""

    def read(has_optimum: bool) -> list[Problem]:
        stream = _Stream(place, text)
        problem = _items_first(stream, _stem(place), has_optimum=has_optimum)
        stream.end()
        return [problem]

    first = _first_line_length(text)
    if first > 3:
        with suppress(InputError):
            return read(has_optimum=True)
    return read(has_optimum=first == 3)


def _items_first(stream: _Stream, name: str, *, has_optimum: bool) -> Problem:
    items, resources = stream.count("the number of items"), stream.count("the number of resources")
    check_size(stream.place, items, resources)
    (optimum,) = stream.take(1, "the optimum") if has_optimum else (0,)
    values = stream.take(items, "the row of values", signed=True)
    weights = _weights(stream, items, resources)
    return _problem(name, values, weights, stream.take(resources, "the row of capacities"), optimum)


def _mknap2(place: str, text: str) -> list[Problem]:
    problems = []
    for name, stream in _sections(place, text):
        resources = stream.count("the number of resources")
        items = stream.count("the number of items")
        check_size(stream.place, items, resources)
        values = stream.take(items, "the row of values", signed=True)
        capacities = stream.take(resources, "the row of capacities")
        weights = _weights(stream, items, resources)
        problems.append(_problem(name, values, weights, capacities, *stream.take(1, "the optimum")))
        stream.end()
    return problems


def _sections(place: str, text: str) -> Iterator[tuple[str, _Stream]]:
    before, *parts = _TITLE.split(text, MAX_PROBLEMS)
    if not parts:
        yield _stem(place), _Stream(place, text)
    line = 1 + before.count("\n")
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        yield name, _Stream(f"{place}, instance {name}", body, line)
        line += body.count("\n")


def _weights(stream: _Stream, items: int, resources: int) -> np.ndarray:
    rows = [stream.take(items, f"the row of weights of resource {r}") for r in range(resources)]
    return np.array(rows, dtype=object)


def _problem(
    name: str, values: list[Number], weights: np.ndarray, capacities: list[Number], optimum: Number
) -> Problem:
    problem = Problem(values, weights, capacities, name=name)
    problem.known_optimum = optimum or None
    return problem


def _is_plausible(problem: Problem) -> bool:
    """Numbers read in the wrong order give items that do not fit, or an optimum out of reach."""
    fits = (problem.weights <= problem.capacities[:, None]).all(axis=0)
    if (problem.known_optimum or 0) > np.maximum(problem.values, 0).sum():
        return False
    return len(problem.items) >= len(problem.resources) or bool(fits.mean() >= 0.5)


def _first_line_length(text: str) -> int:
    lines = _COMMENT.sub("", text[:20_000]).splitlines()
    return next((len(words) for line in lines if (words := line.split())), 0)


def _stem(place: str) -> str:
    return PurePath(place).stem


_READERS: dict[str, Callable[[str, str], list[Problem]]] = {
    "mknap1": _mknap1,
    "mknap2": _mknap2,
    "gk": _gk,
}
LAYOUTS = tuple(_READERS)
