"""Which images a TIFF file holds, by the conventions of OME and Micro-Manager.

Both spread one acquisition over many files, and tifffile would gather them all from any one of
them. Here each file gives only its own pages, in their places along time, depth and channel.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from tifffile import TiffFile, TiffPageSeries

from ...core.errors import InputError
from ..model.pixel_size import PixelSize, converted
from .calibration import Calibration

Place = tuple[int, int, int]
"""A page's time, depth and channel."""

MAX_COMPANION = 1 << 28
"""The most bytes of an OME set's separate description that are read."""
PREVIEW = 0.3
"""An image whose pages have at most this share of the largest's pixels is taken for a preview."""


@dataclass(frozen=True)
class Series:
    """One image of a file."""

    parts: list[TiffPageSeries]
    """Usually one. Pages that were appended one by one are alike parts, which make a stack."""
    number: int = 1
    names: list[str] = field(default_factory=list)
    """The names of the channels."""
    ome: dict[str, str] | None = None
    """The attributes of its Pixels element."""
    remarks: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    @property
    def kind(self) -> tuple[Any, ...]:
        first = self.parts[0]
        return first.shape, first.axes, first.dtype, first.keyframe.photometric


def list_series(tiff: TiffFile, path: Path) -> list[Series]:
    """Return all the images in a file, numbered from 1."""
    found = _of_micromanager(tiff) if tiff.is_mmstack else []
    if not found and tiff.is_ome:
        found = _of_ome(tiff, path)
    if not found:
        tiff.is_mmstack = tiff.is_ome = False
        alike = defaultdict(list)
        for part in tiff.series:
            alike[Series([part]).kind].append(part)
        found = [Series(parts) for parts in alike.values()]
    if not found:
        raise ValueError("no image in it")
    return [replace(each, number=number) for number, each in enumerate(found, 1)]


def main_series(found: list[Series]) -> list[Series]:
    """Return the images that are no previews."""
    areas = [
        each.parts[0].keyframe.imagewidth * each.parts[0].keyframe.imagelength for each in found
    ]
    return [each for each, area in zip(found, areas, strict=True) if area > PREVIEW * max(areas)]


def ome_calibration(given: dict[str, str], plain: Calibration) -> Calibration:
    """Add the physical sizes of an OME image to the calibration that the TIFF tags give."""
    steps = {key: given[key] for key in given if re.match("PhysicalSize|TimeIncrement", key)}
    calibration, unit = replace(plain, dialect="ome", metadata=steps), _unit(steps, "X")
    with suppress(ValueError):  # A size that is missing or senseless is not used.
        x, y, z = (
            converted(float(steps.get(f"PhysicalSize{axis}", 0)), _unit(steps, axis), unit)
            for axis in "XYZ"
        )
        return replace(calibration, pixel=PixelSize(x or 0, y or x or 0, z or None, unit))
    return calibration


def _unit(steps: dict[str, str], axis: str) -> str:
    return steps.get(f"PhysicalSize{axis}Unit", "µm")


def _of_micromanager(tiff: TiffFile) -> list[Series]:
    """The index at the head of the file gives each page's channel, slice, frame and position."""
    metadata = tiff.micromanager_metadata or {}
    summary, pages = metadata["Summary"], {page.offset: page for page in tiff.pages}
    positions: dict[int, dict[Place, Any]] = defaultdict(dict)
    for channel, depth, time, position, offset in metadata["IndexMap"].tolist():
        if offset:
            positions[position][time, depth, channel] = pages[offset]
    side, step = summary.get("PixelSize_um") or 0, abs(summary.get("z-step_um") or 0)
    described = _ome_root(tiff.ome_metadata).find(".//{*}Pixels")
    ome = None if described is None else dict(described.attrib)
    if side:
        sizes = {"PhysicalSizeX": side, "PhysicalSizeY": side, "PhysicalSizeZ": step}
        ome = {key: str(size) for key, size in sizes.items() if size} | (ome or {})
    names = [str(name) for name in summary.get("ChNames") or ()]
    return [_arranged(positions[each], names, ome) for each in sorted(positions)]


