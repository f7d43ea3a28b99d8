"""The layout of --help: options under headings, in whole sentences, with no summary cut off."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from .options import OUTPUT, READING, SEARCH

_ORDER = {"Arguments": -2, "Options": -1, OUTPUT: 1, SEARCH: 2, READING: 3}
"""A command's own headings, in the order of their first options, stand at 0."""


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(each.metavar or "" for each in self.params if _is_argument(each))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for each in self.get_params(ctx):
            if record := each.get_help_record(ctx):
                usual = "Arguments" if _is_argument(each) else "Options"
                heading = getattr(each, "rich_help_panel", None) or usual
                name = each.metavar if _is_argument(each) else record[0]
                sections.setdefault(heading, []).append((name or "", _explanation(each)))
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


def _is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def _explanation(parameter: Any) -> str:
    """Return the help, with what Typer would put in brackets after it as sentences."""
    sentences = [parameter.help]
    if not _is_argument(parameter):
        if parameter.required:
            sentences.append("This option is required.")
        if parameter.multiple:
            sentences.append("It may be repeated.")
        if parameter.show_default and not parameter.is_flag and parameter.default is not None:
            sentences.append(f"The default is {parameter.default}.")
    return " ".join(filter(None, sentences))
