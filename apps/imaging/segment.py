"""`imaging segment`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from ...core.errors import InputError
from ..common import options
from ..common.groups import Reading, SearchOptions, grouped
from ..common.options import OUTPUT, SEARCH
from ..common.program import BAD_INPUT
from .groups import Objects, Opening, Preparing, number_or_auto, numbers

Sources = Annotated[
    list[str],
    Argument(
        metavar="IMAGE...",
        help="Segment these PNG, JPEG, BMP, TIFF, DICOM or NIfTI files, or folders of them. "
        "A table of a histogram will do too, and sample:camera is an example.",
    ),
]
Classes = Annotated[
    str | None,
    Option(
        "--classes",
        metavar="N",
        help="Divide the image into this many classes, from 2 to 64, or give auto to have "
        "the number chosen. The default is 3.",
    ),
]
Criterion = Annotated[
    Literal["entropy", "otsu", "gaussian"] | None,
    Option(
        "--criterion",
        help="Choose the thresholds by Kapur's entropy, by Otsu's variance, or by a fit of "
        "Gaussian curves. The default is otsu.",
    ),
]
Thresholds = Annotated[
    str | None,
    Option("--thresholds", metavar="A,B", help="Apply these thresholds, and search for none."),
]
RecipeFile = Annotated[
    Path | None,
    Option(
        "--recipe",
        metavar="FILE",
        help="Follow a recipe that 'imaging tune' wrote. The other options override it.",
    ),
]
Labels = Annotated[
    str | None,
    Option(
        "-o",
        "--output",
        metavar="OUT",
        help="Write an image in which each pixel is the number of its class. For several "
        "images, name a folder.",
    ),
]
Volume = Annotated[
    bool, Option("--volume", help="Take a folder, or the files named, as the slices of one stack.")
]
PerPage = Annotated[
    bool, Option("--per-page", help="Give each page of a stack its own thresholds.")
]
Mask = Annotated[
    Path | None,
    Option(
        "--mask",
        metavar="IMAGE",
        help="Use only the pixels where this image is not 0.",
        rich_help_panel=Opening.heading,
    ),
]
InvertMask = Annotated[
    bool,
    Option(
        "--invert-mask",
        help="Use only the pixels where the mask is 0.",
        rich_help_panel=Opening.heading,
    ),
]
Means = Annotated[
    str | None,
    Option(
        "--means",
        metavar="OUT",
        help="Write an image in which each pixel has the mean level of its class.",
        rich_help_panel=OUTPUT,
    ),
]
Overlay = Annotated[
    str | None,
    Option(
        "--overlay",
        metavar="OUT",
        help="Write the classes in colour over the image.",
        rich_help_panel=OUTPUT,
    ),
]
Masks = Annotated[
    Path | None,
    Option(
        "--masks", metavar="FOLDER", help="Write a mask for each class.", rich_help_panel=OUTPUT
    ),
]
Plot = Annotated[
    str | None,
    Option(
        "--plot", metavar="OUT", help="Draw a plot (.png, .svg or .pdf).", rich_help_panel=OUTPUT
    ),
]
Summary = Annotated[
    Path | None,
    Option(
        "--summary",
        metavar="FILE",
        help="Write a row for each image (.csv or .xlsx).",
        rich_help_panel=OUTPUT,
    ),
]
Bins = Annotated[
    int | None,
    Option("--bins", metavar="N", help="Merge the levels into N bins.", rich_help_panel=SEARCH),
]
Validate = Annotated[
    bool,
    Option(
        "--validate",
        help="Also run the exact solver, and say how far DE's answer is from the optimum.",
        rich_help_panel=SEARCH,
    ),
]


@grouped
def segment(
    sources: Sources,
    *,
    classes: Classes = None,
    criterion: Criterion = None,
    thresholds: Thresholds = None,
    recipe_file: RecipeFile = None,
    labels: Labels = None,
    volume: Volume = False,
    per_page: PerPage = False,
    preparing: Preparing,
    objects: Objects,
    opening: Opening,
    mask: Mask = None,
    invert_mask: InvertMask = False,
    overlay: Overlay = None,
    means: Means = None,
    masks: Masks = None,
    plot: Plot = None,
    summary: Summary = None,
    report: options.Report = None,
    as_json: options.Json = False,
    search: SearchOptions,
    bins: Bins = None,
    validate: Validate = False,
    scheduler: options.Scheduler = None,
    reading: Reading,
) -> None:
    """Divide each image into classes by its grey levels, and measure them."""
    from ...imaging.recipe import Recipe
    from ...imaging.settings import Settings
    from .batch import run_batch
    from .display import publish
    from .job import Task
    from .paths import Destinations
    from .sources import files_of, find_sources

    if invert_mask and mask is None:
        raise InputError("--invert-mask needs --mask")
    recipe = (Recipe.load(recipe_file) if recipe_file else Recipe()).overridden(
        classes=number_or_auto("--classes", classes, int),
        criterion=criterion,
        thresholds=numbers("--thresholds", thresholds),
        channel=opening.channel,
        **preparing.steps(),
        **objects.steps(),
    )
    read_options = opening.options(recipe.channel, volume)
    inputs, is_batch = find_sources(sources, volume, opening.series)
    task = Task(
        settings=Settings(
            recipe=recipe,
            method=search.method,
            algorithm=search.algorithm,
            seed=search.seed,
            max_evals=search.max_evals,
            bins=bins,
            validate=validate,
            objects=objects.table is not None,
            allow_fewer=is_batch or per_page,
        ),
        reading=read_options,
        table=reading.format(),
        mask=mask,
        folder=Path.cwd(),
        invert_mask=invert_mask,
        per_page=per_page,
    )
    makes_stacks = volume or str(recipe.channel).lower() == "all"
    tables = [summary, objects.table]
    destinations = Destinations(labels, means, overlay, plot, masks, tables, report, makes_stacks)
    others = [*(files_of(mask) if mask else ()), *filter(None, [recipe_file])]
    targets = destinations.plan(inputs, others, is_batch, task.settings.most_classes)
    outcomes = run_batch(
        inputs,
        targets,
        task,
        time_limit=search.time_limit,
        workers=search.workers,
        scheduler=scheduler,
        as_json=as_json,
        for_report=report is not None,
    )
    publish(outcomes, is_batch, as_json, summary, objects.table, report)
    if any(outcome.errors for outcome in outcomes):
        raise Exit(BAD_INPUT)
