"""The layout of --help: options under headings, and summaries that are never cut off."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from .options import OUTPUT, READING, SEARCH

_ORDER = {"Arguments": -2, "Options": -1, OUTPUT: 1, SEARCH: 2, READING: 3}
"""A command's own headings, in the order of their first options, stand at 0."""


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                heading = getattr(parameter, "rich_help_panel", None) or usual
                sections.setdefault(heading, []).append(record)
        for heading in sorted(sections, key=lambda heading: _ORDER.get(heading, 0)):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])


class Group(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        summaries = [
            (name, " ".join((command.short_help or command.help or "").split("\n\n")[0].split()))
            for name, command in self.commands.items()
            if not command.hidden
        ]
        with formatter.section("Commands"):
            formatter.write_dl(summaries)
