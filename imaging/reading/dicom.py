"""Decoding DICOM files and series.

Only the elements that describe pixels and their places are read, so no field of the patient can
reach a message or an output.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydicom import Dataset, dcmread
from pydicom.encaps import get_frame
from pydicom.pixels.processing import apply_color_lut, apply_modality_lut
from pydicom.pixels.utils import pixel_array
from pydicom.uid import ImplicitVRLittleEndian, JPEGLSTransferSyntaxes, JPEGTransferSyntaxes

from ...core.arrays import Floats
from ...core.errors import InputError
from ..model.pixel_size import PixelSize
from ..model.stack import Pixels, remembering
from .calibration import Calibration
from .raster import Raster, ReadOptions, check_size, scaled_type

EVEN = 0.02
"""Slices are evenly spaced if no step departs from the mean by more than this share."""
TO_NIFTI = np.diag([-1.0, -1.0, 1.0, 1.0])
"""DICOM's axes point to the patient's left and back, and NIfTI's to the right and front."""


@dataclass(frozen=True)
class _Frame:
    """One slice, and where it lies."""

    path: Path
    index: int
    number: int
    layout: tuple[Any, ...]
    """What all slices of a volume must have in common."""
    position: Floats | None
    directions: Floats | None
    """Its two rows are the directions along a row and down a column."""
    sides: Floats | None
    """The height and the width of a pixel."""
    thickness: float | None
    scale: tuple[float, float]


def decode_dicom(paths: Sequence[Path], options: ReadOptions) -> Raster:
    header, frames, remarks = _one_series(paths, options.series)
    frames, step = _ordered(frames)
    shape = (len(frames),) * (len(frames) > 1) + (header.Rows, header.Columns)
    check_size(shape, header.SamplesPerPixel)
    dataset = remembering(_read, 2)
    is_palette = header.PhotometricInterpretation == "PALETTE COLOR" and options.levels != "stored"
    is_colour = is_palette or header.SamplesPerPixel == 3
    is_stored = options.levels == "stored" or is_colour
    kind = None if is_stored else _rescaled_type(header, frames)

    def stored(index: int) -> Pixels:
        return _pixels(dataset(frames[index].path), frames[index].index)

    samples = remembering(stored, 2)

    def read(index: int, channel: int) -> Pixels:
        if is_colour:
            return (apply_color_lut(samples(index), header) if is_palette else samples(index))[
                ..., channel
            ]
        if "ModalityLUTSequence" in header and not is_stored:
            return apply_modality_lut(samples(index), header)
        slope, intercept = frames[index].scale
        return samples(index) if kind is None else (samples(index) * slope + intercept).astype(kind)

    raster = Raster(
        format="DICOM",
        shape=shape,
        read=read,
        channels=3 if is_colour else 1,
        is_colour=is_colour,
        series=options.series if len(paths) > 1 else None,
        calibration=_calibration(frames, step, is_film="FrameTime" in header),
        remarks=remarks + _spacing_remarks(frames, step),
    )
    if kind is not None:
        unit = "Hounsfield units" if header.get("Modality") == "CT" else "rescaled"
        raster.meaning = f"{unit} (--levels stored takes them as they are stored)"
    if header.PhotometricInterpretation == "MONOCHROME1":
        raster.remarks.append("Viewers show this image inverted; its levels were not inverted.")
    if isinstance(padding := header.get("PixelPaddingValue"), int) and not is_colour:
        slope, intercept = (1, 0) if kind is None else frames[0].scale
        ends = [
            _as_stored(end, header)
            for end in (padding, header.get("PixelPaddingRangeLimit", padding))
        ]
        low, high = sorted(end * slope + intercept for end in ends)
        raster.no_data = low, high
    return raster


def _read(path: Path, stop_before_pixels: bool = False) -> Dataset:
    dataset = dcmread(path, stop_before_pixels=stop_before_pixels, force=True)
    if "TransferSyntaxUID" not in dataset.file_meta:  # Old files start without a preamble.
        dataset.file_meta.TransferSyntaxUID = ImplicitVRLittleEndian
    return dataset


def _one_series(
    paths: Sequence[Path], wanted: int | None
) -> tuple[Dataset, list[_Frame], list[str]]:
    """Return a header and the frames of the only series, or of the `wanted` one."""
    headers, frames, others = {}, defaultdict(list), 0
    for path in paths:
        header = _read(path, stop_before_pixels=True)
        if "Rows" not in header:
            others += 1
            continue
        key = int(header.get("SeriesNumber") or 0), str(header.get("SeriesInstanceUID"))
        headers.setdefault(key, header)
        count = int(header.get("NumberOfFrames") or 1)
        check_size((count, header.Rows, header.Columns))
        frames[key] += (_frame(path, header, index) for index in range(count))
    keys = sorted(frames)
    if not keys:
        raise InputError("is DICOM, but holds no image")
    if (wanted is None and len(keys) > 1) or (wanted or 1) > len(keys):
        listed = "; ".join(
            f"{place} for number {key[0]}, with {len(frames[key])} slices"
            for place, key in enumerate(keys[:20], 1)
        )
        raise InputError(f"holds {len(keys)} DICOM series; choose with --series ({listed})")
    key = keys[(wanted or 1) - 1]
    remarks = [f"{others} of the DICOM files hold no image, and were not read."] * bool(others)
    return headers[key], frames[key], remarks


