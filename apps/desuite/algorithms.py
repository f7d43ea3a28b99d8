"""`desuite algorithms`: the registry, and when to use each entry."""

import dataclasses
import inspect
from typing import Annotated, Any

from typer import Argument

from ..common import options
from ..common.blocks import Block, Facts, Grid, Note
from ..common.terminal import show, show_json


def algorithms(
    name: Annotated[
        str | None,
        Argument(metavar="[NAME]", help="Show the source and the parameters of this algorithm."),
    ] = None,
    json: options.Json = False,
) -> None:
    """List the algorithms, with a line on when to use each."""
    from ...core.registry import ALGORITHMS

    entries = [_entry(each) for each in (ALGORITHMS if name is None else [name])]
    if json:
        show_json({"algorithms": entries})
    elif name is None:
        show([Grid("", ("Name", "When to use"), [(e["name"], e["use"]) for e in entries], "<<")])
    else:
        show(_details(entries[0]))


def _entry(name: str) -> dict[str, Any]:
    from ...core.registry import resolve

    algorithm = resolve(name)
    return {
        "name": name.lower(),
        "class": type(algorithm).__name__,
        "use": algorithm.use,
        "source": _first_line(inspect.getmodule(algorithm)),
        "idea": _first_line(algorithm),
        "parameters": dataclasses.asdict(algorithm),
    }


def _details(entry: dict[str, Any]) -> list[Block]:
    facts = Facts(
        {
            "Name": entry["name"],
            "In Python": f"desuite.core.{entry['class']}",
            "Source": entry["source"],
            "Idea": entry["idea"],
            "When to use": entry["use"],
        }
    )
    rows = [(name, repr(value)) for name, value in entry["parameters"].items()]
    return [
        facts,
        Grid("", ("Parameter", "Default"), rows, "<<") if rows else Note("No parameters."),
    ]


def _first_line(documented: object) -> str:
    return (inspect.getdoc(documented) or "").partition("\n")[0]
