"""Tables of items as people keep them: where the limits stand, and the columns of rules."""

from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

from desuite.core import InputError
from desuite.datasets import Source, TableFormat
from desuite.knapsack import read_problem

HEAD = "Project,NPV,Cost,Hours\n"
ITEMS = "Oven,95,40,21\nRoof,83,45,32\nSilo,71,12,37\n"
LIMITS = "Budget,,60,55\n"


def read(text, **options):
    return read_problem(Source("in.csv", text.encode()), **options)


def assert_is_the_example(problem, capacities=(60, 55)):
    assert (problem.items, problem.values.tolist()) == (("Oven", "Roof", "Silo"), [95, 83, 71])
    assert problem.capacities.tolist() == list(capacities)


def rules_of(problem):
    return [rule.describe(problem) for rule in problem.rules]


@pytest.mark.parametrize(
    "label",
    [
        *(
            "Capital available",
            "Total budget",
            "Max",
            "Limit per year",
            "RHS",
            "Usage limit",
            "Available (min)",
            "Truck capacity",
            "Verfügbar",
        ),
        *("Budget 2027 (approved by the board)", "Engineering capacity", "What we have", ""),
    ],
)
@pytest.mark.parametrize("order", ["{head}{items}{limits}", "{head}{limits}{items}"])
def test_limits_under_any_label(label, order):
    problem = read(order.format(head=HEAD, items=ITEMS, limits=f"{label},,60,55\n"))
    assert_is_the_example(problem)
    assert [row.reason for row in problem.reading.skipped_rows] == ["the limits"]


@pytest.mark.parametrize(
    "text",
    [
        "Available,,60,55\n" + HEAD + ITEMS,
        "Plan for 2027\n,Used,0,0\n,Funds we may spend,60,55\n\n" + HEAD + ITEMS,
        "Max hours,55\nBudget,60\n\n" + HEAD + ITEMS,
        "Budget,2027\n" + HEAD + ITEMS + LIMITS,
        HEAD + ITEMS + "\nBudget,60\nHours available,55\n",
        HEAD + ITEMS + "Budget,,60,\nStaff limit,,,55\n",
        HEAD + ITEMS + "Budget,0,60,55\n",
        HEAD + ITEMS + "Max,95,45,37\nMin,71,12,21\n" + LIMITS,
        HEAD + ITEMS + ",Available,60,55\n",
        HEAD + ITEMS + "Used,166,52,58\n,,<=,<=\n" + LIMITS + "Remaining,,8,-3\n",
        HEAD + "Oven,95,40,21\nRoof,83,45,32\nPlant,178,85,53\nSilo,71,12,37\n" + LIMITS,
        "No,Project,NPV,Cost,Hours\n1,Oven,95,40,21\n2,Roof,83,45,32\n3,Silo,71,12,37\n4,Limit,,60,55\n",
        ",Oven,Roof,Silo,Available\nNPV,95,83,71,\nCost,40,45,12,60\nHours,21,32,37,55\n",
        "Project,Oven,Roof,Silo,Used,,Limit\nCost,40,45,12,52,<=,60\nHours,21,32,37,58,<=,55\n"
        "NPV,95,83,71,166,,\n",
    ],
)
def test_layouts(text):
    assert_is_the_example(read(text))


@pytest.mark.parametrize("label", ["Total", "Our plan"])
def test_a_row_that_adds_up_the_chosen_items(label):
    rows = "Oven,95,40,21,1\nRoof,83,45,32,0\nSilo,71,12,37,1\n"
    text = f"Project,NPV,Cost,Hours,Take\n{rows}{label},166,52,58,\nBudget,,60,55,\n"
    assert_is_the_example(read(text))


def test_numbered_items_across_the_columns():
    problem = read("Project,1,2,3,Budget\nNPV,95,83,71,\nCost,40,45,12,60\nHours,21,32,37,55\n")
    assert (problem.items, problem.resources) == (("1", "2", "3"), ("Cost", "Hours"))


@pytest.mark.parametrize("name", ["Slack", "Capacity upgrade", "Used truck", "Max", "Budget"])
def test_an_item_with_a_value_stays_an_item(name):
    assert read(HEAD + ITEMS + f"{name},44,7,9\n" + LIMITS).items[-1] == name


