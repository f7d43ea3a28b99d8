"""Every exported name says what it takes, gives and raises, and the API reference shows it."""

import inspect
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

REFERENCE = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "docs/reference.py")))
pytestmark = pytest.mark.filterwarnings("ignore:Error parsing type annotation")
BUGS = {"AssertionError", "NotImplementedError", "RuntimeError"}
"""These report a fault in the code, and are no part of what a caller is promised."""


def listed(docstring, *sections):
    """The names that begin the entries of some sections of a docstring in Google's style."""
    bodies = re.findall(rf"^(?:{'|'.join(sections)}):\n((?: +.*\n?|\n)+)", docstring, re.M)
    heads = re.findall(r"^    ([\w*]+(?:, [\w*]+)*): \S", "".join(bodies), re.M)
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


def arguments(function):
    return {name for name in function.signature.parameters if name not in ("self", "cls")}


def lacks_of_function(function):
    text, given = function.docstring, arguments(function)
    yield from (f"argument {name}" for name in given - listed(text, "Args"))
    yield from (f"{name} is no argument" for name in listed(text, "Args") - given)
    gives = function.signature.return_annotation not in (None, type(None))
    if gives and not re.search(r"\A(Return|Yield)|^(Returns|Yields):", text, re.M):
        yield "its result"
    raised = set(re.findall(r"^ +raise ([A-Z]\w+)", function.source, re.M))
    yield from (f"error {name}" for name in raised - BUGS - listed(text, "Raises"))


def lacks_of_class(kind):
    texts = [inspect.getdoc(base) or "" for base in kind.obj.__mro__]
    constructor = kind.members.get("__init__")
    if constructor and constructor.taken_from[0].startswith("desuite"):
        described = listed("\n".join([*texts, constructor.docstring]), "Args", "Attributes")
        described |= {name for name, member in kind.members.items() if member.docstring}
        public = {name for name in arguments(constructor) if not name.startswith("_")}
        yield from (f"argument {name}" for name in public - described)
    for member in kind.own_members:
        declared = sum(member.name in vars(base) for base in kind.obj.__mro__)
        overrides = declared > 1 and member.docstring  # Its base class gives the contract.
        if member is not constructor and not overrides:
            yield from (f"{member.name}: {lack}" for lack in lacks(member))


def lacks(export):
    """What the docstring of a function, class, property or constant fails to give."""
    if not export.docstring:
        yield "a docstring"
    elif export.kind == "function":
        yield from lacks_of_function(export)
    elif export.kind == "class":
        yield from lacks_of_class(export)


@pytest.mark.parametrize("package", REFERENCE.STUBS)
def test_every_export_gives_its_arguments_result_and_errors(package):
    exports = REFERENCE.page_of(package).members.values()
    assert [f"{each.name}: {lack}" for each in exports for lack in lacks(each)] == []


def test_a_docstring_that_leaves_things_out_is_noticed():
    def halve(number, places) -> float:
        """Halve a number.

        Args:
            number: Any number.
            digits: This is no argument.
        """
        raise ValueError(number, places)

    function = REFERENCE.pdoc.doc.Function(__name__, "halve", halve, (__name__, "halve"))
    expected = ["argument places", "digits is no argument", "its result", "error ValueError"]
    assert list(lacks(function)) == expected


def test_the_reference_shows_every_export(tmp_path):
    REFERENCE.build(tmp_path)
    pages = {
        package: (tmp_path / f"{package.replace('.', '/')}.html").read_text("utf-8")
        for package in REFERENCE.STUBS
    }
    for package, page in pages.items():
        exports = REFERENCE.import_module(package).__all__
        assert [name for name in exports if f'<section id="{name}">' not in page] == []
    assert 'id="Schedule.reels"' in pages["desuite.trimloss"]  # Its base class is not exported.
    assert [package for package, page in pages.items() if "_SupportsArray" in page] == []
