"""Decoding NIfTI. Its first index runs along a row, so a page is a slice of its third axis."""

import gzip
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from nibabel.nifti1 import Nifti1Header
from nibabel.nifti2 import Nifti2Header

from ...core.errors import InputError
from ..model.pixel_size import PixelSize
from ..model.stack import Pixels, spool
from .calibration import Calibration
from .raster import Raster, ReadOptions, check_size, scaling

GEOMETRY = (
    *("dim", "pixdim", "xyzt_units", "toffset", "qform_code", "sform_code"),
    *("quatern_b", "quatern_c", "quatern_d", "qoffset_x", "qoffset_y", "qoffset_z"),
    *("srow_x", "srow_y", "srow_z"),
)
"""The fields that the outputs get. The free text and the extensions may name a patient."""
UNITS = {1: "m", 2: "mm", 3: "µm"}
"""The units of length, by the lowest three bits of `xyzt_units`."""


def decode_nifti(path: Path, is_packed: bool, options: ReadOptions) -> Raster:
    with gzip.open(path) if is_packed else path.open("rb") as file:
        start = file.read(Nifti2Header.sizeof_hdr)
    kind = Nifti1Header if start[344:348] == b"n+1\0" else Nifti2Header
    header = kind(start[: kind.sizeof_hdr], check=False)
    if header.get_data_dtype().kind not in "uif":
        raise InputError("its samples are not real numbers")
    columns, rows, *outer = (*header.get_data_shape(), 1)
    lengths = zip("ZTQQQQ", outer, strict=False)
    named = [(axis, length) for axis, length in lengths if length != 1][::-1]
    shape = (*(length for _, length in named), rows, columns)
    check_size(shape)

    page = _page_reader(path, is_packed, header, shape)
    raster = Raster(format="NIfTI", shape=shape, read=lambda index, _: page(index))
    slope, intercept = header.get_slope_inter()
    if slope is not None and (slope, intercept) != (1, 0) and options.levels != "stored":
        rescale = scaling(header.get_data_dtype(), slope, intercept or 0)
        raster.map_levels(rescale, "rescaled (--levels stored takes them as they are)")
    unit = UNITS.get(int(header["xyzt_units"]) & 7)
    if unit is None and options.pixel_size is None:
        raster.guess("The file names no unit, so millimetres were taken", "--pixel-size", "sets it")
    x, y, z = (float(f"{abs(side):.7g}") or 1.0 for side in header["pixdim"][1:4])
    raster.calibration = Calibration.of_pixel(
        PixelSize(x, y, z, unit or "mm"),
        "".join(axis for axis, _ in named) + "YX",
        affine=header.get_best_affine() if header["sform_code"] or header["qform_code"] else None,
        nifti={name: header[name].copy() for name in GEOMETRY},
    )
    return raster


def _page_reader(
    path: Path, is_packed: bool, header: Any, shape: tuple[int, ...]
) -> Callable[[int], Pixels]:
    kind, count = header.get_data_dtype(), math.prod(shape[-2:])
    # Some programs leave the offset at 0, though the pixels follow the header.
    offset = max(header.get_data_offset(), header.single_vox_offset)
    native, size = kind.newbyteorder("="), count * kind.itemsize

    def read(index: int) -> Pixels:
        samples = np.fromfile(path, kind, count, offset=offset + index * size)
        return samples.reshape(shape[-2:]).astype(native, copy=False)

    def unpacked() -> Iterator[Pixels]:
        with gzip.open(path) as file:
            file.seek(offset)
            for _ in range(math.prod(shape[:-2])):
                yield np.frombuffer(file.read(size), kind, count)
            file.read(1)  # The checksum is verified at the end.

    if is_packed:  # It can only be read from its start, and so is read once.
        return spool(unpacked(), shape[-2:], native)
    if offset + math.prod(shape) * kind.itemsize > path.stat().st_size:
        raise ValueError("pixels lie past the end of the file")
    return read