def _frame(path: Path, header: Dataset, index: int) -> _Frame:
    def value(group: str, name: str) -> Any:
        """An enhanced file keeps an element with each frame, or once for them all."""
        own = header.get("PerFrameFunctionalGroupsSequence", [])[index : index + 1]
        shared = header.get("SharedFunctionalGroupsSequence", [])
        places = [item for each in (*own, *shared) for item in each.get(group, [])]
        found = (each.get(name) for each in (*places, header))
        return next((each for each in found if each not in (None, "")), None)

    def numbers(group: str, name: str, *shape: int) -> Floats | None:
        found = value(group, name)
        return None if found is None else np.array(found, dtype=float).reshape(shape)

    measures, rescale = "PixelMeasuresSequence", "PixelValueTransformationSequence"
    sides = numbers(measures, "PixelSpacing", 2)
    sides = numbers(measures, "ImagerPixelSpacing", 2) if sides is None else sides
    thickness = value(measures, "SpacingBetweenSlices") or value(measures, "SliceThickness")
    has_place = "PerFrameFunctionalGroupsSequence" in header or not index
    return _Frame(
        path=path,
        index=index,
        number=int(header.get("InstanceNumber") or 0),
        layout=(header.Rows, header.Columns, header.BitsAllocated, header.SamplesPerPixel),
        position=numbers("PlanePositionSequence", "ImagePositionPatient", 3) if has_place else None,
        directions=numbers("PlaneOrientationSequence", "ImageOrientationPatient", 2, 3),
        sides=sides if sides is not None and (sides > 0).all() else None,
        thickness=abs(float(thickness)) if thickness else None,
        scale=(
            float(value(rescale, "RescaleSlope") or 1),
            float(value(rescale, "RescaleIntercept") or 0),
        ),
    )


def _ordered(frames: list[_Frame]) -> tuple[list[_Frame], Floats | None]:
    """Order the slices along their normal. Also return the mean step from one to the next."""
    first = frames[0]
    for frame in frames:
        pairs = (frame.directions, first.directions), (frame.sides, first.sides)
        is_alike = all(a is None or b is None or np.allclose(a, b, atol=1e-3) for a, b in pairs)
        if frame.layout != first.layout or not is_alike:
            names = f"{frame.path.name} and {first.path.name}"
            raise InputError(f"{names} differ in size or direction, so they make no volume")
    if len(frames) == 1 or first.directions is None or any(f.position is None for f in frames):
        return sorted(frames, key=lambda frame: frame.number), None
    positions = np.array([frame.position for frame in frames])
    heights = positions @ np.cross(*first.directions)
    order = heights.argsort(kind="stable")
    if (steps := np.diff(heights[order])).min() < 1e-4:
        names = " and ".join(frames[at].path.name for at in order[steps.argmin() :][:2])
        raise InputError(f"two slices lie at one position ({names}), so they make no volume")
    step = (positions[order[-1]] - positions[order[0]]) / (len(frames) - 1)
    return [frames[at] for at in order], step


def _spacing_remarks(frames: list[_Frame], step: Floats | None) -> list[str]:
    if step is None:
        is_series = frames[0].path != frames[-1].path
        return ["The slices state no positions, so they were ordered by number."] * is_series
    steps = np.linalg.norm(np.diff(np.array([frame.position for frame in frames]), axis=0), axis=1)
    if np.abs(steps - steps.mean()).max() <= EVEN * steps.mean():
        return []
    return [
        f"The slices are {steps.min():.4g} to {steps.max():.4g} mm apart, so some may be missing. "
        "Sizes and positions rest on the mean step."
    ]


def _calibration(frames: list[_Frame], step: Floats | None, is_film: bool) -> Calibration:
    first = frames[0]
    axes = "YX" if len(frames) == 1 else "TYX" if is_film and step is None else "ZYX"
    if first.sides is None:
        return Calibration(axes=axes)
    (y, x), z, affine = first.sides.tolist(), first.thickness, None
    if first.directions is not None and first.position is not None:
        normal = np.cross(*first.directions)
        step = normal * (z or 1) if step is None else step
        z = float(f"{step @ normal:.7g}")  # Under a tilted gantry the step is not along the normal.
        affine = np.eye(4)
        affine[:3] = np.column_stack([*(first.directions * [[x], [y]]), step, first.position])
        affine = TO_NIFTI @ affine
    return Calibration.of_pixel(PixelSize(x, y, z, "mm"), axes, affine=affine)


def _rescaled_type(header: Dataset, frames: list[_Frame]) -> np.dtype[Any] | None:
    """Return one type for the rescaled levels of all the slices, or `None` if none is rescaled."""
    if (scales := list({frame.scale for frame in frames})) == [(1, 0)]:
        return None
    if "BitsStored" not in header:
        return np.dtype(float)
    count = 1 << header.BitsStored
    low = -count // 2 if header.PixelRepresentation else 0
    return scaled_type(low, low + count - 1, scales)


def _as_stored(value: int, header: Dataset) -> int:
    """Some scanners write a negative padding value as if it had no sign."""
    return value - (1 << 16) if header.PixelRepresentation and value >= 1 << 15 else value


def _pixels(dataset: Dataset, index: int) -> Pixels:
    syntax = dataset.file_meta.TransferSyntaxUID
    try:
        return pixel_array(dataset, index=index)
    except (RuntimeError, NotImplementedError):
        if syntax not in (*JPEGTransferSyntaxes, *JPEGLSTransferSyntaxes):
            raise InputError(f"its compression, {syntax.name}, could not be decoded") from None
    import imagecodecs  # For lossless and 12-bit JPEG, pydicom would need further packages.

    count = int(dataset.get("NumberOfFrames") or 1)
    packed = get_frame(dataset.PixelData, index, number_of_frames=count)
    is_ls = syntax in JPEGLSTransferSyntaxes
    samples = (imagecodecs.jpegls_decode if is_ls else imagecodecs.jpeg_decode)(packed)
    if not dataset.PixelRepresentation:
        return samples
    spare = 8 * samples.itemsize - dataset.BitsStored
    return (samples << spare).view(f"i{samples.itemsize}") >> spare
