from contextlib import suppress
from decimal import Decimal

import numpy as np
import pytest

from desuite.core import InputError
from desuite.datasets import Sheet, write_table
from desuite.knapsack import read_problem, read_problems

VALUES, WEIGHTS, CAPACITIES = "10 7.5 6", "5 3 3\n1 2 2", "6 4"
GK = f"3 2\n{VALUES}\n{WEIGHTS}\n{CAPACITIES}\n"
GK_WITH_OPTIMUM = GK.replace("3 2", "3 2 13.5", 1)
MKNAP1 = f"2\n{GK_WITH_OPTIMUM}\n{GK.replace('3 2', '3 2 0', 1)}"
BARE_MKNAP2 = f"2 3\n{VALUES}\n{CAPACITIES} // capacities\n{WEIGHTS}\n\n13.5\n"
MKNAP2 = "Prose, with 48 numbers:\n2 28 // example\n" + "".join(
    f"+++++\n problem {name}.DAT\n+++++\n{BARE_MKNAP2}" for name in ("ONE01", "TWO")
)
TABLE = "Item,Value,kg,m3\na,10,5,1\nb,7.5,3,2\nc,6,3,2\n"
WITH_ROW = TABLE + "Capacity,,6,4\n"


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "in.txt"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def assert_is_the_example(problem):
    assert problem.values.tolist() == [10, Decimal("7.5"), 6]
    assert problem.weights.tolist() == [[5, 3, 3], [1, 2, 2]]
    assert problem.capacities.tolist() == [6, 4]


@pytest.mark.parametrize(
    ("text", "optima"),
    [
        (GK, [None]),
        (GK_WITH_OPTIMUM, [13.5]),
        (MKNAP1, [13.5, None]),
        (MKNAP1.replace("\n", " "), [13.5, None]),
        (BARE_MKNAP2, [13.5]),
        (MKNAP2, [13.5, 13.5]),
        (MKNAP2.replace("\n", "\r\n"), [13.5, 13.5]),
    ],
)
def test_or_library_layouts_are_detected(file, text, optima):
    problems = read_problems(file(text))
    assert [problem.known_optimum for problem in problems] == optima
    for problem in problems:
        assert_is_the_example(problem)


@pytest.mark.parametrize(("instance", "name"), [(1, "TWO"), ("0", "ONE01"), ("one1.dat", "ONE01")])
def test_choosing_an_instance(file, instance, name):
    assert read_problem(file(MKNAP2), instance=instance).name == name


