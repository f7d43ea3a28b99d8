"""Which rows under the header are not data: comments, footnotes, repeated headers, summaries."""

import re
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from typing import TypeVar

from .cells import UNREADABLE, Row, first_text, is_number, is_word, quoted
from .record import Journal
from .text_table import TextTable

Reserve = Callable[[Sequence[str]], bool]
"""Tells, from its cells, a row that the caller will deal with, such as a row of limits."""
_Table = TypeVar("_Table", bound=TextTable)


def remark(row: Row, header: Row | None) -> str | None:
    """What a row is, if it is a comment or the like."""
    cells = row.cells
    if header and cells == header.cells:
        return "a repeated header"
    if cells[0].startswith("#") and _is_comment(cells):
        return "a comment"
    if not cells[0].strip("-=") and not "".join(cells).strip("-="):
        return "a row of dashes"
    if cells[0] == "```" and not any(cells[1:]):
        return "the end of a Markdown block"
    return None


def _is_comment(cells: list[str]) -> bool:
    """An order may be named #1001, and a colour #ff0000."""
    spaced = cells[0] in ("#", "##") or cells[0].startswith(("# ", "## "))
    return spaced and not any(map(is_number, cells[1:]))


def without_remarks(
    place: str, header: Row | None, body: list[Row], kept: Container[int], journal: Journal
) -> list[Row]:
    rows = []
    for row in body:
        if row.number not in kept and (what := remark(row, header)):
            journal.leave_out(place, row, "comment", what)
        else:
            rows.append(row)
    return rows


def drop_footnotes(
    place: str, first: Row, rows: list[Row], is_kept: Callable[[Row], bool], journal: Journal
) -> None:
    """Take the footnotes off the end of `rows`. `first` shows how full a row of data is."""
    if journal.keeps_all:
        return
    while len(rows) > 1 and _is_footnote(rows[-1], rows[-2], first) and not is_kept(rows[-1]):
        row = rows.pop()
        text = first_text(row.cells)
        what = "formulas without inputs" if text in UNREADABLE else f"the footnote {quoted(text)}"
        journal.leave_out(place, row, "footnote", what)


def _is_footnote(row: Row, previous: Row, first: Row) -> bool:
    """Words at the end, in a row too empty to be data. What may be a broken row is not one."""
    texts = [cell for cell in row.cells if cell]
    if len(texts) >= sum(map(bool, first.cells)):
        return False
    if UNREADABLE.issuperset(texts):  # formulas that were filled down past their inputs
        return True
    if not all(map(is_word, texts)) or texts[0][0].isdigit() or re.search("[;|\t]", texts[0]):
        return False
    sentence = " " in texts[0] and len(re.findall(r"[^\W\d]{2,}", texts[0])) > 1
    if row.number > previous.number + 1 or sum(map(bool, previous.cells)) == 1:  # set off
        return sentence or len(texts) == 1
    return sentence and len(texts) == 1


def without_summaries(table: _Table, reserve: Reserve | None, kept: Sequence[int] = ()) -> _Table:
    """The table without its totals and averages. The rows numbered in `kept` are data."""
    from .summaries.finder import find_summaries

    reserved = {at for at, row in enumerate(table.rows) if reserve(row.cells)} if reserve else ()
    ordinary = _all_but(table, reserved)
    summaries, doubts = find_summaries(ordinary, kept)
    journal = table._journal
    for at, cause in sorted(doubts.items()):
        number = ordinary.rows[at].number
        journal.doubtful.add(number)
        option = "the file without it" if table._across else f"--skip-rows {number}"
        ordinary.guess(f"taken as data, though {cause}", option, at)
    for at, what in sorted(summaries.items()):
        if table._across:
            ordinary.guess(f"skipped as {what}", "--keep-rows all", at)
        else:
            journal.leave_out(table.place, ordinary.rows[at], "summary", what)
    numbers = {ordinary.rows[at].number for at in summaries}
    gone = {at for at, n in enumerate(table.row_numbers) if n in numbers} if numbers else ()
    return _all_but(table, gone)


def _all_but(table: _Table, rows: Container[int]) -> _Table:
    if not rows:
        return table
    return replace(table.take([at for at in range(len(table)) if at not in rows]), _whole=None)
