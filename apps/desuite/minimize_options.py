"""The options of `desuite minimize`, in the groups that --help shows."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

from typer import Option

from ..common import options

Texts = list[str] | None


@dataclass(frozen=True, kw_only=True)
class ProblemOptions:
    bounds: Annotated[
        Texts,
        Option(
            metavar="[NAME=]LOW:HIGH[:log]",
            help="Add a variable with this range. With :log it is searched on a logarithmic scale.",
        ),
    ] = None
    dimension: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Make N variables with the range of a single --bounds."),
    ] = None
    integer: Annotated[
        Texts,
        Option(
            metavar="NAME",
            help="Make this variable a whole number. The word all stands for every variable.",
        ),
    ] = None
    choice: Annotated[
        Texts, Option(metavar="NAME=A,B,C", help="Add a variable that takes one of these options.")
    ] = None
    by_name: Annotated[
        bool,
        Option(
            "--by-name", help="Give functions a dictionary, not an array. --choice does so too."
        ),
    ] = False
    constraint: Annotated[
        Texts,
        Option(
            metavar="FILE.py:FUNCTION",
            help="Accept only points at which this function's values are 0 or less.",
        ),
    ] = None
    maximize: Annotated[bool, Option("--maximize", help="Seek the largest value.")] = False
    target: Annotated[
        float | None, Option(metavar="VALUE", help="Stop once the value is as good as this.")
    ] = None
    noisy: Annotated[
        bool, Option("--noisy", help="Say that a point's value varies between evaluations.")
    ] = False


@dataclass(frozen=True, kw_only=True)
class ProgramOptions:
    heading: ClassVar[str] = "An external program"

    template: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Fill in this input file, which has a {NAME} for each variable. It is written "
            "without its suffix .tpl into a new folder, and the program runs there.",
        ),
    ] = None
    result_file: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Read the values from the end of this file in the evaluation's folder, and not "
            "from the program's output.",
        ),
    ] = None
    keep_folders: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep each evaluation's folder in this one.")
    ] = None
    inequalities: Annotated[
        int,
        Option(
            min=0,
            metavar="N",
            help="After the objective's value, the program prints N values that must be 0 or less.",
        ),
    ] = 0
    equalities: Annotated[
        int,
        Option(
            min=0,
            metavar="N",
            help="After the value and any inequalities, the program prints N values that must be "
            "0.",
        ),
    ] = 0


@dataclass(frozen=True, kw_only=True)
class LongRunOptions:
    heading: ClassVar[str] = "Long runs"

    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save the run here, and resume from it.")
    ] = None
    log: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Append each evaluation to this file.")
    ] = None
    warm_start: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="Start from the evaluations of an earlier log."),
    ] = None
    eval_timeout: Annotated[
        float | None,
        Option(min=0, metavar="SECONDS", help="Kill an evaluation after this long, and go on."),
    ] = None


@dataclass(frozen=True, kw_only=True)
class MinimizeOptions:
    heading: ClassVar[str] = options.SEARCH

    max_evals: options.MaxEvals = None
    time_limit: options.TimeLimit = None
    seed: options.Seed = None
    algorithm: options.Algorithm = None
    workers: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Evaluate in N processes, so that a crash does not end the run. -1 stands for "
            "all cores.",
        ),
    ] = None
    batch_size: Annotated[
        int, Option(min=1, metavar="N", help="Plan the search for N evaluations at once.")
    ] = 1
    scheduler: options.Scheduler = None
