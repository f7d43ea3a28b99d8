"""What the commands share: the layout of help, the reading options, and the record's blocks."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from typer import Option

from desuite.apps.common.groups import Outputs, Reading, grouped
from desuite.apps.common.program import exit_status, new_program
from desuite.apps.common.reading import reading_blocks
from desuite.apps.common.report import write_report
from desuite.apps.common.terminal import show
from desuite.datasets import Source, TableFormat, read_table

Kerf = Annotated[int, Option(help="The width of a cut.")]
program = new_program("saw", "Cut things.", "saw cut")
formats = []


@dataclass(frozen=True)
class Machine(Reading):
    heading: ClassVar[str] = "The machine"
    kerf: Kerf = 0


@program.command()
@grouped
def cut(*, outputs: Outputs, machine: Machine, speed: Kerf = 1) -> None:
    """Cut each of the bars that are listed in the file into the pieces that were ordered, and
    say how much is left over.

    This is not part of the summary.
    """
    formats.append(machine.format())


def test_help_has_whole_summaries_and_options_under_headings(capsys):
    exit_status(program, ["--help"])
    text = " ".join(capsys.readouterr().out.split())
    assert "were ordered, and say how much is left over. Example" in text
    exit_status(program, ["cut", "--help"])
    text = capsys.readouterr().out
    order = [
        "Options:",
        "--speed",
        "The machine:",
        "--kerf",
        "Output:",
        "--json",
        "file:",
        "--sheet",
    ]
    assert sorted(order, key=text.index) == order
    words = " ".join(text.split())
    assert "The width of a cut. The default is 1." in words
    assert "such as 5,7-9. It may be repeated." in words
    assert "[default" not in words


def test_the_reading_options_reach_the_format():
    options = "--header-row 2 --keep-rows 5 --keep-rows 7-9 --skip-rows 3 --no-row-names"
    exit_status(program, ["cut", *options.split(), "--no-fill-merged", "--errors-as-missing"])
    assert formats.pop() == TableFormat(
        header_row=2,
        keep_rows="5,7-9",
        skip_rows="3",
        row_names=False,
        fill_merged=False,
        errors_as_missing=True,
    )


def test_the_record_on_the_terminal_and_in_the_report(capsys, tmp_path):
    text = "Week 12\n<b>,Width (mm),Mass\nA,500,3 kg\nB,600,4 kg\nTotal,,7 kg\n"
    table = read_table(Source("t.csv", text.encode()))
    table.use(1, "width")
    table.use(2, "quantity")
    show(blocks := reading_blocks(table.reading()))
    assert capsys.readouterr().out.splitlines() == [
        "Read from t.csv: 2 rows, under the header in row 2",
        "  Width     Width (mm)",
        "  Quantity  Mass (kg)",
        "  Not used  <b>",
        "  Not data  row 1 (above the table); row 5 (a totals row)",
    ]
    write_report(tmp_path / "r.html", "", "", blocks)
    page = (tmp_path / "r.html").read_text()
    assert ("&lt;b&gt;" in page, "<b>" in page, "--header-row" in page) == (True, False, True)
    assert reading_blocks(None) == []


def test_the_record_of_a_large_table_stays_short(capsys):
    lines = [",".join(f"{name}{column}" for column in range(300)) for name in ("x", *[""] * 200)]
    table = read_table(Source("t", "\n".join(lines).encode()))
    for column in range(150):
        table.use(column, "input")
    for row in range(0, 200, 2):
        table.skip(row, f"reason {row // 50}")
    show(reading_blocks(table.reading()))
    text = capsys.readouterr().out
    assert "x7 and 142 more" in text
    assert len(text) < 600
