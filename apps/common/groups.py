"""Options that come in groups, so that a command takes a few objects and not thirty values."""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

from typer.models import OptionInfo

from ...core.errors import InputError
from ...core.files import check_output
from ...core.plots import check_plot_path
from . import options

if TYPE_CHECKING:
    from ...datasets import TableFormat


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a table is written, for when the file itself does not settle it."""

    sheet: options.Sheet = None
    decimal: options.DecimalMark = None
    delimiter: options.Delimiter = None
    charset: options.Charset = None
    header_row: options.HeaderRow = None
    keep_rows: options.KeepRows = None
    skip_rows: options.SkipRows = None
    row_names: options.RowNames = None
    no_fill_merged: options.NoFillMerged = False
    errors_as_missing: options.ErrorsAsMissing = False

    def format(self, header: bool | None = None) -> "TableFormat":
        from ...datasets import TableFormat

        return TableFormat(
            self.sheet,
            self.decimal,
            self.delimiter,
            self.charset,
            header,
            header_row=self.header_row,
            keep_rows=",".join(self.keep_rows or ()),
            skip_rows=",".join(self.skip_rows or ()),
            row_names=self.row_names,
            fill_merged=not self.no_fill_merged,
            errors_as_missing=self.errors_as_missing,
        )


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """The options of the search, which are named as the applications' arguments are."""

    method: options.Method = "auto"
    algorithm: options.Algorithm = None
    seed: options.Seed = None
    time_limit: options.TimeLimit = None
    max_evals: options.MaxEvals = None
    workers: options.Workers = -1


@dataclass(frozen=True, kw_only=True)
class Outputs:
    json: options.Json = False
    report: options.Report = None
    plot: options.Plot = None

    def check(self, files: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
        """Refuse, before any solving, what could not be written or would overwrite something."""
        paths = list(filter(None, (*files, self.report, self.plot)))
        sources = list(filter(None, inputs))
        for path in paths:
            check_output(path, sources)
            if sum(path.resolve() == other.resolve() for other in paths) > 1:
                raise InputError(f"{path}: is named for two outputs")
        if self.plot:
            check_plot_path(self.plot)


@dataclass(frozen=True, kw_only=True)
class Exports(Outputs):
    """Outputs, and any number of files that hold the answer."""

    files: options.Files = None


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter, and hand the command the dataclass.

    If a dataclass has a class variable `heading`, --help lists the options that it declares there.
    """
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        each.name: each.annotation for each in own if is_dataclass(each.annotation)
    }

    @functools.wraps(command)
    def ungrouped(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    flat = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for each in own
        for parameter in (_parameters(groups[each.name]) if each.name in groups else [each])
    ]
    ungrouped.__signature__ = inspect.Signature(flat)  # pyright: ignore[reportAttributeAccessIssue]
    ungrouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return ungrouped


def _parameters(group: type) -> Iterator[inspect.Parameter]:
    for name, parameter in inspect.signature(group).parameters.items():
        owner = next(base for base in group.__mro__ if name in inspect.get_annotations(base))
        kind, *details = get_args(parameter.annotation) or [None]
        option = details[-1] if details else None
        if (
            "heading" in vars(owner)
            and isinstance(option, OptionInfo)
            and not option.rich_help_panel
        ):
            option = copy(option)  # other commands may share it
            option.rich_help_panel = vars(owner)["heading"]
            parameter = parameter.replace(annotation=Annotated[kind, option])
        yield parameter
