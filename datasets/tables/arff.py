"""Weka's ARFF and KEEL's dialect of it: tables that declare their columns."""

import re
from collections.abc import Iterator

from ...core.errors import InputError
from .cells import Row, quoted
from .format import TableFormat, check_size, skipped_rows
from .record import Journal, row_error
from .table import Table

_IN_QUOTES = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_VALUE = re.compile(rf"\s*+({_IN_QUOTES}|[^,%]*+)\s*+(,|%.*|$)")
_ATTRIBUTE = re.compile(rf"({_IN_QUOTES}|[^\s{{]++)\s*(.+)")
_NUMERIC = ("numeric", "real", "integer")


def is_arff(text: str) -> bool:
    return bool(re.match(r"(?:\s|%.*+)*+@(?:relation|attribute)\s", text, re.IGNORECASE))


def read_arff(place: str, text: str, format: TableFormat, journal: Journal) -> Table:
    check_size(place, rows=text.count("\n"), cells=text.count(","))
    stripped = enumerate(map(str.strip, text.split("\n")), 1)
    lines = ((number, line) for number, line in stripped if line and line[0] != "%")
    names, nominal, outputs = _declarations(place, lines)
    zeros = [nominal[column][0] if nominal.get(column) else "0" for column in range(len(names))]
    rows, unwanted = [], skipped_rows(format)
    for number, line in lines:
        check_size(place, len(rows) + 1, len(names))
        if number in unwanted:
            journal.set_aside(Row(number, [line]), "other", "listed in --skip-rows")
            continue
        cells = _sparse_values(place, number, line, zeros) if line[0] == "{" else _values(line)
        if len(cells) != len(names):
            raise row_error(place, number, f"has {len(cells)} values for {len(names)} attributes")
        rows.append(Row(number, cells))
    if not rows:
        raise InputError(f"{place}: has no rows after @data")
    if strangers := [name for name in outputs if name not in names]:
        raise InputError(f"{place}: the output {quoted(strangers[0])} is not an attribute")
    output = names.index(outputs[-1]) if outputs else None
    return Table(
        place,
        names,
        rows,
        decimal="point",
        notes=journal.notes,
        nominal=nominal,
        output=output,
        _journal=journal,
    )


def _declarations(
    place: str, lines: Iterator[tuple[int, str]]
) -> tuple[list[str], dict[int, tuple[str, ...]], list[str]]:
    """Read up to @data: the columns' names, the values of the nominal ones, and the outputs."""
    names: list[str] = []
    nominal: dict[int, tuple[str, ...]] = {}
    outputs: list[str] = []
    for number, line in lines:
        keyword, rest = [*line.split(None, 1), ""][:2]
        keyword = keyword.lower()
        if keyword == "@data":
            return names, nominal, outputs
        if keyword in ("@output", "@outputs"):
            outputs = _values(rest)
        elif keyword == "@attribute" and (found := _ATTRIBUTE.fullmatch(rest)):
            kind = found[2]
            if kind.startswith("{"):
                nominal[len(names)] = tuple(_values(kind[1:].rsplit("}", 1)[0]))
            elif kind.lower().startswith(("string", "date")):
                nominal[len(names)] = ()
            elif not kind.lower().startswith(_NUMERIC):
                raise row_error(place, number, f"cannot read the type {quoted(kind)}")
            names.append(_unquoted(found[1]))
        elif keyword not in ("@relation", "@input", "@inputs"):
            raise row_error(place, number, f"{quoted(line)} is not a declaration")
    raise InputError(f"{place}: has no @data line")


def _values(line: str) -> list[str]:
    if not re.search("['\"%]", line):
        return [value.strip() for value in line.split("," if "," in line else "\t")]
    values = []
    for found in _VALUE.finditer(line):
        values.append(_unquoted(found[1].strip()))
        if found[2] != ",":
            break
    return values


def _sparse_values(place: str, number: int, line: str, zeros: list[str]) -> list[str]:
    cells = zeros.copy()
    for entry in re.findall(rf"(?:{_IN_QUOTES}|[^,])+", line[1:].removesuffix("}").strip()):
        found = re.fullmatch(r"([0-9]{1,9})\s+(.+)", entry.strip())
        if not found or int(found[1]) >= len(cells):
            raise row_error(place, number, f"{quoted(entry)} is not an attribute's index and value")
        cells[int(found[1])] = _unquoted(found[2])
    return cells


def _unquoted(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if re.fullmatch(_IN_QUOTES, value) else value
