"""What makes five programs one product: help, version, errors and exit status."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer

from ...core.clock import WALL
from ...core.errors import InputError
from . import timing
from .help import Command, Group
from .terminal import say

NO_ANSWER = 1
BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


class _Program(typer.Typer):
    def command(self, *arguments: Any, **settings: Any) -> Any:
        return super().command(*arguments, **{"cls": Command} | settings)


def new_program(name: str, purpose: str, *commands: str) -> typer.Typer:
    """A program with subcommands, whose help ends with example `commands`."""
    program = _Program(
        name=name,
        cls=Group,
        help=purpose,
        epilog=examples(*commands),
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )

    def show_version(asked: bool) -> None:
        if asked:
            from importlib.metadata import version

            print(name, version("desuite"))
            raise typer.Exit

    option = typer.Option("--version", callback=show_version, help="Show the version and exit.")

    @program.callback()
    def options(_: Annotated[bool, option] = False) -> None:
        pass

    return program


def examples(*commands: str) -> str:
    """An epilog for a command's help."""
    return "\b\nExample:\n" + "\n".join(f"  {command}" for command in commands)


def exit_status(program: typer.Typer, arguments: Sequence[str] | None = None) -> int:
    """Run a program. Bad input becomes one line on standard error, never a traceback."""
    timing.begin()
    name = program.info.name
    WALL.on_pause[:] = [_announce_compilation]
    command = typer.main.get_command(program)
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        with command.make_context(name, list(arguments or ["--help"])) as context:
            command.invoke(context)
        return 0
    except typer.Exit as request:
        return request.exit_code
    except typer.TyperException as error:
        say(f"{name}: {error.format_message()} See '{name} --help'.")
    except InputError as error:
        say(f"{name}: {error}")
    except BrokenPipeError:
        raise
    except OSError as error:
        say(f"{name}: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
    except MemoryError:
        say(f"{name}: the input is too large for the memory at hand")
    except KeyboardInterrupt:
        say(f"{name}: interrupted")
        return INTERRUPTED
    finally:
        WALL.on_pause.clear()
    return BAD_INPUT


def run(program: typer.Typer) -> NoReturn:
    """The entry point of a command."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # an order's name may not fit the locale
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # at the usual 700, collections add a fifth to the imports
    # Idle threads of BLAS would spin for 2 ** 26 cycles once it loads, and slow the other imports.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    try:
        status = exit_status(program)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = PIPE_CLOSED
    gc.freeze()  # or the interpreter spends half a second sweeping up numba on its way out
    sys.exit(status)


def _announce_compilation() -> None:
    WALL.on_pause.clear()
    say("Compiling for this machine; this is done once, and is not charged to the time limit.")
