"""Options that mean the same in every command."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from ...core import controls
from ...core.errors import InputError

if TYPE_CHECKING:
    from ...core.parallel import Workers as Pool

Method = Annotated[
    controls.Method,
    Option("--method", help="de: DE alone. exact: the exact solver alone. auto: the best of both."),
]
Algorithm = Annotated[
    str | None,
    Option("--algorithm", metavar="NAME", help="The DE variant; see 'desuite algorithms'."),
]
Seed = Annotated[int | None, Option("--seed", min=0, metavar="N", help="Seed of the search.")]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", min=0, metavar="SECONDS", help="Time for all solving."),
]
MaxEvals = Annotated[
    int | None,
    Option("--max-evals", min=1, metavar="N", help="Most evaluations; with --seed, repeatable."),
]
Workers = Annotated[int, Option("--workers", metavar="N", help="Cores to use; -1 for all.")]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Report = Annotated[
    Path | None, Option("--report", metavar="FILE.html", help="Write a self-contained report.")
]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE", help="Draw a plot (.png, .svg or .pdf).")
]
Files = Annotated[
    list[Path] | None,
    Option("-o", "--output", metavar="FILE", help="Save as .json, .xlsx or .csv. Repeatable."),
]
Sheet = Annotated[
    str | None, Option("--sheet", metavar="NAME", help="A workbook's sheet, by name or from 1.")
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    Option("--decimal", help="The decimal mark, where a number such as 1,250 is ambiguous."),
]
Delimiter = Annotated[
    str | None,
    Option("--delimiter", metavar="CHAR", help="What separates columns: a character, tab, space."),
]
Charset = Annotated[
    str | None, Option("--charset", metavar="NAME", help="A text file's encoding, such as cp1251.")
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
