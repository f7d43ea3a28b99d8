"""The library's messages, with the page's controls in place of the command's options."""

import re

from .machine_form import FIELDS
from .sheet import ORDERS_FILE

_MENU = "the menu above its column"
_REWORDINGS = {
    rf"{re.escape(ORDERS_FILE)}(, |: )|^the plan(, |: )": "",
    r"; if not so, give .*|; --sheet chooses another": "",
    r"; if it is data, give --keep-rows.*": "; switch it on if it is an order",
    r"name it with --(\w+-column|column COL=\w+)": f"choose it in {_MENU}",
    r"give --ignore (\d+)": r"set column \1 to “Not used”",
    r'with --column-unit "?[^"=]+=([^"\s]+)"?': r"with the unit “\1”",
    r", such as --column-unit .*(?= \()": " in the menus above the columns",
    r"give --column-unit.*": f"choose the unit in {_MENU}",
    r",? or give --errors-as-missing": "",
    r"with --decimal (point|comma)": r"with a decimal \1",
    r"(?<=comma; )say which is meant": "choose the decimal mark above the table",
    r"(?<=”; )say which is meant": f"choose the unit in {_MENU}",
    r"all but the parent's weight may be columns too": "give them under Machine, or as columns",
    r"keep others with --keep-patterns": "unlock or change that pattern",
    r"the kept patterns": "the locked patterns",
    r"choose one with --sheet": "choose one",
    r"--charset": "the encoding",
    r"--header-row": "the row of headings",
    r" \(--[a-z, -]+\)": "",
    **{
        rf"--{name.replace('_', '-')}\b": f"“{field.label}” under Machine"
        for name, field in FIELDS.items()
    },
}


def worded(message: str) -> str:
    """A message as a sentence for the page."""
    for option, control in _REWORDINGS.items():
        message = re.sub(option, control, message)
    if message and not re.match(r"\S*\.\w", message):  # A file's name keeps its case.
        message = message[0].upper() + message[1:]
    return message + "." * (not message.endswith((".", "?")) and bool(message))
