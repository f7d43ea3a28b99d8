"""Which files are read and which are written, all settled before any work is done."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ...core.files import check_output
from ...core.plots import FORMATS
from ...imaging.output.images import OUTPUT_SUFFIXES, TIFF_SUFFIXES
from ...imaging.reading.image import SUFFIXES, image_path

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


class Source(NamedTuple):
    name: str
    """As the user gave it."""
    path: Path
    """Absolute, since a worker may stand in another folder."""

    @property
    def is_histogram(self) -> bool:
        return self.name == "-" or self.path.suffix.lower() in TABLE_SUFFIXES


class Targets(NamedTuple):
    """The files for one source."""

    labels: Path | None
    means: Path | None
    overlay: Path | None
    plot: Path | None
    masks: tuple[Path, ...]


def find_sources(names: Sequence[str]) -> tuple[list[Source], bool]:
    """The files, with a folder's images in the order of their names; and whether it is a batch."""
    found: list[str] = []
    for name in names:
        if name == "-" or not Path(name).is_dir():
            found.append(name)
            continue
        inside = [
            str(path)
            for path in sorted(Path(name).iterdir())
            if path.suffix.lower() in SUFFIXES and path.is_file() and path.name[0] != "."
        ]
        if not inside:
            raise InputError(f"{name}: the folder holds no PNG, JPEG, BMP or TIFF file")
        found += inside
    if "-" in found and len(found) > 1:
        raise InputError("standard input (-) must be the only input")
    sources = [Source(name, image_path(name).absolute()) for name in dict.fromkeys(found)]
    return sources, found != list(names[:1])


@dataclass(frozen=True)
class Destinations:
    """The output options. The first four name a file, or a folder that gets a file an image."""

    labels: str | None
    means: str | None
    overlay: str | None
    plot: str | None
    masks: Path | None
    summary: Path | None
    report: Path | None
    always_tiff: bool
    """The images in a folder are TIFF, whatever their source."""

    def plan(
        self, sources: list[Source], mask: Path | None, is_batch: bool, classes: int
    ) -> list[Targets]:
        """Each source's files, checked to be writable, distinct, and none of them an input."""
        folders = {self.masks} if self.masks else set()

        def target(kind: str, stem: str, suffix: str) -> Path | None:
            if (given := getattr(self, kind)) is None:
                return None
            if not _is_folder(given):
                return _named_file(Path(given), kind, is_batch)
            folders.add(Path(given))
            return Path(given, f"{stem}-{kind}{suffix}").absolute()

        plans = []
        for source, stem in zip(sources, _stems(sources), strict=True):
            is_tiff = self.always_tiff or source.path.suffix.lower() in TIFF_SUFFIXES
            suffix = ".tif" if is_tiff else ".png"
            labels, means, overlay = (
                target(kind, stem, suffix) for kind in ("labels", "means", "overlay")
            )
            names = [f"{stem}-class{number}{suffix}" for number in range(classes)]
            masks = tuple(self.masks.absolute() / name for name in names) if self.masks else ()
            plans.append(Targets(labels, means, overlay, target("plot", stem, ".png"), masks))

        outputs = [path for plan in plans for path in (*plan[:-1], *plan.masks)]
        inputs = [source.path for source in sources]
        _check(filter(None, [*outputs, self.summary, self.report]), folders, [*inputs, mask])
        if self.summary:
            from ...datasets import check_table_path

            check_table_path(self.summary)
        return plans


def _is_folder(name: str) -> bool:
    return name.endswith(("/", os.sep)) or not Path(name).suffix or Path(name).is_dir()


def _named_file(path: Path, kind: str, is_batch: bool) -> Path:
    if is_batch:
        raise InputError(f"{path}: several images need a folder, such as {path.stem}/")
    suffixes = FORMATS if kind == "plot" else OUTPUT_SUFFIXES
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    return path.absolute()


def _stems(sources: list[Source]) -> list[str]:
    """A distinct name for each source: its stem, and if that is shared its folder and type."""
    stems = [source.path.stem for source in sources]
    for fuller in ("{0.parent.name}-{0.name}", "{0.stem}-{1}"):
        uses = Counter(map(str.casefold, stems))
        stems = [
            stem if uses[stem.casefold()] == 1 else fuller.format(source.path, number)
            for number, (source, stem) in enumerate(zip(sources, stems, strict=True), 1)
        ]
    return stems


def _check(outputs: Iterable[Path], folders: set[Path], inputs: list[Path | None]) -> None:
    """Refuse what would lose data, and only then make the folders."""
    outputs = list(outputs)
    protected = {_identity(path) for path in inputs if path}
    written = set()
    for path in outputs:
        if (identity := _identity(path)) in protected:
            raise InputError(f"{path}: is an input, and would be overwritten")
        if identity in written:
            raise InputError(f"{path}: two outputs would be written to it")
        written.add(identity)
    for folder in folders:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file, not a folder")
        folder.mkdir(parents=True, exist_ok=True)
    for path in outputs:
        check_output(path)


def _identity(path: Path) -> object:
    """The same for all the names of one file."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
