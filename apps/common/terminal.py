"""Results go to standard output; progress and messages go to standard error."""

import json
import math
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...core.clock import Deadline
from .blocks import Block, Details, Facts, Grid, Heading, Note

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: object) -> str:
    """Text on one line, with nothing in it that a terminal would obey."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(message: object) -> None:
    print(printable(message), file=sys.stderr)


def show(blocks: Iterable[Block]) -> None:
    """Print blocks. Lines are never wrapped or cut, so that no figure is lost."""
    paragraphs = ("\n".join(_lines(block)) for block in blocks)
    print("\n\n".join(filter(None, paragraphs)))


def show_json(document: object) -> None:
    """Print one line of strict JSON, with null for what is not finite."""
    print(json.dumps(_jsonable(document)), flush=True)


@contextmanager
def progress(title: str, total: float | None = None) -> Iterator[Callable[[float, str], None]]:
    """A progress bar, if standard error is a terminal. Gives ``update(done, note)``."""
    if not sys.stderr.isatty():
        yield lambda done, note: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = [
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
    ]
    redirect = sys.stdout.isatty()  # else results would end up on standard error
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=redirect
    ) as bar:
        task = bar.add_task(printable(title), total=total, note="")
        yield lambda done, note: bar.update(task, completed=done, note=printable(note))


@contextmanager
def timed_progress(title: str, deadline: Deadline) -> Iterator[Callable[[str], None]]:
    """A progress bar that follows the clock. Gives the function that sets its note."""
    latest, done = "", threading.Event()

    def note(text: str) -> None:
        nonlocal latest
        latest = text

    def follow() -> None:
        while not done.wait(0.1):
            update(deadline.elapsed, latest)

    with progress(title, deadline.seconds if math.isfinite(deadline.seconds) else None) as update:
        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        try:
            yield note
        finally:
            done.set()
            follower.join()


def _lines(block: Block) -> Iterator[str]:
    match block:
        case Heading(text):
            yield _bold(printable(text))
        case Note(text):
            yield printable(text)
        case Facts(items):
            width = max(map(len, items), default=0)
            for name, value in items.items():
                yield f"{printable(name):{width}}  {_bold(printable(value))}"
        case Details(title, lines):
            yield _bold(printable(title))
            width = max((len(name) for name, _ in lines), default=0)
            yield from (f"  {printable(name):{width}}  {printable(text)}" for name, text in lines)
        case Grid():
            yield from _grid_lines(block)


def _grid_lines(grid: Grid) -> Iterator[str]:
    from rich.cells import cell_len

    rows = [list(map(printable, row)) for row in (grid.columns, *grid.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    if grid.title:
        yield _bold(printable(grid.title))
    for row in rows:
        cells = []
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - cell_len(cell))
            cells.append(cell + padding if grid.is_left(column) else padding + cell)
        yield "  ".join(cells).rstrip()


def _bold(text: str) -> str:
    return f"\x1b[1m{text}\x1b[0m" if sys.stdout.isatty() else text


def _jsonable(value: Any) -> Any:
    match value:
        case dict():
            return {str(key): _jsonable(item) for key, item in value.items()}
        case list() | tuple():
            return [_jsonable(item) for item in value]
        case Decimal() | Fraction():
            return int(value) if value == int(value) else float(value)
        case float():
            return float(value) if math.isfinite(value) else None
    return _jsonable(value.tolist()) if hasattr(value, "tolist") else value