def test_a_word_beside_an_item_does_not_make_it_the_limits():
    text = "Project,Driver,NPV,Cost\nOven,Capacity,95,40\nRoof,Safety,83,45\nSilo,Capacity,0,99\n"
    problem = read(text, capacities={"Cost": 60})
    assert (problem.values.tolist(), problem.capacities.tolist()) == ([95, 83, 0], [60])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Item,Status,Value,Cost\nOven,Available,95,40\nRoof,Available,,99\n", {}),
        ("Item,Status,Value,Cost\nOven,Available,95,40\n,Available,,99\n", {}),
        ("Item,Status,Value,Cost\nOven,Sold,95,40\nRoof,Available,,99\n", {}),
        (HEAD + ITEMS + "Capacity upgrade,,30,20\n", {"capacities": {"Cost": 60}}),
        (HEAD + ITEMS + "Crane,,90,90\n", {"capacities": {"Cost": 60}}),
        (HEAD + ITEMS + "Crane,,90,20\n", {}),
        (HEAD + "P1,95,40,21\nP2,83,45,32\nP3,,90,90\n", {}),
        (HEAD + ITEMS + "Budget software,,90,90\n" + LIMITS, {}),
    ],
)
def test_an_item_without_a_value_is_never_the_limits(text, options):
    with pytest.raises(InputError, match=r"the value is missing; .* --limits-row"):
        read(text, **options)


def test_options_override_the_guesses():
    assert_is_the_example(read(HEAD + ITEMS + "Ours,1,30,20\n", limits_row=5), (30, 20))
    kept = read(HEAD + ITEMS + "Used,44,7,9\n" + LIMITS, format=TableFormat(keep_rows="5"))
    assert kept.items[-1] == "Used"
    assert read(HEAD + ITEMS + LIMITS, ignore="Hours").resources == ("Cost",)
    with pytest.raises(InputError, match="no row 9"):
        read(HEAD + ITEMS + LIMITS, limits_row=9)


@pytest.mark.parametrize(
    ("text", "options", "capacity"),
    [
        ("Item,Value,Weight (kg)\na,9,400\nb,6,200\nCapacity (t),,0.7\n", {}, 700),
        ("Item,Value,Weight (kg)\na,9,400\nb,6,0.2 t\nCapacity,,0.7 t\n", {}, 700),
        ("Item,Value,kg\na,9,400\nb,6,200\n", {"capacities": {"kg": "0.7 t"}}, 700),
        ("Item,Value,Cost ($k)\na,9,400\nb,6,200\nBudget ($m),,0.7\n", {}, 700),
        ("Item,Value,Cost\na,9,$400\nb,6,$0.2K\n", {"capacities": {"Cost": "$0.7K"}}, 700),
        ('Item,Value,Cost\na,9,400\nb,6,200\nBudget,,"$1,700.50"\n', {}, Decimal("1700.5")),
    ],
)
def test_limits_in_another_unit_are_converted(text, options, capacity):
    problem = read(text, **options)
    assert (problem.weights.tolist(), problem.capacities[0]) == ([[400, 200]], capacity)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Item,Value,Volume (l)\na,9,400\nb,6,200\nCapacity (m3),,0.7\n", "not in the unit"),
        ("Item,Value,Cost\na,9,400\nb,6,200\nBudget,,$700K\n", "not in the unit"),
        (HEAD + ITEMS + "Limit,60\n", "does not say which column it limits"),
        (HEAD + ITEMS + "Budget,,60,#REF!\n", "row 5, column 'Hours': holds the error #REF!"),
        (HEAD + ITEMS + "Total,166,52,58\n" + LIMITS, "labelled 'Total'"),
        (HEAD + ITEMS + "Free lunch,44,,\n" + LIMITS, "row 5, .* --blank-amounts zero"),
        (HEAD + ITEMS.replace(",32", ",?") + LIMITS, "row 3, column 'Hours': the value is missing"),
        ("Item,NPV,Year 1\na,9,-40\nb,6,-20\nBudget,,50\n", "write costs as positive numbers"),
    ],
)
def test_what_a_file_leaves_open_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_blank_and_negative_amounts():
    text = HEAD + "Oven,95,40,\nRoof,83,-,32\nSilo,71,12,(37)\nBudget,,60,-5\n"
    problem = read(text)
    assert problem.weights.tolist() == [[40, 0, 12], [0, 32, -37]]
    assert problem.capacities.tolist() == [60, -5]
    assert sum("was taken as 0" in note for note in problem.notes) == 2
    with pytest.raises(InputError, match="the value is missing"):
        read(text, blank_amounts="refuse")


@pytest.mark.parametrize(("given", "capacity"), [("1", 100), ("100%", 100), ("80", 80)])
def test_a_limit_for_a_workbook_column_shown_in_per_cent(tmp_path, given, capacity):
    sheet = (book := openpyxl.Workbook()).active
    for row in (["Item", "Value", "Share"], ["a", 9, 0.7], ["b", 6, 0.4]):
        sheet.append(row)
        sheet.cell(sheet.max_row, 3).number_format = "0%"
    book.save(tmp_path / "in.xlsx")
    problem = read_problem(tmp_path / "in.xlsx", capacities={"Share": given})
    assert (problem.weights.tolist(), problem.capacities[0]) == ([[70, 40]], capacity)


