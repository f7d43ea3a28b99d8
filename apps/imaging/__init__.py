"""The `imaging` command."""

from ..common.program import examples, new_program, run
from .segment import segment
from .tune import TuneCommand, tune

program = new_program(
    "imaging",
    "Segment images by thresholds, and measure their classes and objects.",
    "imaging segment sample:camera --classes 4 --plot camera.png",
)
program.command(
    epilog=examples(
        "imaging segment sample:camera --classes 4 -o labels.png --plot plot.png",
        "imaging segment cells/ --classes 2 --smooth auto --background auto --objects cells.csv",
        "imaging segment slices/ --volume --smooth auto -o labels.tif",
    )
)(segment)
program.command(
    epilog=examples(
        "imaging tune first.tif second.tif --truth first-mask.png second-mask.png -o recipe.toml",
        "imaging segment all/ --recipe recipe.toml -o labels/ --summary sizes.csv",
    ),
    cls=TuneCommand,
)(tune)


def main() -> None:
    run(program)
