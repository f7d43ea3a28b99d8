"""Which files are written, all settled before any work is done."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ...core.files import check_output
from ...core.plots import FORMATS
from ...imaging.output.images import OUTPUT_SUFFIXES
from ...imaging.reading.decoding import is_dicom
from ...imaging.reading.folders import NIFTI_SUFFIXES, PICTURE_SUFFIXES, has_suffix
from .sources import Source


class Targets(NamedTuple):
    """The files for one source."""

    labels: Path | None
    means: Path | None
    overlay: Path | None
    plot: Path | None
    masks: tuple[Path, ...]


@dataclass(frozen=True)
class Destinations:
    """The output options. The first four name a file, or a folder that gets a file an image."""

    labels: str | None
    means: str | None
    overlay: str | None
    plot: str | None
    masks: Path | None
    tables: list[Path | None]
    report: Path | None
    makes_stacks: bool
    """Whether the outputs are stacks, even if the inputs are flat."""

    def plan(
        self, sources: list[Source], others: list[Path], is_batch: bool, classes: int
    ) -> list[Targets]:
        """Return each source's files: writable, distinct, and neither a source nor of `others`."""
        folders = {self.masks} if self.masks else set()

        def target(kind: str, stem: str, suffix: str) -> Path | None:
            if (given := getattr(self, kind)) is None:
                return None
            if not _is_folder(given):
                return _named_file(Path(given), kind, sources if is_batch else [])
            folders.add(Path(given))
            return Path(given, f"{stem}-{kind}{suffix}").absolute()

        plans = []
        for source, stem in zip(sources, _stems(sources), strict=True):
            suffix = self._suffix(source)
            labels, means = (target(kind, stem, suffix) for kind in ("labels", "means"))
            overlay = target("overlay", stem, ".png" if suffix == ".png" else ".tif")
            names = [f"{stem}-class{number}{suffix}" for number in range(classes)]
            masks = tuple(self.masks.absolute() / name for name in names) if self.masks else ()
            plans.append(Targets(labels, means, overlay, target("plot", stem, ".png"), masks))

        outputs = [path for plan in plans for path in (*plan[:-1], *plan.masks)]
        inputs = [path for source in sources for path in source.files]
        _check(filter(None, [*outputs, *self.tables, self.report]), folders, [*inputs, *others])
        for table in filter(None, self.tables):
            from ...datasets import check_table_path

            check_table_path(table)
        return plans

    def _suffix(self, source: Source) -> str:
        """Choose the format of the images in a folder, so that it holds the source's geometry."""
        first = source.files[0]
        if has_suffix(first, NIFTI_SUFFIXES) or (source.files[1:] and is_dicom(first)):
            return ".nii.gz"
        return ".png" if has_suffix(first, PICTURE_SUFFIXES) and not self.makes_stacks else ".tif"


def _is_folder(name: str) -> bool:
    return name.endswith(("/", os.sep)) or not Path(name).suffix or Path(name).is_dir()


def _named_file(path: Path, kind: str, batch: list[Source]) -> Path:
    if batch:
        instead = "--series chooses one" if batch[0].series else "--volume stacks them"
        raise InputError(
            f"{path}: several images need a folder, such as {path.stem}/; or {instead}"
        )
    suffixes = FORMATS if kind == "plot" else OUTPUT_SUFFIXES
    if not has_suffix(path, suffixes):
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    return path.absolute()


def _stems(sources: list[Source]) -> list[str]:
    """Name each source by its stem, and if that is shared by its folder and type too."""
    marks = [f"-series{source.series}" if source.series else "" for source in sources]
    stems = [
        each.path.stem.removesuffix(".nii") + mark
        for each, mark in zip(sources, marks, strict=True)
    ]
    for fuller in ("{0.parent.name}-{0.name}{2}", "{0.stem}-{1}"):
        uses = Counter(map(str.casefold, stems))
        stems = [
            stem
            if uses[stem.casefold()] == 1
            else fuller.format(source.path, number, marks[number - 1])
            for number, (source, stem) in enumerate(zip(sources, stems, strict=True), 1)
        ]
    return stems


def _check(outputs: Iterable[Path], folders: set[Path], inputs: list[Path]) -> None:
    """Refuse what would lose data, and only then make the folders."""
    outputs = list(outputs)
    protected = {_identity(path) for path in inputs}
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
    """Return what is the same for all the names of one file."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
