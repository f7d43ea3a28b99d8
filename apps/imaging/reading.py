"""How an image was read, as blocks for the terminal and the report."""

from ...imaging.reading.record import ImageRecord
from ..common.blocks import Block, Details

_AXES = {"T": "frames", "Z": "slices", "C": "channels"}


def image_blocks(record: ImageRecord) -> list[Block]:
    *outer, rows, columns = record.shape
    stacked = zip(outer, record.axes, strict=False)
    extent = [f"{count:,} {_AXES.get(axis, 'pages')}" for count, axis in stacked]
    extent.append(f"{columns:,} x {rows:,} pixels of {record.type}")
    lines = [("Series", str(record.series))] if record.series else []
    lines.append(("Levels", f"{record.channel}, {record.levels}"))
    unknown = "not stated, so sizes are in pixels (--pixel-size gives it)"
    lines.append(("Pixel size", str(record.pixel_size or unknown)))
    lines += [("Left out", kind) for kind in record.left_out]
    lines += [("Assumed", guess.message) for guess in record.guesses]
    return [Details(f"Read from {record.source}: {record.format}, {', '.join(extent)}", lines)]