@pytest.mark.parametrize(
    ("foot", "options"),
    [
        ("Budget,,60,\nMinimum,,,55\n", {}),
        ("Upper limit,,60,\nLower limit,,,55\n", {}),
        (",,<=,>=\n" + LIMITS, {}),
        ("Budget,,60,\n", {"at_least": {"hours": "55"}}),
    ],
)
def test_least_amounts(foot, options):
    problem = read(HEAD + ITEMS + foot, **options)
    assert_is_the_example(problem, (60, None))
    assert rules_of(problem) == ["Hours is at least 55"]


def with_column(heading, *cells):
    rows = zip(
        ("1,Oven,95,40", '2,"Roof, east and west",83,45', "3,Silo,71,12"), cells, strict=True
    )
    body = "".join(f'{row},"{cell}"\n' for row, cell in rows)
    return f"ID,Project,NPV,Cost,{heading}\n{body},Budget,,60,\n"


ROOF = "Roof, east and west"


@pytest.mark.parametrize("heading", ["Requires", "Depends on", "Prerequisite 1"])
@pytest.mark.parametrize("cell", [f"{ROOF}; silo", "2,3", "2 and Silo", "2 3", "2+3"])
def test_prerequisites_by_name_or_id(heading, cell):
    problem = read(with_column(heading, cell, "-", "none"))
    assert rules_of(problem) == [f"Oven requires {ROOF}", "Oven requires Silo"]


def test_the_other_columns_of_rules():
    assert rules_of(read(with_column("Excludes", "Silo", "", "Oven"))) == ["Oven excludes Silo"]
    assert read(with_column("Mandatory", "No", "x", "TRUE")).required == {1, 2}
    text = with_column("Stock", "3", "Any", "0")
    assert read(text, quantity_column="stock").quantities == (3, None, 0)
    (group,) = read(with_column("Site", "North", "", "north."), exactly_one_of="Site").rules
    assert (group.members, group.exactly) == ((0, 2), True)
    assert not read(with_column("Requires", "a permit", "", ""), ignore="Requires").rules


@pytest.mark.parametrize(
    ("column", "options", "message"),
    [
        (
            ("Requires", "Sillo", "", ""),
            {},
            "row 2, column 'Requires': .* mean 'Silo'.* --ignore 5",
        ),
        (("Depends on", "Silo", "Ovn", ""), {}, "row 3, .* unknown item 'Ovn'"),
        (("Requires", "2 or 3", "", ""), {}, "offers a choice"),
        (("Requires", "#REF!", "", ""), {}, "holds the error"),
        (("Excludes", "", "", "Silo"), {}, "row 4, .* excludes itself"),
        (("Mandatory", "", "maybe", ""), {}, "'maybe' is neither yes nor no"),
        (("Qty", "1", "", "2"), {"quantity_column": "Qty"}, "row 3, .* the quantity is missing"),
        (("Qty", "any", "1.5", "2"), {"quantity_column": 5}, "row 3, .* 1.5 is not a whole number"),
    ],
)
def test_a_rule_that_cannot_be_read_is_refused(column, options, message):
    with pytest.raises(InputError, match=message):
        read(with_column(*column), **options)


@pytest.mark.parametrize(
    ("column", "note"),
    [
        (("Max qty", "3", "any", "1"), "--quantity-column 'Max qty'"),
        (("Group", "a", "a", "b"), "--one-of Group"),
        (("Either", "a", "", "a"), "--one-of Either"),
        (("Needs", "a permit", "", ""), "was not understood"),
    ],
)
def test_a_column_that_looks_like_a_rule_gets_a_note(column, note):
    problem = read(with_column(*column))
    assert (problem.rules, problem.has_copies) == ((), False)
    assert [note in each for each in problem.notes] == [True]


def test_a_data_frame():
    columns = {"ID": [1, 2, 3], "NPV": [95, 83, 71], "Cost": [40, 45, 12]}
    frame = pd.DataFrame(columns | {"Requires": [3, None, None], "Mandatory": [False, True, False]})
    problem = read_problem(frame, capacities={"Cost": 60})
    assert (rules_of(problem), problem.required) == (["1 requires 3"], {1})
    assert problem.reading.rows == 3


def test_a_long_table():
    rows = "".join(f"item {at},{at % 97}.5,{at % 89 + 1},{at % 83 or ''}\n" for at in range(30_000))
    problem = read(HEAD + rows + "Budget,,60000,55000\n")
    assert (len(problem.items), problem.capacities.tolist()) == (30_000, [60_000, 55_000])
    assert (problem.values[83], *problem.weights[:, 83]) == (Decimal("83.5"), 84, 0)


@pytest.mark.parametrize("heading", ["Depends on", "Conflicts with", "Needs"])
@pytest.mark.parametrize("cell", ["Grid conection", "Grid connection; a permit"])
def test_the_only_link_of_a_column_is_not_lost_to_a_slip(heading, cell):
    rows = f"Item,Value,Cost,{heading}\nGrid connection,-5,1,\nSolar,9,2,{cell}\nBudget,,4,\n"
    with pytest.raises(InputError, match=r"row 3, .*unknown item"):
        read(rows)
