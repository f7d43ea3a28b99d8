"""Text in which {NAME} stands for a variable's value: a command's words, or an input file."""

import codecs
import re
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from ...core.errors import InputError

LARGEST_TEMPLATE = 100_000_000
SUFFIXES = (".template", ".tmpl", ".tpl")
_PLACE = re.compile(r"{(\w+)(?::([<>]?[+ ]?\d{0,3}(?:\.\d{1,2})?[deEfgGs]))?}")


def names_in(text: str) -> set[str]:
    return {found[1] for found in _PLACE.finditer(text)}


def filled(text: str, params: dict[str, Any]) -> str:
    """Put in the values. {NAME:10.3f} gives one a format, and other braces stay as they are."""

    def value(place: re.Match[str]) -> str:
        if place[1] not in params:
            return place[0]
        try:
            return format(params[place[1]], place[2] or "")
        except ValueError:
            raise InputError(
                f"{place[0]}: that format does not suit {params[place[1]]!r}"
            ) from None

    return _PLACE.sub(value, text)


@dataclass(frozen=True)
class Template:
    """An input file. It keeps its encoding, line ends and permissions, and loses its suffix."""

    name: str
    text: str
    encoding: str
    mode: int

    @classmethod
    def read(cls, path: Path) -> Self:
        if not path.is_file():
            raise InputError(f"--template {path}: no such file")
        if path.stat().st_size > LARGEST_TEMPLATE:
            raise InputError(f"{path}: is larger than the limit of {LARGEST_TEMPLATE // 10**6} MB")
        content = path.read_bytes()
        wide = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
        encoding = wide.get(content[:2], "utf-8")
        try:
            text = content.decode(encoding, "surrogateescape")
        except UnicodeDecodeError:
            raise InputError(f"{path}: begins like UTF-16 text, but is not") from None
        name = path.stem if path.suffix.lower() in SUFFIXES else path.name
        return cls(name, text, encoding, stat.S_IMODE(path.stat().st_mode) | stat.S_IWUSR)

    def write(self, folder: Path, params: dict[str, Any]) -> None:
        path = folder / self.name
        path.write_bytes(filled(self.text, params).encode(self.encoding, "surrogateescape"))
        path.chmod(self.mode)
