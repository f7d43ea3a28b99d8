"""Options that mean the same in every command."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from ...core import controls
from ...core.errors import InputError

if TYPE_CHECKING:
    from ...core.parallel import Workers as Pool

OUTPUT, SEARCH, READING = "Output", "Search", "Reading the file"
"""The headings in --help that all commands share."""

_output = partial(Option, rich_help_panel=OUTPUT)
_search = partial(Option, rich_help_panel=SEARCH)
_reading = partial(Option, rich_help_panel=READING)

Method = Annotated[
    controls.Method,
    _search(
        "--method",
        help="Search with DE alone (de), with the exact solver alone (exact), or with both (auto).",
    ),
]
Algorithm = Annotated[
    str | None,
    _search(
        "--algorithm",
        metavar="NAME",
        help="Search with this variant of DE. 'desuite algorithms' lists them.",
    ),
]
Seed = Annotated[
    int | None,
    _search("--seed", min=0, metavar="N", help="Start the random numbers from this seed."),
]
TimeLimit = Annotated[
    float | None,
    _search(
        "--time-limit",
        min=0,
        metavar="SECONDS",
        help="End the whole command within this time, with the best answer so far.",
    ),
]
MaxEvals = Annotated[
    int | None,
    _search(
        "--max-evals",
        min=1,
        metavar="N",
        help="Stop after this many evaluations. With --seed, the run can be repeated.",
    ),
]
Workers = Annotated[
    int, _search("--workers", metavar="N", help="Use this many cores. -1 stands for all of them.")
]
Scheduler = Annotated[
    str | None,
    _search("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]
Json = Annotated[bool, _output("--json", help="Print the result as JSON.")]
Report = Annotated[
    Path | None, _output("--report", metavar="FILE.html", help="Write a self-contained report.")
]
Plot = Annotated[
    Path | None, _output("--plot", metavar="FILE", help="Draw a plot (.png, .svg or .pdf).")
]
Files = Annotated[
    list[Path] | None,
    _output("-o", "--output", metavar="FILE", help="Save the answer as .json, .xlsx or .csv."),
]
Sheet = Annotated[
    str | None,
    _reading(
        "--sheet",
        metavar="NAME",
        help="Read this sheet of a workbook. Give its name, or its position from 1.",
    ),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    _reading(
        "--decimal",
        help="Say which mark starts the decimals, where a number such as 1,250 could be read "
        "in two ways.",
    ),
]
Delimiter = Annotated[
    str | None,
    _reading(
        "--delimiter",
        metavar="CHAR",
        help="Say what separates the columns. Give a character, or the word tab or space.",
    ),
]
Charset = Annotated[
    str | None,
    _reading(
        "--charset", metavar="NAME", help="Read a text file in this encoding, such as cp1251."
    ),
]
HeaderRow = Annotated[
    int | None,
    _reading(
        "--header-row",
        metavar="N",
        help="Take the column names from this row. Give 0 if no row has them.",
    ),
]
KeepRows = Annotated[
    list[str] | None,
    _reading(
        "--keep-rows",
        metavar="ROWS",
        help="Take these rows as data, though they look like totals or footnotes. Give "
        "numbers such as 5,7-9, or the word all.",
    ),
]
SkipRows = Annotated[
    list[str] | None,
    _reading("--skip-rows", metavar="ROWS", help="Leave out these rows, such as 5,7-9."),
]
RowNames = Annotated[
    bool | None,
    _reading(
        "--row-names/--no-row-names",
        help="Say whether each row starts with a name that has no heading, as R writes it.",
    ),
]
NoFillMerged = Annotated[
    bool,
    _reading(
        "--no-fill-merged",
        help="Give a merged cell's value to its first cell alone, and leave the others blank.",
    ),
]
ErrorsAsMissing = Annotated[
    bool,
    _reading(
        "--errors-as-missing",
        help="Take error cells such as #REF! and unsaved formulas as missing values.",
    ),
]


@contextmanager
def pool(workers: int, scheduler: str | None) -> Iterator["Pool"]:
    """What `--workers` and `--scheduler` ask for, as the `workers` argument of the library."""
    if scheduler is None:
        yield workers
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install desuite with its extra 'cluster'"
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: no scheduler answers there ({error})") from None
    with client:
        yield client
