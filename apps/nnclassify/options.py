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
            help="Read this table, which is a CSV file, a workbook, or a .data, ARFF or KEEL "
            "file. Give - for standard input, or uci:NAME for a public data set.",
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
        str | None,
        Option(metavar="COL", help="Learn to predict this column. By default it is guessed."),
    ] = None
    drop: Annotated[list[str] | None, Option(metavar="COL", help="Leave this column out.")] = None
    categorical: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Read this column as categories, even if it holds numbers."),
    ] = None
    numeric: Annotated[
        list[str] | None,
        Option(
            metavar="COL",
            help="Read this column as numbers, even if it looks like an id or a code.",
        ),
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
        help="Penalise large weights by this much, which gives a smoother model. With "
        "--hidden auto, held-out rows choose the value. Otherwise the default is 2, and "
        "6 if the objective is accuracy, balanced accuracy, F1 or cost.",
    ),
]


@dataclass(frozen=True)
class Design:
    heading: ClassVar[str] = "The network"

    objective: Annotated[
        Literal["cross-entropy", "squared-error", "accuracy", "balanced-accuracy", "f1", "cost"]
        | None,
        Option(help="Train for this measure. The default is cross-entropy."),
    ] = None
    costs: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Train for the least cost of mistakes. The table has a row for each true class, "
            "and a column for each answer.",
        ),
    ] = None
    hidden: Annotated[
        str | None,
        Option(
            metavar="auto|N,N",
            help="Set the sizes of the hidden layers, such as 12 or 16,8, or give 0 for no "
            "hidden layer. The default is auto, which adds units for as long as held-out "
            "rows gain by them.",
        ),
    ] = None
    weight_decay: WeightDecay = None
    activation: Annotated[
        Literal["tanh", "logistic", "relu"] | None,
        Option(help="Let each hidden unit apply this function to its sum. The default is tanh."),
    ] = None
    polish: Annotated[
        bool, Option("--polish", help="Finish with back-propagation through the hidden units.")
    ] = False
    method: Annotated[
        Literal["auto", "de", "exact"],
        Option(
            help="Choose what finds the weights. With auto, a convex solver fits the output "
            "layer of --hidden auto. With de, DE finds every weight, of 12 units by "
            "default. With exact, the optimum of --hidden 0 is found and proved."
        ),
    ] = "auto"
    preset: Annotated[
        Literal["default", "thesis"],
        Option(
            help="Give thesis to train as Abbas's thesis does, with 12 units, squared error and "
            "500 generations of TSDE."
        ),
    ] = "default"


@dataclass(frozen=True)
class Effort:
    algorithm: common.Algorithm = None
    seed: common.Seed = None
    time_limit: common.TimeLimit = None
    max_evals: common.MaxEvals = None
