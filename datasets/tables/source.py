"""From a path or standard input to bytes, and from bytes to text."""

import codecs
import gzip
import io
import os
import re
import sys
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ...core.errors import InputError
from ...core.files import StrPath
from .cells import quoted
from .format import MAX_BULK_BYTES, MAX_BYTES

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE = 1_000_000
_PIECE = 1 << 22
_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b\x08", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = 1
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_LITTER = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^/]+$|Thumbs\.db$)")
"""What file managers add to an archive."""
_DESCRIPTION = re.compile(r"(?:^|/)(?:readme|licen[cs]e)[^/]*$|\.(?:names|md|pdf)$", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """A file in memory. Standard input too can thus be looked at before it is parsed.

    Attributes:
        name: What messages call the file.
        content: Its bytes.
    """

    name: str
    content: bytes

    @property
    def is_workbook(self) -> bool:
        """Whether the content begins as a workbook does."""
        return self.content.startswith((_ZIP, _OLD_EXCEL))

    def text(self, charset: str | None = None, notes: list[str] | None = None) -> str:
        """Return the content as text, with a line feed for every line end.

        Args:
            charset: The encoding, if it is known. A byte-order mark overrides it.
            notes: A list that gets a note if the encoding had to be guessed.

        Raises:
            InputError: The content is too large, is not text, or is not in that encoding.
        """
        _check_bytes(self.name, len(self.content), MAX_BYTES)
        marked = (name for mark, name in _BYTE_ORDER_MARKS if self.content.startswith(mark))
        charset = next(marked, None) or charset or self._unmarked_utf16()
        text = self._decode(charset) if charset else self._guess([] if notes is None else notes)
        if "\0" in text:
            raise InputError(f"{self.name}: is not a text file")
        text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ended files with Ctrl-Z
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

    def _unmarked_utf16(self) -> str | None:
        even, odd = self.content[0:400:2].count(0), self.content[1:400:2].count(0)
        if abs(even - odd) > len(self.content[:400]) / 8:
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    def _decode(self, charset: str) -> str:
        try:
            return self.content.decode(charset)
        except UnicodeError:
            raise InputError(f"{self.name}: is not {charset} text; see --charset") from None
        except (LookupError, ValueError):
            raise InputError(f"unknown charset {charset!r}; an example is cp1251") from None

    def _guess(self, notes: list[str]) -> str:
        try:
            return self.content.decode("utf-8")
        except UnicodeDecodeError:
            notes.append(
                f"{self.name}: what is not UTF-8 was read as Windows-1252; "
                "if names look wrong, give --charset"
            )
        text = self.content.decode("utf-8", errors="surrogateescape")
        sound = re.findall("[^\0-\x7f\udc80-\udcff]", text[:_SAMPLE])
        if len(sound) >= len(_STRAY.findall(text[:_SAMPLE])):  # UTF-8, with some bytes pasted in
            return _STRAY.sub(lambda byte: _windows(bytes([ord(byte[0]) & 0xFF])), text)
        return _windows(self.content)


def _windows(content: bytes) -> str:
    return content.decode("cp1252", errors="replace")


def read_source(path: StrPath | Source) -> Source:
    """Read a file into memory. A gzip file, or a zip archive of one table, is unpacked.

    Args:
        path: A file, "-" for standard input, or a `Source` that may need unpacking.

    Returns:
        The file's name and its bytes.

    Raises:
        InputError: The file cannot be read or unpacked, or is too large.
    """
    if isinstance(path, Source):
        return _unpacked(path)
    name = os.fspath(path)
    try:
        if name == "-":
            name = "standard input"
            content = _read_stream(name, sys.stdin.buffer)
        elif (file := Path(path)).is_file():
            _check_bytes(name, file.stat().st_size, MAX_BULK_BYTES)
            content = file.read_bytes()
        else:
            with file.open("rb") as pipe:
                content = _read_stream(name, pipe)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    return _unpacked(Source(name, content))


def _read_stream(name: str, stream: IO[bytes] | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        content.write(piece)
        _check_bytes(name, content.tell(), MAX_BULK_BYTES)
    return content.getvalue()


def _check_bytes(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name}: is larger than {limit / 10**6:g} MB, which is the limit")


def _unpacked(source: Source) -> Source:
    name, content = source.name, source.content
    _check_bytes(name, len(content), MAX_BULK_BYTES)
    try:
        if content.startswith(_GZIP):
            with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
                return Source(name, _read_stream(f"{name}, unpacked", file))
        if content.startswith(_ZIP) and zipfile.is_zipfile(io.BytesIO(content)):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                    with archive.open(_only_table(name, archive)) as file:
                        return Source(name, _read_stream(f"{name}, unpacked", file))
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name}: cannot be unpacked ({error})") from None
    return source


def _only_table(name: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    files = [
        each for each in archive.infolist() if not (each.is_dir() or _LITTER.search(each.filename))
    ]
    tables = [each for each in files if not _DESCRIPTION.search(each.filename)] or files
    if len(tables) != 1:
        listed = ", ".join(quoted(each.filename) for each in tables[:5]) or "no file"
        raise InputError(f"{name}: must hold one table, but holds {listed}; unpack the right one")
    if tables[0].flag_bits & _ENCRYPTED:
        raise InputError(f"{name}: is locked with a password; unpack it first")
    _check_bytes(f"{name}, unpacked", tables[0].file_size, MAX_BULK_BYTES)
    return tables[0]