def _of_ome(tiff: TiffFile, path: Path) -> list[Series]:
    root = _ome_root(tiff.ome_metadata)
    own = root.get("UUID")
    if (pointer := root.find("{*}BinaryOnly")) is not None:
        root = _companion(path, pointer.get("MetadataFile", ""))
    images = [each for each in root.iterfind("{*}Image/{*}Pixels") if each.findall("{*}TiffData")]
    files = {each.text: each.get("FileName") for each in root.iterfind(".//{*}TiffData/{*}UUID")}
    if own not in files:  # The file's name has to tell, unless there is only one.
        named = [uuid for uuid, name in files.items() if name == path.name or len(files) == 1]
        own = named[0] if named else own
    if pointer is None and set(files) <= {root.get("UUID")}:
        tiff.is_mmstack = False
        if len(images) == len(tiff.series) and tiff.series[0].kind == "ome":
            pairs = zip(tiff.series, images, strict=True)
            return [Series([part], 1, _names(each), each.attrib) for part, each in pairs]
    note = ("The file is one of an OME set; only its own pages were read.",) * (len(files) > 1)
    places = [dict(_own_pages(tiff, each, own)) for each in images]
    if len(files) > 1 and not any(places):
        raise InputError("belongs to an OME set under another name; give it its old name back")
    found = [_arranged(p, _names(x), x.attrib) for p, x in zip(places, images, strict=True) if p]
    return [replace(each, remarks=(*note, *each.remarks)) for each in found]


def _ome_root(text: str | bytes | None) -> Element:
    return ElementTree.fromstring(text) if text else Element("OME")


def _companion(path: Path, name: str) -> Element:
    """Read the description that an OME set keeps in another file of the same folder."""
    other = path.with_name(Path(name.replace("\\", "/")).name or "its companion")
    if not other.is_file():
        raise InputError(f"its channels and sizes are described in {other.name}, which is missing")
    if other.suffix.lower() in (".tif", ".tiff", ".btf", ".tf2", ".tf8"):
        with TiffFile(other) as master:
            return _ome_root(master.ome_metadata)
    with other.open("rb") as file:
        return _ome_root(file.read(MAX_COMPANION))


def _names(pixels: Element) -> list[str]:
    return [channel.get("Name", "") for channel in pixels.iterfind("{*}Channel")]


def _own_pages(tiff: TiffFile, pixels: Element, own: str | None) -> Iterator[tuple[Place, Any]]:
    """Each TiffData element maps a run of pages to a run of planes, in the image's own order."""
    axes = pixels.attrib["DimensionOrder"][:1:-1]
    sizes = {axis: int(pixels.attrib[f"Size{axis}"]) for axis in axes}
    sizes["C"] = max(sizes["C"] // tiff.pages.first.samplesperpixel, 1)
    shape = tuple(sizes.values())
    for data in pixels.iterfind("{*}TiffData"):
        if data.findtext("{*}UUID", own) != own:
            continue
        first = int(np.ravel_multi_index([int(data.get(f"First{a}", 0)) for a in axes], shape))
        count = int(data.get("PlaneCount", 1 if "IFD" in data.attrib else len(tiff.pages)))
        for step in range(min(count, np.prod(shape) - first)):
            at = dict(zip(axes, map(int, np.unravel_index(first + step, shape)), strict=True))
            yield (at["T"], at["Z"], at["C"]), tiff.pages.get(int(data.get("IFD", 0)) + step)


def _arranged(pages: dict[Place, Any], names: list[str], ome: dict[str, str] | None) -> Series:
    """Make a series of the pages. If they leave gaps, its planes stand in one unnamed row."""
    times, depths, channels = (sorted(set(axis)) for axis in zip(*pages, strict=True))
    planes = [at for at in product(times, depths) if all((*at, c) in pages for c in channels)]
    if not planes:
        raise InputError("holds no plane with all its channels")
    is_box = len(planes) == len(times) * len(depths)
    axes, shape = ("TZ", (len(times), len(depths))) if is_box else ("T", (len(planes),))
    chosen = [pages[*at, channel] for at in planes for channel in channels]
    key = chosen[0].keyframe
    part = TiffPageSeries(
        chosen, (*shape, len(channels), *key.shape), key.dtype, f"{axes}C{key.axes}"
    )
    lacking = len(pages) - len(chosen)
    remarks = (f"{lacking} of the pages lack their other channels, and were not read.",)
    own_names = [names[channel] for channel in channels if channel < len(names)]
    return Series([part], 1, own_names, ome, remarks if lacking else ())
