"""Setting a plan's workbook up for printing."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from textwrap import wrap
from typing import TYPE_CHECKING, Any

from ..book.schedule import Schedule
from ..book.tables import CUTTING_LIST, OF_THE_PAGE

if TYPE_CHECKING:
    from openpyxl import Workbook

_WIDEST_COLUMN = 20
"""Text of more letters than this is wrapped in its column."""
_PADDING = 2.5
_LETTERS_ACROSS, _LINES_DOWN = 125, 29
"""What surely fits on a landscape page of A4 or Letter, at full size and under its headings."""
_OF_A_PATTERN = {"Job", "Pattern", "Runs", "Stock", "Trim", "Lot", "Remnant", "Kept", "Product"}
"""The columns that repeat through a pattern. Their cells are filled, but show only once."""
_HIDDEN = ";;;"
_POINTS_A_LINE = 15
_LONGEST_HEADER = 100
"""A spreadsheet refuses a page header of more than 255 characters."""


def set_up_printing(schedule: Schedule, book: "Workbook") -> None:
    """Fit each sheet across a page, and name the machine and the date on every page."""
    machine = schedule.book.machine
    name = "".join(filter(str.isprintable, machine.name))[:_LONGEST_HEADER].replace("&", "&&")
    for page in book.worksheets:
        page.page_setup.orientation = "landscape"
        page.page_setup.fitToHeight = 0
        page.sheet_properties.pageSetUpPr.fitToPage = True  # pyright: ignore[reportOptionalMemberAccess]
        page.page_margins.left = page.page_margins.right = 0.5
        page.print_title_rows = "1:1"
        page.print_options.gridLines = True
        header, footer = page.oddHeader, page.oddFooter
        assert header is not None
        assert footer is not None
        header.left.text, header.center.text = name, "&A"
        header.right.text = (machine.start or date.today()).isoformat()
        footer.center.text = "Page &P of &N"
        _fit_cells(page)
    _lay_out_cutting_list(book[CUTTING_LIST])


def _fit_cells(page: Any) -> None:
    """Make each column as narrow as its cells allow, and each row as high as its wrapped text."""
    from openpyxl.styles import Alignment

    text = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
    figure = Alignment(wrap_text=True, vertical="top", horizontal="right")
    lines: defaultdict[int, int] = defaultdict(int)
    for head, *cells in page.iter_cols():
        worded = any(isinstance(cell.value, str) and cell.value for cell in cells)
        texts = [*str(head.value).split(), *(_shown(cell.value) for cell in cells)]
        letters = min(max(map(len, texts), default=1), _WIDEST_COLUMN)
        page.column_dimensions[head.column_letter].width = letters + _PADDING
        for cell in (head, *cells):
            cell.alignment = text if worded else figure
            lines[cell.row] = max(lines[cell.row], _lines(cell.value, letters))
            if isinstance(cell.value, float):
                cell.number_format = "0.00"
    for row, count in lines.items():
        page.row_dimensions[row].height = _POINTS_A_LINE * count


def _lay_out_cutting_list(page: Any) -> None:
    """Rule each pattern off and keep it on one page, start a page with each job, and mark moves."""
    from openpyxl.styles import Border, Font, PatternFill, Side
    from openpyxl.worksheet.pagebreak import Break

    heads, *rows = page.iter_rows()
    names = [str(cell.value).partition(" (")[0] for cell in heads]
    # The page's header has the machine and the date, and a job's name says what its product is.
    unprinted = OF_THE_PAGE if all(row[0].value for row in rows) else OF_THE_PAGE[1:]
    printed = sum(cell.value not in unprinted for cell in heads)
    page.print_area = f"A1:{heads[printed - 1].column_letter}{len(rows) + 1}"
    letters = sum(page.column_dimensions[cell.column_letter].width for cell in heads[:printed])
    room = _LINES_DOWN * max(letters / _LETTERS_ACROSS, 1)  # A wide sheet is printed smaller.
    repeated = {names.index(name) for name in _OF_A_PATTERN.intersection(names)}
    knife, position = names.index("Knife"), names.index("Knife at")
    ruled, bold = Border(top=Side(style="medium")), Font(name="Calibri", size=11, bold=True)
    shaded = PatternFill("solid", fgColor="DDDDDD")

    def lines(row: Sequence[Any], whole: bool) -> int:
        cells = [cell for at, cell in enumerate(row[:printed]) if whole or at not in repeated]
        return max(_lines(cell.value, _WIDEST_COLUMN) for cell in cells)

    used, job_before = 0, None
    for (job, _), group in groupby(rows, lambda row: (row[0].value, row[1].value)):
        pattern = list(group)
        needed = sum(lines(row, row is pattern[0]) for row in pattern)
        for row in pattern:
            first = row is pattern[0]
            full = used + (needed if first else lines(row, whole=False)) > room
            if used and (full or job != job_before):
                page.row_breaks.append(Break(row[0].row - 1))
                used = 0
            whole = first or not used
            page.row_dimensions[row[0].row].height = _POINTS_A_LINE * lines(row, whole)
            used, job_before = used + lines(row, whole), job
            for at, cell in enumerate(row):
                if first:
                    cell.border = ruled
                if at in repeated and not whole:
                    cell.number_format = _HIDDEN
                if at in (knife, position) and row[knife].value == "move":
                    cell.font, cell.fill = bold, shaded


def _lines(value: object, letters: int) -> int:
    text = _shown(value)
    return 1 if len(text) <= letters else len(wrap(text, letters))


def _shown(value: object) -> str:
    return f"{value:.2f}" if isinstance(value, float) else "" if value is None else str(value)
