"""Writing NIfTI as a stream. The header is made afresh, and gets nothing but geometry."""

import gzip
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from nibabel.nifti1 import Nifti1Header
from nibabel.nifti2 import Nifti2Header

from ..model.pixel_size import converted
from ..model.stack import Stack
from ..reading.calibration import Calibration

LONGEST_AXIS = 32_767
"""A longer axis needs the second version of the format."""


def write_nifti(
    path: Path,
    strips: Iterable[bytes],
    image: Stack,
    dtype: np.dtype[Any],
    calibration: Calibration,
    is_labels: bool,
) -> None:
    header = Nifti1Header() if max(image.shape) <= LONGEST_AXIS else Nifti2Header()
    header.set_data_dtype(dtype)
    header.set_data_offset(header.single_vox_offset)
    header.set_intent("label" if is_labels else "none")
    if calibration.nifti:
        for name, value in calibration.nifti.items():
            header[name] = value
    else:
        _set_geometry(header, image, calibration)
    with path.open("wb") as plain:
        # Without a name and a time in it, the same labels make the same file.
        packed = path.suffix.lower() == ".gz"
        with gzip.GzipFile("", "wb", 1, plain, mtime=0) if packed else plain as file:
            header.write_to(file)
            file.writelines(strips)


def _set_geometry(header: Nifti1Header, image: Stack, calibration: Calibration) -> None:
    rows, columns = image.shape[-2:]
    frames, pixel = len(image) // image.depth, calibration.pixel
    header.set_data_shape((columns, rows, image.depth) + (frames,) * (frames > 1))
    unit, name = ("mm", "mm") if pixel.unit not in ("µm", "nm") else ("µm", "micron")
    factor = converted(1, pixel.unit, unit)
    header.set_xyzt_units("unknown" if factor is None else name)
    affine, code = calibration.affine, "scanner"
    if affine is None:
        sides = np.multiply([pixel.x, pixel.y, pixel.z or pixel.x], factor or 1)
        affine, code = np.diag([*sides, 1]), "aligned"
    header.set_qform(affine, code)
    header.set_sform(affine, code)
