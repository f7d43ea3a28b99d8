"""Setting a plan's workbook up for printing."""

from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING

from ..book.schedule import Schedule
from ..book.tables import CUTTING_LIST

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.worksheet.worksheet import Worksheet

_WIDEST_COLUMN = 34
"""In letters. Longer text is wrapped."""
_LETTERS_ACROSS, _LINES_DOWN = 125, 29
"""What surely fits on a landscape page of A4 or Letter, at full size and under its headings."""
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
    _lay_out_cutting_list(book[CUTTING_LIST])


def _lay_out_cutting_list(page: "Worksheet") -> None:
    """Rule each pattern off and keep it on one page, start a page with each job, and mark moves."""
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.worksheet.pagebreak import Break

    heads, *rows = page.iter_rows()
    at = {
        str(cell.value).partition(" (")[0]: column
        for column, cell in reversed(list(enumerate(heads)))
    }
    widths = []
    for column, head in enumerate(heads):
        longest = max(len(str(row[column].value or "")) for row in (heads, *rows))
        widths.append(min(longest, _WIDEST_COLUMN) + 3)
        page.column_dimensions[head.column_letter].width = widths[-1]  # pyright: ignore[reportAttributeAccessIssue]
    room = _LINES_DOWN * max(sum(widths) / _LETTERS_ACROSS, 1)  # A wide sheet is printed smaller.
    wrapped = Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)
    ruled, bold = Border(top=Side(style="medium")), Font(bold=True)
    shaded = PatternFill("solid", fgColor="DDDDDD")
    for cell in heads:
        cell.alignment = wrapped
    lines_used, job_before = 0, None
    for (job, _), group in groupby(rows, lambda row: (row[0].value or "", row[1].value)):
        pattern, lines = list(group), 0
        for row in pattern:
            height = max(1 + (len(str(cell.value or " ")) - 1) // _WIDEST_COLUMN for cell in row)
            page.row_dimensions[row[0].row].height = _POINTS_A_LINE * height  # pyright: ignore[reportArgumentType]
            lines += height
            for cell in row:
                cell.alignment = wrapped
            if row[at["Knife"]].value == "move":
                for cell in row[at["Knife"]], row[at["Knife at"]]:
                    cell.font, cell.fill = bold, shaded
        for cell in pattern[0]:
            cell.border = ruled
        if lines_used and (job != job_before or lines_used + lines > room):
            page.row_breaks.append(Break((pattern[0][0].row or 1) - 1))
            lines_used = 0
        lines_used, job_before = lines_used + lines, job