@pytest.mark.parametrize(
    "text",
    [
        WITH_ROW,
        "Plan for 2027\n\n" + WITH_ROW,
        "ITEM;PROFIT (€);kg;m3;;\nLimit;;6;4\na;10;5;1\nb;7,5;3;2\n\nc;6;3;2\nTotal;23,5;11;5\n",
        "kg\tNote\tName\tm3\tValue\n5\tx\ta\t1\t10\n3\t\tb\t2\t7.5\n3\ty\tc\t2\t6\n6\t\tcapacity\t4\t0\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(file, text, encoding):
    problem = read_problem(file(text, encoding))
    assert_is_the_example(problem)
    assert (problem.items, problem.resources) == (("a", "b", "c"), ("kg", "m3"))


def test_a_workbook(tmp_path):
    rows = [("a", 10, 5, 1), ("b", 7.5, 3, 2), ("c", 6, 3, 2), ("Capacity", None, 6, 4)]
    notes = Sheet("Notes", ["About"], [["nothing"]])
    write_table(tmp_path / "in.xlsx", notes, Sheet("Items", ["Item", "Value", "kg", "m3"], rows))
    assert_is_the_example(read_problem(tmp_path / "in.xlsx"))


def test_given_capacities_override_and_a_column_without_one_is_noted(file):
    assert read_problem(file(WITH_ROW), capacities={"KG": "1.250"}).capacities.tolist() == [1.25, 4]
    problem = read_problem(file(TABLE), capacities={"m3": 4})
    assert problem.resources == ("m3",)
    assert "column 'kg': has no capacity" in problem.notes[0]


def test_long_numbers_keep_every_digit(file):
    problem = read_problem(file(WITH_ROW.replace("7.5", "7.500000000000000000001")))
    assert problem.values[1] == Decimal("7.500000000000000000001")


def test_an_item_may_be_named_budget(file):
    problem = read_problem(file(WITH_ROW.replace("b,", "Budget,")))
    assert problem.items == ("a", "Budget", "c")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            GK[:-3],
            {},
            "line 5: ends too soon: the row of capacities should be 2 numbers, and has 1",
        ),
        (GK_WITH_OPTIMUM[:-3], {}, "line 5: ends too soon"),
        (GK.replace("6 4", "6 -4"), {}, "line 5: the row of capacities: -4 is negative"),
        (MKNAP1.replace("7.5", "7,5"), {}, "instance 0, line 3: .* '7,5' is not a number"),
        (MKNAP1 + "9", {}, "line 13: '9' stands after the end"),
        (MKNAP2[:-6], {}, "instance TWO, line 20: ends too soon: the optimum"),
        (MKNAP2, {"instance": 2}, "no instance 2; it has 0 to 1, ONE01 to TWO"),
        (MKNAP2, {}, "holds 2 problems"),
        ("1\n900000 50 0\n1 2 3", {}, "more than 500,000 items"),
        ("2 2 5\n5 5 5 5 5 5 5 5".replace("\n", " "), {}, "give --layout"),
        (TABLE, {}, "no capacity is given"),
        (TABLE, {"capacities": {"kh": 1}}, "unknown column 'kh'"),
        (TABLE, {"capacities": {"kg": "1,250"}}, "1,250 is ambiguous"),
        (TABLE, {"capacities": {"kg": "2 m"}}, "in the unit of its column"),
        (TABLE, {"capacities": {"kg": -1}}, "the capacity of kg: -1 is negative"),
        (WITH_ROW.replace(",6,4", ",6,-4"), {}, "row 5, column 'm3': -4 is negative"),
        (WITH_ROW.replace(",6,4", ",six,4"), {}, "row 5, column 'kg': 'six' is not a number"),
        (WITH_ROW.replace("7.5,3", "7.5,"), {}, "row 3, column 'kg': the value is missing"),
        (WITH_ROW.replace(",6,4", ",6 m,4"), {}, "row 5, column 'kg': '6 m' is not in the unit"),
        (WITH_ROW + "Limit,,1,1\n", {}, "row 6: is a second row of capacities"),
        (WITH_ROW.replace("Value", "Gain"), {}, "--value-column"),
        (WITH_ROW.replace("Value,kg", "Profit,Revenue"), {}, "could be 'Profit' or 'Revenue'"),
    ],
)
def test_a_fault_is_named_with_its_place(file, text, options, message):
    with pytest.raises(InputError, match=message):
        read_problem(file(text), **options)


@pytest.mark.parametrize("text", [GK, MKNAP1, MKNAP2, WITH_ROW])
def test_damaged_files_are_read_or_refused(text, file):
    rng, answers = np.random.default_rng(1), 0
    pieces = [*'0 9-.,;e\n"#\0é', "1e999", "9" * 5000, "problem X\n", "capacity", "nan", ""]
    for _ in range(300):
        damaged = text
        for at, cut in rng.integers((len(text), 4), size=(rng.integers(1, 4), 2)):
            damaged = damaged[:at] + pieces[rng.integers(len(pieces))] + damaged[at + cut :]
        with suppress(InputError):
            for problem in read_problems(file(damaged)):
                assert problem.weights.shape == (len(problem.resources), len(problem.items))
                answers += 1
    assert 0 < answers < 500


def test_the_published_files(data):
    weing7 = read_problem(data / "knapsack/mknap2.txt", instance="WEING7")
    assert (weing7.weights.shape, weing7.known_optimum) == ((2, 105), 1_095_445)
    assert len(read_problems(data / "knapsack/mknapcb1.txt")) == 30
    assert read_problem(data / "knapsack/gk/gk02.dat").weights.shape == (25, 100)
