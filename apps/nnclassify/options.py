"""The options that the subcommands share, in groups."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from typer import Argument, Option

from ..common import options as common
from ..common.groups import Reading


@dataclass(frozen=True)
class Data(Reading):
    heading: ClassVar[str] = common.READING

    data: Annotated[
        str,
        Argument(
            metavar="DATA",
            help="A table (CSV, workbook, .data, ARFF, KEEL), - for standard input, or uci:NAME.",
        ),
    ]
    header: Annotated[
        bool | None,
        Option("--header/--no-header", help="Say whether the first row names the columns."),
    ] = None


@dataclass(frozen=True)
class Columns:
    heading: ClassVar[str] = "Columns (COL is a heading, or a position from 1)"

    target: Annotated[
        str | None, Option(metavar="COL", help="The column of the label. By default it is guessed.")
    ] = None
    drop: Annotated[
        list[str] | None, Option(metavar="COL", help="Leave this column out. Repeatable.")
    ] = None
    categorical: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Read this column as categories, even numbers. Repeatable."),
    ] = None
    numeric: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Read this column as numbers, even an id or code. Repeatable."),
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy"] | None,
        Option(help="Say whether the day or the month comes first in a date such as 03/04/2025."),
    ] = None


WeightDecay = Annotated[
    float | None,
    Option(
        min=0,
        metavar="X",
        help="More decay gives a smoother model. With --hidden auto, held-out rows choose it; "
        "otherwise it is 2, or 6 for an objective that counts answers.",
    ),
]


@dataclass(frozen=True)
class Design:
    heading: ClassVar[str] = "The network"

    objective: Annotated[
        Literal["cross-entropy", "squared-error", "accuracy", "balanced-accuracy", "f1", "cost"]
        | None,
        Option(help="What to train for. The default is cross-entropy."),
    ] = None
    costs: Annotated[
        str | None,
        Option(metavar="FILE", help="Train for these costs: true classes down, answers across."),
    ] = None
    hidden: Annotated[
        str | None,
        Option(
            metavar="auto|N,N",
            help="auto, the default, adds units for as long as held-out rows gain by them. Sizes "
            "such as 12 or 16,8 fix the hidden layers, and 0 is none.",
        ),
    ] = None
    weight_decay: WeightDecay = None
    activation: Annotated[
        Literal["tanh", "logistic", "relu"] | None,
        Option(help="The function that a hidden unit applies to its sum. The default is tanh."),
    ] = None
    polish: Annotated[
        bool, Option("--polish", help="Finish with back-propagation through the hidden units.")
    ] = False
    method: Annotated[
        Literal["auto", "de", "exact"],
        Option(
            help="auto lets a convex solver fit the output layer of --hidden auto. de finds every "
            "weight by DE, with 12 units by default. exact proves the optimum of --hidden 0."
        ),
    ] = "auto"
    preset: Annotated[
        Literal["default", "thesis"],
        Option(help="thesis trains 12 units for squared error, by 500 generations of TSDE."),
    ] = "default"


@dataclass(frozen=True)
class Effort:
    algorithm: common.Algorithm = None
    seed: common.Seed = None
    time_limit: common.TimeLimit = None
    max_evals: common.MaxEvals = None
