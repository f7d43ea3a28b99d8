"""A workbook's cells are read as they are shown."""

import io
import struct
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest
from openpyxl import Workbook

from desuite.datasets import Source, TableError, TableFormat, read_table, sheet_headings
from desuite.datasets.tables.workbooks.display import unit_of_format


def xlsx(*rows, formats=(), merges=(), more=()):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in dict(formats).items():
        book.active[cell].number_format = code
    for area in merges:
        book.active.merge_cells(area)
    for name, lines in dict(more).items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(file := io.BytesIO())
    return Source("w", file.getvalue())


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return Source("w", file.getvalue())


def edited(source, old, new):
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    return zipped({name: content.replace(old, new) for name, content in parts.items()})


def with_value(kind, value):
    """A workbook whose one formula was saved with this type and value."""
    source = xlsx(["a", "b"], [1, 5], [2, "=X1"])
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        sheet = archive.read("xl/worksheets/sheet1.xml")
    old = sheet[sheet.index(b'<c r="B3"') : sheet.rindex(b"</c>")]
    return edited(source, old, f'<c r="B3" t="{kind}"><f>X1</f><v>{value}</v>'.encode())


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("#REF!", "holds the error #REF!"), ("#N/A", "the error #N/A;"), ("=A2", "was not saved")],
)
def test_an_unreadable_cell_is_never_a_blank(cell, cause):
    source = xlsx(["a", "b"], [1, 5], [2, cell], [4, 7])
    table = read_table(source)
    assert (table.unreadable(1), table.non_numbers(1), table.is_numeric(1)) == ([1], [], True)
    for read in (table.floats, table.decimals, table.measures, table.labels):
        with pytest.raises(TableError, match=f"{cause}.*--errors-as-missing") as caught:
            read(1)
        assert (caught.value.row, caught.value.column, caught.value.heading) == (3, 2, "b")
    assert table.decimals(0) == [1, 2, 4]
    blanked = read_table(source, TableFormat(errors_as_missing=True))
    assert blanked.decimals(1, missing=True) == [5, None, 7]


def test_a_saved_formula_gives_its_value_unless_it_is_a_placeholder():
    assert read_table(with_value("n", 8)).decimals(1) == [5, 8]
    assert read_table(with_value("str", "")).decimals(1, missing=True) == [5, None]
    assert read_table(with_value("n", 0)).unreadable(1) == [1]
    calculated = edited(with_value("n", 0), b'fullCalcOnLoad="1"', b"")
    assert read_table(calculated).decimals(1) == [5, 0]


def test_errors_outside_the_values_are_seen_and_spare_formulas_are_not_data():
    assert read_table(xlsx(["a", "b"], [1, 5], ["#REF!", "#REF!"])).unreadable(0) == [1]
    table = read_table(xlsx(["a", "b", "c"], [1, 5, 2], [3, 4, 9], [None, None, "#DIV/0!"]))
    assert (len(table), table.reading().skipped_rows[0].row) == (2, 4)


@pytest.mark.parametrize(
    ("code", "unit"),
    [
        ("0.0%", ("%", 100)),
        ('0"%"', ("%", 1)),
        ('#,##0 "kg"', ("kg", 1)),
        ("0\\ \\m\\m", ("mm", 1)),
        ('[Red]0.0" tonnes";0', ("t", 1)),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', ("$", 1)),
        ("#,##0 [$€-407]", ("€", 1)),
        ('$#,##0,"K"', ("$", 1)),
        ('"$"0.0"M"', ("$m", 1)),
        ('0.0," t"', None),
        ("[$-409]#,##0_);(#,##0)", None),
        ('"No. "0', None),
        ("General", None),
    ],
)
def test_the_unit_of_a_number_format(code, unit):
    assert unit_of_format(code) == unit


def test_cells_keep_their_per_cent_and_their_unit():
    formats = {"A2": "0%", "A3": "0.0%", "B2": '0 "kg"', "B3": '0 "g"', "C2": '"$"0', "D2": '"$"0'}
    rows = ["share", "mass", "cost", "price ($k)"], [0.07, 2, 5, 1], [1.155, 500, 6, 2]
    table = read_table(xlsx(*rows, formats=formats))
    assert table.measures(0) == [(7, "%"), (115.5, "%")]
    assert table.floats(0, unit="").tolist() == [0.07, 1.155]
    assert table.decimals(1, unit="kg") == [2, Decimal("0.5")]
    with pytest.raises(TableError, match="'500 g' is not in the unit of '2 kg'"):
        table.floats(1)
    assert (table.decimals(2), table.column_unit(2)) == ([5, 6], "$")
    assert (table.decimals(3), table.column_unit(3)) == ([1, 2], "$k")


def test_a_share_that_lacks_the_format_of_its_column():
    assert read_table(xlsx(["a"], [0.5], [0.2], formats={"A2": "0%"})).decimals(0) == [50, 20]
    with pytest.raises(TableError, match="not in the unit"):
        read_table(xlsx(["a"], [0.5], [20], formats={"A2": "0%"})).decimals(0)


