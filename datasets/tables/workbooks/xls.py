"""The number formats and error cells of a sheet in Excel's old format."""

import io

import xlrd

from .display import Display, error_cell, unit_of_format

_FIRST_CUSTOM_FORMAT = 50
"""Below this number, the currency of a format is that of the reader's locale."""


def xls_display(content: bytes, name: str) -> Display:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    codes = {
        key: each.format_str
        for key, each in book.format_map.items()
        if each.format_str and (key >= _FIRST_CUSTOM_FORMAT or "%" in each.format_str)
    }
    units = [unit_of_format(codes.get(style.format_key, "")) for style in book.xf_list]
    sheet, display = book.sheet_by_name(name), Display()
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                display.errors[row, column] = error_cell(int(sheet.cell_value(row, column)))
            elif kind == xlrd.XL_CELL_NUMBER and (unit := units[sheet.cell_xf_index(row, column)]):
                display.units[row, column] = unit
    return display
