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
        Option(metavar="[NAME=]LOW:HIGH[:log]", help="A variable's range. Give it once for each."),
    ] = None
    dimension: Annotated[
        int | None, Option(min=1, metavar="N", help="Repeat a single --bounds N times.")
    ] = None
    integer: Annotated[
        Texts, Option(metavar="NAME", help="Make this variable, or 'all', a whole number.")
    ] = None
    choice: Annotated[
        Texts, Option(metavar="NAME=A,B,C", help="A variable that takes one of these options.")
    ] = None
    by_name: Annotated[
        bool,
        Option(
            "--by-name", help="Give functions a dictionary, not an array. --choice does so too."
        ),
    ] = False
    constraint: Annotated[
        Texts, Option(metavar="FILE.py:FUNCTION", help="A function whose values must be 0 or less.")
    ] = None
    maximize: Annotated[bool, Option("--maximize", help="Seek the largest value.")] = False
    target: Annotated[float | None, Option(metavar="VALUE", help="Stop at this value.")] = None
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
            help="An input file with a {NAME} for each value. It is filled in, and written without "
            "its suffix .tpl into a new folder, where the program runs. Repeatable.",
        ),
    ] = None
    result_file: Annotated[
        str | None,
        Option(metavar="NAME", help="Read the values from the end of this file in that folder."),
    ] = None
    keep_folders: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep each evaluation's folder in this one.")
    ] = None
    inequalities: Annotated[
        int, Option(min=0, metavar="N", help="The value is followed by N that must be 0 or less.")
    ] = 0
    equalities: Annotated[
        int, Option(min=0, metavar="N", help="Those are followed by N that must be 0.")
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
            help="Evaluate in N processes, whose crashes the run survives; -1 is all cores.",
        ),
    ] = None
    batch_size: Annotated[
        int, Option(min=1, metavar="N", help="Plan the search for N evaluations at once.")
    ] = 1
    scheduler: options.Scheduler = None