def test_merged_cells_are_filled_in_the_data_alone():
    rows = ["Week 12"], ["site", "x", "y"], ["North", 1, 7], [None, 5], ["South", 2, 9]
    source = xlsx(*rows, ["Printed by Ann"], merges=["A1:C1", "A3:A4", "B4:C4", "A6:C6"])
    table = read_table(source)
    assert (table.texts(0), table.decimals(2)) == (["North", "North", "South"], [7, 5, 9])
    assert "--no-fill-merged" in [guess.option for guess in table.reading().guesses]
    assert read_table(source, TableFormat(fill_merged=False)).labels(0)[1] is None


def test_a_heading_may_be_merged_over_two_rows():
    rows = ["name", "cost"], [None, "first", "second"], ["a", 1, 7], ["b", 5, 3]
    assert read_table(xlsx(*rows, merges=["A1:A2", "B1:C1"])).names == ["name", "first", "second"]


def test_other_sheets_can_be_listed_and_read():
    source = xlsx(
        ["Width", "Count"], [3000, 4], more={"Orders": [["Width", "Qty"], [5, 6]], "x": []}
    )
    assert sheet_headings(source) == {"Sheet": ["Width", "Count"], "Orders": ["Width", "Qty"]}
    assert sheet_headings(Source("t", b"a\n1\n")) == {}
    format = TableFormat(sheet="Orders", decimal="comma", skip_rows=[2], header_row=1)
    assert format.for_other_table() == TableFormat(decimal="comma")
    assert read_table(source, expect=["width", "qty"]).place == "w, sheet 'Orders'"


def test_the_old_format():
    table = read_table(Path(__file__).with_name("formats.xls"))
    assert [table.measures(column)[0] for column in (1, 2, 3)] == [
        (7, "%"),
        (500, "kg"),
        (1200, "€"),
    ]
    assert (table.unreadable(4), table.texts(4)[2:], table.texts(5)) == (
        [0, 1],
        ["", "5"],
        list("gggh"),
    )


def test_opendocument():
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in [
            ("number", "datastyle"),
            *((n, n) for n in ("office", "table", "text", "style")),
        ]
    )
    spaces += (
        ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    )

    def cell(kind, value, more=""):
        shown = f"<text:p>{value}</text:p></table:table-cell>"
        number = f'office:value="{value}"' if kind != "string" else ""
        return f'<table:table-cell office:value-type="{kind}" {number} {more}>{shown}'

    error = 'office:string-value="" calcext:value-type="error"'
    rows = [
        [cell("string", name) for name in "abc"],
        [
            cell("float", 1, 'table:number-rows-spanned="2"'),
            cell("percentage", 0.5),
            cell("float", 3, 'table:style-name="s"'),
        ],
        ["<table:covered-table-cell/>", cell("string", "#REF!", error), cell("float", 4)],
        [
            cell("float", 9, 'table:number-columns-repeated="2"'),
            '<table:table-cell table:formula="of:=1"/>',
        ],
    ]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>"
        '<number:number-style style:name="n">'
        "<number:number/><number:text> kg</number:text></number:number-style>"
        '<style:style style:name="s" style:data-style-name="n"/>'
        "</office:automatic-styles><office:body>"
        f'<office:spreadsheet><table:table table:name="t">{body}</table:table></office:spreadsheet>'
        "</office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    table = read_table(
        zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})
    )
    assert [cells for _, cells in table.rows] == [
        ["1", "50%", "3 kg"],
        ["1", "#REF!", "4"],
        ["9", "9", "#UNSAVED!"],
    ]


def test_the_binary_format():
    def record(kind, layout="", *values, texts=()):
        data = struct.pack(f"<{layout}", *values)
        data += b"".join(struct.pack("<I", len(text)) + text.encode("utf-16-le") for text in texts)
        return (
            bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128])
            + bytes([len(data)])
            + data
        )

    def row(number, *cells):
        return record(0, "I13x", number) + b"".join(cells)

    styles = record(615, "I", 1) + record(44, "H", 164, texts=['0 "kg"']) + record(616)
    styles += record(47, "HH12x", 0, 10) + record(617, "I", 3)
    styles += b"".join(record(47, "HH12x", 0, code) for code in (0, 9, 164)) + record(618)
    sheet = record(129) + record(148, "4I", 0, 2, 0, 2) + record(145)
    sheet += row(0, *(record(6, "II", at, 0, texts=[name]) for at, name in enumerate("abc")))
    sheet += row(1, *(record(5, "IId", at, at, value) for at, value in enumerate([1, 0.5, 3])))
    sheet += row(2, record(3, "IIB", 1, 0, 0x17), record(5, "IId", 2, 0, 4))
    sheet += record(146) + record(176, "4I", 1, 2, 0, 0) + record(130)
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": '<Relationships><Relationship Id="r" Target="xl/workbook.bin" Type="http://'
        'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        "xl/_rels/workbook.bin.rels": '<R><Relationship Id="r" Target="worksheets/s.bin"/></R>',
        "xl/workbook.bin": record(156, "II", 0, 1, texts=["r", "t"]) + record(144) + record(132),
        "xl/styles.bin": styles,
        "xl/worksheets/s.bin": sheet,
    }
    rows = read_table(zipped(parts)).rows
    assert [cells for _, cells in rows] == [["1", "50%", "3 kg"], ["1", "#REF!", "4"]]
