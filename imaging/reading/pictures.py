"""Decoding PNG, JPEG and BMP."""

import math
from pathlib import Path

import numpy as np
from PIL import BmpImagePlugin, ExifTags, Image, ImageFile, JpegImagePlugin, PngImagePlugin

from ..model.stack import Pixels
from .calibration import Calibration
from .raster import Raster, ReadOptions, check_size

# Opened by class, because `Image.open` has a lower pixel limit, which only a global can raise.
DECODERS: dict[bytes, type[ImageFile.ImageFile]] = {
    b"\x89PNG": PngImagePlugin.PngImageFile,
    b"\xff\xd8\xff": JpegImagePlugin.JpegImageFile,
    b"BM": BmpImagePlugin.BmpImageFile,
}
_INVERTING = np.arange(255, -1, -1).repeat(3).tolist()
"""The palette under which ImageJ saves a mask, so that the selected 255 looks black."""


def decode_picture(path: Path, decoder: type[ImageFile.ImageFile], options: ReadOptions) -> Raster:
    try:
        picture = decoder(path)
    except OSError as error:
        if "bitfields" not in str(error):
            raise
        return _decode_rare_bmp(path)
    with picture:
        check_size(picture.size, len(picture.getbands()))
        if picture.format == "PNG":
            with decoder(path) as twin:
                twin.verify()  # Decoding alone does not look at the checksums.
        raster = _by_palette(picture, options) or _raster(_samples(picture, path), picture.format)
        raster.orientation = picture.getexif().get(ExifTags.Base.Orientation, 1)
        if (dpi := picture.info.get("dpi")) and all(0 < each < math.inf for each in dpi):
            raster.calibration = Calibration.of_resolution((float(dpi[0]), float(dpi[1])), 2, "YX")
        if getattr(picture, "is_animated", False):
            raster.remarks.append("The file is an animation; its first frame was read.")
        return raster


def _raster(samples: Pixels, format: str | None) -> Raster:
    """Return the raster of grey or RGB samples, with or without alpha."""
    samples = np.atleast_3d(samples)
    colours = 1 if samples.shape[2] <= 2 else 3
    return Raster(
        format=str(format),
        shape=samples.shape[:2],
        read=lambda _, channel: samples[..., channel],
        channels=colours,
        is_colour=colours == 3,
        opaque=(lambda _: samples[..., colours] != 0) if samples.shape[2] > colours else None,
        calibration=Calibration(axes="YX"),
    )


def _by_palette(picture: Image.Image, options: ReadOptions) -> Raster | None:
    """Read a picture that has a palette: as its colours, or as the positions in the palette."""
    if picture.mode != "P":
        return None
    is_mask = options.is_mask and options.levels == "auto" and picture.getpalette() == _INVERTING
    colours = np.asarray(picture.convert("RGBA" if picture.has_transparency_data else "RGB"))
    if not is_mask and options.levels != "stored":
        raster = _raster(colours, picture.format)
        raster.meaning = "the colours of the palette (--levels stored takes the positions in it)"
        return raster
    raster = _raster(np.dstack([np.asarray(picture), colours[..., 3:]]), picture.format)
    if is_mask:
        what = "The mask has ImageJ's inverting palette, so the part that looks black is selected"
        raster.guess(what, "--invert-mask", "selects the rest")
    return raster


def _samples(picture: Image.Image, path: Path) -> Pixels:
    """Return grey or RGB, with or without alpha."""
    if picture.format == "PNG":
        content = path.read_bytes()
        depth = content[24]
        # Pillow cuts 16-bit colour to 8 bits, and misses the transparent grey of 2 and 4 bits.
        if depth == 16 or (depth < 8 and picture.has_transparency_data):
            import imagecodecs

            return imagecodecs.png_decode(content)
    mode = "L" if picture.mode in ("1", "L", "LA") else "RGB"
    mode += "A" if picture.has_transparency_data else ""
    return np.asarray(picture if picture.mode == mode else picture.convert(mode))


def _decode_rare_bmp(path: Path) -> Raster:
    """Read a BMP whose colours lie in an order of bits that Pillow does not know."""
    import imagecodecs

    content = path.read_bytes()
    width, height, across, down = np.frombuffer(content, "<i4", 7, 18)[[0, 1, 5, 6]].tolist()
    check_size((abs(height), width), 4)
    raster = _raster(imagecodecs.bmp_decode(content), "BMP")
    if across > 0 and down > 0:  # They are pixels a metre.
        raster.calibration = Calibration.of_resolution((across / 100, down / 100), 3, "YX")
    return raster
