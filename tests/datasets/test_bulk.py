"""The quick way through a large file gives what the usual steps give."""

import random
import re
import subprocess
import sys

import pytest

from desuite.core import InputError
from desuite.datasets import Source, TableFormat, read_table
from desuite.datasets.tables import bulk, cells, columns, figures, read, text_store
from desuite.datasets.tables import format as limits

rng = random.Random(0)
COUNTS = [rng.randint(1, 900) for _ in range(200)]
LINES = [f"p{at},{rng.gauss(0, 99):.4f},{n},{rng.choice('ab')}\n" for at, n in enumerate(COUNTS)]
HEADER = "id,x,n,kind\n"
CLEAN = HEADER + "".join(LINES)


def late(*lines):
    """The clean file with lines put where neither its head nor its tail shows them."""
    return HEADER + "".join([*LINES[:150], *lines, *LINES[150:]])


REGULAR = {
    "clean": CLEAN,
    "no header": "".join(LINES).rstrip(),
    "windows": "\ufeff" + CLEAN.replace("\n", "\r\n").replace(",a", ",ä"),
    "old mac": CLEAN.replace("\n", "\r"),
    "code page": CLEAN.replace(",a", ",ä").encode("cp1252"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", "  "),
    "margins": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "titles and totals": f"Week 12\n\n{CLEAN}Total,,{sum(COUNTS)},\n\nPrinted by Ann\n",
    "row names": "x,n,kind\n" + "".join('"' + line.replace(",", '",', 1) for line in LINES),
    "remarks": late("\n", ",,,\n", "# a comment, with a comma\n", "---,--,-,-\n", HEADER),
    "gaps": late("q,,NA,\n", "r,?,-,NA\n", "s,#N/A,3,None\n"),
    "quotes": late('"a, b","1.5", 7 , b \n', "'=A1,1,2,\u200ba\n"),
    "words": late("q,abc,True,a\n"),
    "errors": late("q,#REF!,1,#REF!\n"),
    "infinity": late("q,inf,1e999,a\n"),
    "units": late("q,5 kg,(12),a\n"),
    "a doubtful mark": late("q,1,1.250,a\n"),
    "a doubtful mark among semicolons": late("q,1,1.250,a\n")
    .replace(",", ";")
    .replace(";1.250", ";1,250"),
    "a subtotal": late(f"North,,{sum(COUNTS[:150])},\n"),
}
IRREGULAR = {
    "a long row": late("q,1,250,3,a\n"),
    "a short row": late("q,1.5\n"),
    "a cell of two lines": late('"q\nr",1,2,a\n'),
    "an open quote": late('"q,1,2,a\n'),
    "a padded blank row": late('"","","",""\n'),
    "arff": "@relation r\n@attribute a real\n@data\n" + "1\n" * 200,
}


def attempt(function, *arguments):
    try:
        return str(list(function(*arguments)))
    except InputError as error:
        return str(error)


def everything(content, format):
    source = Source("t", content.encode() if isinstance(content, str) else content)
    try:
        table = read_table(source, format)
    except InputError as error:
        return False, str(error)
    seen = [table.names, table.row_numbers, list(table.rows), table.titles]
    for part in (table, table.take(range(140, 160)).take([12, 3, 10])):
        for column in range(len(table.names)):
            reads = part.floats, part.texts, part.labels, part.non_numbers, part.unreadable
            reads += part.decimals, part.measures
            seen += [part.is_numeric(column), *(attempt(each, column) for each in reads)]
    return not isinstance(table.rows, list), [*seen, sorted(table.notes), table.reading()]


@pytest.mark.parametrize(
    ("kind", "format"),
    [
        *((kind, None) for kind in REGULAR | IRREGULAR),
        ("clean", TableFormat(skip_rows="3,150-152,201")),
        ("errors", TableFormat(errors_as_missing=True)),
        ("a subtotal", TableFormat(keep_rows="all", header_row=2)),
        ("a doubtful mark", TableFormat(decimal="point")),
    ],
)
def test_both_ways_agree(monkeypatch, kind, format):
    content = (REGULAR | IRREGULAR)[kind]
    was_quick, usual = everything(content, format)
    assert not was_quick
    monkeypatch.setattr(read, "_BULK_BYTES", 0)
    monkeypatch.setattr(text_store, "_CHUNK_CELLS", 0)
    monkeypatch.setattr(text_store, "_FEWEST_CHUNK_ROWS", 75)
    assert everything(content, format) == (kind in REGULAR, usual)


@pytest.mark.parametrize("kind", REGULAR)
@pytest.mark.parametrize("bulk_bytes", [0, 10**9])
def test_bare_numbers_are_read_as_any_others_are(monkeypatch, kind, bulk_bytes):
    monkeypatch.setattr(read, "_BULK_BYTES", bulk_bytes)
    quickly = everything(REGULAR[kind], None)
    monkeypatch.setattr(figures, "_bare_decimals", lambda *_: None)
    monkeypatch.setattr(cells, "_EVIDENT", re.compile("(?!)"))
    monkeypatch.setattr(columns, "_FEW_ROWS", 0)
    assert everything(REGULAR[kind], None) == quickly


def test_only_a_regular_file_may_pass_the_usual_limit(monkeypatch):
    monkeypatch.setattr(read, "_BULK_BYTES", 0)
    monkeypatch.setattr(limits, "MAX_CELLS", 600)
    monkeypatch.setattr(bulk, "MAX_CELLS", 600)
    assert len(read_table(Source("t", CLEAN.encode()))) == 200
    for kind, cause in (("a long row", "has 5 cells"), ("a short row", "ends early")):
        with pytest.raises(InputError, match=f"more than 600 cells .* row 152 {cause}"):
            read_table(Source("t", IRREGULAR[kind].encode()))
    monkeypatch.setattr(limits, "MAX_BULK_CELLS", 799)
    with pytest.raises(InputError, match="more than 799 cells"):
        read_table(Source("t", CLEAN.encode()))


def test_a_small_file_does_not_load_pandas():
    script = (
        "import sys; from desuite.datasets import Source, read_table;"
        "read_table(Source('t', b'a,b\\n1,2\\n3,5\\n')).floats(0); print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
