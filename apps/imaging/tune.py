"""`imaging tune`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ...core.clock import Deadline
from ...core.controls import Controls
from ...core.errors import InputError
from ...core.files import check_output
from ..common import options, timing
from ..common.blocks import Block, Facts, Grid, Note, Picture
from ..common.groups import grouped
from ..common.help import Command
from ..common.terminal import printable, show, show_json, timed_progress
from .groups import Opening

if TYPE_CHECKING:
    from ...imaging import OpenImage, Tuning

_PIXELS_A_PICTURE = 300_000
"""Segmenting so many pixels for the report takes as long as drawing one plain figure."""

Images = Annotated[
    list[str],
    Argument(metavar="IMAGE...", help="Learn from these images, or from a folder of them."),
]
Truths = Annotated[
    list[str],
    Option(
        "--truth",
        metavar="MASK...",
        help="Give a mask for each image, in the same order. In a mask the background is 0, "
        "and objects are higher.",
    ),
]
Output = Annotated[
    Path,
    Option(
        "-o", "--output", metavar="RECIPE", help="Write the recipe to this .toml or .json file."
    ),
]
Classes = Annotated[
    int | None,
    Option(
        "--classes",
        metavar="N",
        help="Say how many classes the masks have. With 2, all values but the background's "
        "are one class.",
    ),
]
Undrawn = Annotated[
    float | None,
    Option(
        "--undrawn",
        metavar="VALUE",
        help="Mask pixels with this value are not scored, nor are transparent ones.",
    ),
]
InvertTruth = Annotated[
    bool,
    Option(
        "--invert-mask", help="The masks' highest value is the background, and not their lowest."
    ),
]


class TuneCommand(Command):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Let one --truth take all the names that follow it, as a shell's wildcard gives them."""
        spelled: list[str] = []
        for word in args:
            if spelled[-2:-1] == ["--truth"] and not word.startswith("-"):
                spelled.append("--truth")
            spelled.append(word)
        return super().parse_args(ctx, spelled)


@grouped
def tune(
    images: Images,
    *,
    truths: Truths,
    output: Output,
    classes: Classes = None,
    undrawn: Undrawn = None,
    invert: InvertTruth = False,
    opening: Opening,
    as_json: options.Json = False,
    report: options.Report = None,
    algorithm: options.Algorithm = None,
    seed: options.Seed = None,
    time_limit: options.TimeLimit = None,
    max_evals: options.MaxEvals = None,
    workers: options.Workers = -1,
) -> None:
    """Learn a recipe for 'imaging segment' from images and the masks that were drawn for them."""
    from ...imaging.reading.image import open_with
    from ...imaging.reading.masks import check_aligned, open_mask
    from ...imaging.tuning import entry
    from .reading import image_blocks

    image_files, mask_files = _listed(images), _listed(truths)
    if len(image_files) != len(mask_files):
        raise InputError(f"there are {len(image_files)} images, but {len(mask_files)} masks")
    for path in filter(None, (output, report)):
        check_output(path, [*image_files, *mask_files])
    if report and report.resolve() == output.resolve():
        raise InputError(f"{report}: is named for two outputs")
    controls = Controls("de", algorithm, seed, time_limit, max_evals, workers)
    opened = [open_with(path, opening.options()) for path in image_files]
    masks = [open_mask(path) for path in mask_files]
    for image, mask in zip(opened, masks, strict=True):
        check_aligned(image, mask)

    limit = controls.start(entry.SECONDS).seconds
    pictures = bool(report) * (1.5 + opened[0].stack.size / _PIXELS_A_PICTURE)
    deadline = timing.allowance(limit, pictures=pictures).start()
    with timed_progress("Tuning", deadline), deadline.cancelled_by_interrupt():
        tuning = entry.tune(
            opened,
            masks,
            classes=classes,
            undrawn=undrawn,
            invert=invert,
            algorithm=algorithm,
            seed=seed,
            time_limit=deadline,
            max_evals=max_evals,
            workers=workers,
        )
    notes = (*dict.fromkeys(note for mask in masks for note in mask.notes), *tuning.notes)
    tuning = replace(tuning, recipe=replace(tuning.recipe, channel=opening.channel), notes=notes)
    scores = {"dice": round(tuning.dice, 4), "otsu_dice": round(tuning.otsu_dice, 4)}
    tuning.recipe.save(output, scores | {"held_out": tuning.held_out})

    blocks = [
        *_blocks(tuning),
        Grid("", ("Image", "Mask"), [*zip(image_files, mask_files, strict=True)], "<<"),
    ]
    blocks += image_blocks(opened[0].reading)
    if as_json:
        pairs = zip(opened, masks, strict=True)
        reading = [
            image.reading.to_dict() | {"mask": mask.reading.to_dict()} for image, mask in pairs
        ]
        show_json(tuning.to_dict() | {"reading": reading})
    else:
        show(blocks)
    if report:
        _write_report(report, blocks, tuning, opened[0])


def _listed(names: list[str]) -> list[str]:
    """Put each folder's images in its place, in natural order."""
    from ...imaging.reading.folders import natural_order
    from .sources import files_of

    return [str(path) for name in names for path in sorted(files_of(Path(name)), key=natural_order)]


def _blocks(tuning: "Tuning") -> Iterator[Block]:
    yield Facts(
        {
            "Dice of the recipe": f"{tuning.dice:.4f}",
            "Dice of plain Otsu": f"{tuning.otsu_dice:.4f}",
            "Both measured on": f"{tuning.held_out}, which the search did not see",
            "Dice on the rest": f"{tuning.training_dice:.4f}",
            "Recipes tried": f"{tuning.evaluations:,}",
        }
    )
    steps = [
        (name.replace("_", " "), " ".join(map(str, value)) if isinstance(value, list) else value)
        for name, value in tuning.recipe.to_dict().items()
        if value
    ]
    yield Grid("", ("Step", "Value"), [(n, "yes" if v is True else v) for n, v in steps], "<<")
    yield from map(Note, tuning.notes)


def _write_report(path: Path, blocks: list[Block], tuning: "Tuning", image: "OpenImage") -> None:
    """Write the scores, and a picture of the recipe at work on one image."""
    from ...imaging.output.plot import plot_segmentation
    from ...imaging.settings import Settings
    from ...imaging.solver.pipeline import segment_stack
    from ..common.report import write_report

    settings, middle = Settings(recipe=tuning.recipe, allow_fewer=True), len(image.stack) // 2
    result, labels = segment_stack(image.stack, settings, Deadline())
    page = image.stack.page(middle).levels, labels.page(middle).levels
    figure = plot_segmentation(result, printable(Path(image.reading.source).name), page)
    picture = Picture("The recipe on the first image", figure, vector=False)
    write_report(path, "Recipe", image.reading.source, [*blocks, picture])
