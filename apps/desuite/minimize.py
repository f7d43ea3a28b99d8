"""`desuite minimize`: the engine on a user's function or program."""

from typing import Annotated

from typer import Argument

from ..common.groups import Outputs, grouped
from .minimize_options import LongRunOptions, MinimizeOptions, ProblemOptions, ProgramOptions

EXAMPLES = (
    "desuite minimize model.py:cost --bounds -5:5 --dimension 10",
    "desuite minimize './simulate --rpm {rpm} --blades {n}' --bounds rpm=500:3000 \\",
    "    --bounds n=2:8 --integer n --eval-timeout 60 --workers 4 --checkpoint fan.ckpt",
    "desuite minimize './solver beam.inp' --template beam.inp.tpl --bounds h=0.01:1:log \\",
    "    --choice steel=S235,S355 --inequalities 2 --log beam.csv --report beam.html",
)


@grouped
def minimize(
    objective: Annotated[
        str,
        Argument(
            metavar="OBJECTIVE",
            help="Minimise this. It is FILE.py:FUNCTION, or a command in quotes whose output "
            "ends with the value.",
        ),
    ],
    problem: ProblemOptions,
    program: ProgramOptions,
    long_run: LongRunOptions,
    search: MinimizeOptions,
    outputs: Outputs,
) -> None:
    """Minimise a Python function or an external program."""
    from .minimize_run import run

    run(objective, problem, program, long_run, search, outputs)
