"""The templates and style sheets of this package. Users' text is escaped in every template."""

from functools import cache
from importlib.resources import files
from typing import Any


def resource(name: str) -> str:
    return files(__spec__.parent).joinpath(name).read_text(encoding="utf-8")


@cache
def template(name: str) -> Any:
    import jinja2

    return jinja2.Template(resource(name), autoescape=True, trim_blocks=True, lstrip_blocks=True)
