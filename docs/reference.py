"""Build the API reference from the docstrings, with pdoc: python docs/reference.py [FOLDER]

pdoc's own command would leave out part of what the packages offer, since their names load on first
use and are defined in modules that have no page. This script fills that in before pdoc renders.
"""

import ast
import sys
import warnings
from collections import ChainMap
from collections.abc import Mapping
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from textwrap import dedent
from typing import Any

import pdoc
from pdoc.doc import Class, Doc, Function, Module, Variable
from pdoc.doc_ast import walk_tree

ROOT = Path(__file__).parents[1]
STUBS = {
    ".".join(["desuite", *stub.parent.relative_to(ROOT).parts]): stub
    for pattern in ("*/__init__.pyi", "*/*/__init__.pyi")
    for stub in sorted(ROOT.glob(pattern))
}
"""Each public package, with the file that lists its exports."""
LONG_TYPE = 70
"""A type of more characters than this is shown as it is written, and so loses its links."""


def page_of(package: str) -> Module:
    """Return pdoc's description of a package, with every export and its public members."""
    module = import_module(package)
    vars(module).update({name: getattr(module, name) for name in module.__all__})
    page = Module.from_name(package)
    classes = [each.obj for each in page.classes]
    for line in ast.parse(STUBS[package].read_text("utf-8")).body:
        if isinstance(line, ast.ImportFrom):
            export = page.members[line.names[0].name]
            if isinstance(export, Class):
                bases = [base for base in export.obj.__mro__[1:] if base in classes]
                members = export.members.values()
                export.own_members = [each for each in members if is_shown(each, bases)]
            elif export.kind == "variable":
                home = Module.from_name(f"{package}.{line.module}")
                export.docstring = home.members[export.name].docstring
    return page


def is_shown(member: Doc, exported_bases: list[type]) -> bool:
    """Say whether a member of a class, its own or inherited, gets an entry on the page."""
    if member.name == "__init__":
        return True
    if member.name.startswith("_") or not member.taken_from[0].startswith("desuite"):
        return False
    if member.kind == "function" and not member.obj.__module__.startswith("desuite"):
        return False  # scikit-learn adds such methods to an estimator.
    if any(hasattr(base, member.name) for base in exported_bases):
        return False  # The base class has the entry.
    # A plain attribute without a docstring is described in that of its class.
    return bool(member.docstring or member.source)


class Written(str):
    """The source text of a type, which pdoc shows without quotes."""

    def __repr__(self) -> str:
        return self.strip("'")


def shorten_types(entry: Doc, fields: Mapping[str, Any]) -> None:
    """Show long types as they are written. Expanded, an alias such as ArrayLike fills lines."""
    written = {name: text for name, text in fields.items() if isinstance(text, str)}
    for node in ast.parse(dedent(entry.source)).body:
        if isinstance(node, ast.FunctionDef):
            arguments = (each for each in ast.walk(node.args) if isinstance(each, ast.arg))
            types = {each.arg: each.annotation for each in arguments} | {entry.name: node.returns}
            written |= {name: ast.unparse(kind) for name, kind in types.items() if kind}

    def shown(name: str, kind: Any) -> Any:
        return Written(written[name]) if name in written and len(str(kind)) > LONG_TYPE else kind

    if isinstance(entry, Variable):
        entry.annotation = shown(entry.name, entry.annotation)
    elif isinstance(entry, Function):
        old = entry.signature
        entry.signature = old.replace(
            parameters=[
                each.replace(annotation=shown(name, each.annotation))
                for name, each in old.parameters.items()
            ],
            return_annotation=shown(entry.name, old.return_annotation),
        )


def build(folder: Path) -> None:
    """Write the pages into a folder."""
    # Types that are imported only for type checking are shown by name, which is all that we want.
    warnings.filterwarnings("ignore", "Error parsing type annotation")
    for package in STUBS:
        page = page_of(package)
        for function in page.functions:
            shorten_types(function, {})
        for kind in page.classes:
            fields = ChainMap(*(walk_tree(base).annotations for base in kind.obj.__mro__))
            for member in kind.own_members:
                shorten_types(member, fields)
    pdoc.render.configure(
        docformat="google", footer_text=f"desuite {version('desuite')}", show_source=False
    )
    pdoc.pdoc(*STUBS, output_directory=folder)


if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "reference"
    build(target)
    print(f"The reference is at {target / 'index.html'}")
