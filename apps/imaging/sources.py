"""Which images the names on the command line stand for."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ...imaging.reading.decoding import is_dicom, series_in
from ...imaging.reading.folders import SUFFIXES, has_suffix, image_path, list_folder
from ..common.terminal import say

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".gz", ".zip")
MOST_NAMED = 8
"""So many of the files that are passed over are named."""


class Source(NamedTuple):
    name: str
    """As the user gave it."""
    path: Path
    """What outputs are named after. It is absolute, since a worker may stand in another folder."""
    files: tuple[Path, ...]
    """The one file, or the slices of a volume."""
    series: int | None = None
    """Set if this is one of several images in its file."""

    @property
    def title(self) -> str:
        return self.name + (f", series {self.series}" if self.series else "")

    @property
    def is_histogram(self) -> bool:
        is_table = has_suffix(self.path, TABLE_SUFFIXES) and not has_suffix(self.path, SUFFIXES)
        return self.name == "-" or (is_table and self.files == (self.path,))


def find_sources(
    names: Sequence[str], volume: bool, series: int | None
) -> tuple[list[Source], bool]:
    """Return the images, and whether they are a batch, whose outputs go into folders."""
    names = list(dict.fromkeys(names))
    if "-" in names and len(names) > 1:
        raise InputError("standard input (-) must be the only input")
    folders = [name for name in names if name != "-" and Path(name).is_dir()]
    if volume:  # Each folder is a volume, and so are all the files together.
        found = [Source(name, Path(name).resolve(), _images_in(name)) for name in folders]
        if loose := [_file(name) for name in names if name not in folders]:
            name = loose[0].name + (f" and {len(loose) - 1} more" if loose[1:] else "")
            found.append(Source(name, loose[0].path, tuple(each.path for each in loose)))
    else:
        listed = [
            each
            for name in names
            for each in (
                [str(Path(name, p.name)) for p in _images_in(name)] if name in folders else [name]
            )
        ]
        found = [_file(name) for name in dict.fromkeys(listed)]
        if len(found) > 1 and all(is_dicom(each.path) for each in found[:2]):
            say("imaging: each DICOM file gets its own thresholds; --volume takes them as a series")
    sources = found if series else [each for source in found for each in _each_series(source)]
    return sources, len(sources) > 1 or (bool(folders) and not volume)


def files_of(path: Path) -> list[Path]:
    """Return a file, or the images in a folder."""
    return list_folder(path)[0] if path.is_dir() else [path]


def _file(name: str) -> Source:
    path = image_path(name).absolute()
    return Source(name, path, (path,))


def _images_in(folder: str) -> tuple[Path, ...]:
    images, others = list_folder(Path(folder))
    if others:
        more = f" and {len(others) - MOST_NAMED:,} more" if len(others) > MOST_NAMED else ""
        names = ", ".join(path.name for path in others[:MOST_NAMED])
        say(f"imaging: {folder}: passed over {names}{more}; only images of known types are read")
    return tuple(path.absolute() for path in images)


def _each_series(source: Source) -> list[Source]:
    numbers = series_in(source.files[0]) if len(source.files) == 1 else []
    return [source._replace(series=number) for number in numbers] if numbers[1:] else [source]
