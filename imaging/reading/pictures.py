"""Decoding PNG, JPEG and BMP."""

import math
from pathlib import Path

import numpy as np
from PIL import BmpImagePlugin, ExifTags, Image, ImageFile, JpegImagePlugin, PngImagePlugin

from ..model.counting import Pixels
from .raster import Calibration, Raster, check_size

# Opened by class, because `Image.open` has a lower pixel limit, which only a global can raise.
DECODERS: dict[bytes, type[ImageFile.ImageFile]] = {
    b"\x89PNG": PngImagePlugin.PngImageFile,
    b"\xff\xd8\xff": JpegImagePlugin.JpegImageFile,
    b"BM": BmpImagePlugin.BmpImageFile,
}


def decode_picture(path: Path, decoder: type[ImageFile.ImageFile]) -> Raster:
    with decoder(path) as picture:
        check_size(picture.size, len(picture.getbands()))
        if picture.format == "PNG":
            with decoder(path) as twin:
                twin.verify()  # the checksums: decoding alone lets damaged pixels pass
        samples = np.atleast_3d(_samples(picture, path))
        colours = 1 if samples.shape[2] <= 2 else 3
        raster = Raster(samples[..., :colours], "grey" if colours == 1 else "rgb")
        if samples.shape[2] > colours:
            raster.alpha = samples[..., colours]
        raster.orientation = picture.getexif().get(ExifTags.Base.Orientation, 1)
        if (dpi := picture.info.get("dpi")) and all(0 < each < math.inf for each in dpi):
            raster.calibration = Calibration((float(dpi[0]), float(dpi[1])))
        if getattr(picture, "is_animated", False):
            raster.notes.append("The file is an animation; its first frame was read.")
        return raster


def _samples(picture: Image.Image, path: Path) -> Pixels:
    """Grey or RGB, with or without alpha."""
    if picture.format == "PNG":
        content = path.read_bytes()
        if content[24] == 16:  # the bit depth; Pillow would cut colour and alpha to 8 bits
            import imagecodecs

            return imagecodecs.png_decode(content)
    mode = "L" if picture.mode in ("1", "L", "LA") else "RGB"
    mode += "A" if picture.has_transparency_data else ""
    return np.asarray(picture if picture.mode == mode else picture.convert(mode))
