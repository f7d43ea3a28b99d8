"""Finding the images in a folder, and stacking slices into a volume."""

import re
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from ...core.errors import InputError, unknown
from ...core.files import StrPath
from ...datasets.samples import sample_name
from ..model.stack import Pixels, remembering
from .decoding import as_input_error, decode, is_dicom
from .raster import Raster, ReadOptions, check_size

TIFF_SUFFIXES = (".tif", ".tiff")
NIFTI_SUFFIXES = (".nii", ".nii.gz")
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp")
SUFFIXES = (
    *PICTURE_SUFFIXES,
    *TIFF_SUFFIXES,
    ".btf",
    ".tf8",
    ".lsm",
    ".stk",
    ".dcm",
    *NIFTI_SUFFIXES,
)
SAMPLES = ("astronaut", "brick", "camera", "cell", "coffee", "coins", "ihc", "moon", "page", "text")
"""Pictures that scikit-image installs with itself."""


def image_path(source: StrPath) -> Path:
    """Return the file of "sample:NAME", or else the path itself."""
    if (name := sample_name(source)) is None:
        return Path(source)
    if name not in SAMPLES:
        raise unknown("sample", name, SAMPLES)
    return Path(str(files("skimage") / "data" / f"{name}.png"))


def has_suffix(path: Path, suffixes: tuple[str, ...]) -> bool:
    return path.name.lower().endswith(suffixes)


def list_folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """Return a folder's images and its other files, by name. Hidden files are in neither."""
    images, others = [], []
    for path in sorted(folder.iterdir()):
        if path.is_file() and not path.name.startswith("."):
            is_image = has_suffix(path, SUFFIXES) or (path.name != "DICOMDIR" and is_dicom(path))
            (images if is_image else others).append(path)
    if not images:
        raise InputError(f"{folder}: the folder holds no PNG, JPEG, BMP, TIFF, DICOM or NIfTI file")
    return images, others


def natural_order(path: Path) -> list[str | int]:
    """The key under which z2 comes before z10."""
    parts = re.split("([0-9]+)", str(path).casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def decode_slices(paths: Sequence[Path], options: ReadOptions) -> Raster:
    """Open files as the slices of one volume. Each is decoded when its page is asked for."""
    paths = sorted(paths, key=natural_order)
    if all(map(is_dicom, paths)):
        from .dicom import decode_dicom

        return decode_dicom(paths, options)

    def opened(index: int) -> Raster:
        with as_input_error(paths[index].name):
            return decode(paths[index], options)

    def kind(raster: Raster) -> str:
        size = " x ".join(map(str, raster.shape[::-1]))
        channels = f" in {raster.channels} channels" * (raster.channels > 1)
        return f"{size} pixels of {raster.read(0, 0).dtype}{channels}"

    first = opened(0)
    if len(first.shape) > 2:
        raise InputError(f"{paths[0].name} is a stack, and not one slice of a volume")
    usual = kind(first)

    def checked(index: int) -> Raster:
        raster = opened(index)
        if kind(raster) != usual:
            raise InputError(
                f"{paths[index].name} has {kind(raster)}, but {paths[0].name} has {usual}"
            )
        return raster

    def opaque(index: int) -> Pixels | None:
        return own(0) if (own := slice_at(index).opaque) else None

    check_size(shape := (len(paths), *first.shape), first.channels)
    slice_at = remembering(checked, 4)
    return replace(
        first,
        shape=shape,
        read=lambda index, channel: slice_at(index).read(0, channel),
        opaque=first.opaque and opaque,
        calibration=replace(first.calibration, axes="ZYX", nifti={}),
        format=f"{first.format} slices from {paths[0].name} to {paths[-1].name}",
    )
