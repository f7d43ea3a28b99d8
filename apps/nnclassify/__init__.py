"""The `nnclassify` command. Subcommands load the library when they run, so --help is quick."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..common import options as common
from ..common.groups import Outputs, grouped
from ..common.program import examples, new_program, run
from .options import Columns, Data, Design, Effort, WeightDecay

program = new_program(
    "nnclassify",
    "Train classifiers for tables by differential evolution, and see how good they are.",
    "nnclassify evaluate uci:iris",
    "nnclassify train patients.csv --target outcome -o model.json",
    "nnclassify predict model.json new-patients.csv",
)


@program.command(
    epilog=examples(
        "nnclassify train uci:wine -o wine.json",
        "nnclassify train loans.xlsx --target repaid --objective f1 -o model.json",
    )
)
@grouped
def train(
    source: Data,
    output: Annotated[
        Path, Option("-o", "--output", metavar="MODEL", help="Save the model in this file.")
    ],
    columns: Columns,
    design: Design,
    effort: Effort,
    outputs: Outputs,
    workers: common.Workers = -1,
) -> None:
    """Train a network on all the rows, and save it.

    Ctrl-C ends the search and saves the best network so far.
    """
    from . import commands

    commands.train(source, columns, design, effort, outputs, output, workers)


@program.command(
    epilog=examples(
        "nnclassify predict wine.json uci:wine",
        "nnclassify predict model.json applicants.csv --keep id -o answers.xlsx",
    )
)
@grouped
def predict(
    model: Annotated[
        str,
        Argument(metavar="MODEL", help="Use the model that 'nnclassify train' saved in this file."),
    ],
    source: Data,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="Save the answers as .csv or .xlsx."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        Option(metavar="COL", help="Carry this column, such as an id, to the answers."),
    ] = None,
    json: common.Json = False,
    report: common.Report = None,
) -> None:
    """Give each row a class and probabilities, as CSV. Columns are matched by name."""
    from . import commands

    commands.predict(model, source, output, keep or [], Outputs(json=json, report=report))


@program.command(
    epilog=examples(
        "nnclassify evaluate uci:iris --report iris.html",
        "nnclassify evaluate patients.csv --target outcome --importance --plot columns.png",
    )
)
@grouped
def evaluate(
    source: Data,
    columns: Columns,
    design: Design,
    effort: Effort,
    outputs: Outputs,
    folds: Annotated[
        int,
        Option(
            min=2,
            metavar="K",
            help="Split the rows into this many folds, each of which is held out once.",
        ),
    ] = 10,
    fold_seed: Annotated[
        int, Option(min=0, max=2**32 - 1, metavar="N", help="Split the rows with this seed.")
    ] = 0,
    baselines: Annotated[
        bool,
        Option(
            help="Compare with the majority class, logistic regression, scikit-learn's MLP and "
            "boosted trees. This is done by default."
        ),
    ] = True,
    importance: Annotated[
        bool,
        Option(
            "--importance",
            help="Rank the columns by how much the score falls when each is shuffled.",
        ),
    ] = False,
    workers: common.Workers = -1,
    scheduler: common.Scheduler = None,
) -> None:
    """Measure accuracy on held-out rows, by stratified folds, beside the usual classifiers.

    --max-evals is for each fold. --time-limit is for all folds, and for the other classifiers too.
    """
    from . import commands

    plan = {"folds": folds, "fold_seed": fold_seed, "baselines": baselines}
    plan |= {"importance": importance}
    commands.evaluate(source, columns, design, effort, outputs, plan, workers, scheduler)


@program.command(epilog=examples("nnclassify validate uci:iris --seed 1"))
@grouped
def validate(
    source: Data,
    columns: Columns,
    effort: Effort,
    rows: Annotated[
        int, Option(min=2, metavar="N", help="Give the MILP a sample of this many rows.")
    ] = 60,
    weight_decay: WeightDecay = None,
    json: common.Json = False,
    report: common.Report = None,
) -> None:
    """Compare DE with exact solvers, on a network with no hidden layer.

    DE's loss stands beside the convex optimum, and its training errors on a sample beside the
    fewest that a MILP proves. The time limit is 60 s by default.
    """
    from . import commands

    commands.validate(
        source, columns, effort, Outputs(json=json, report=report), rows, weight_decay
    )


@program.command(epilog=examples("nnclassify datasets", "nnclassify datasets liver"))
def datasets(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Show this set in detail.")] = None,
    json: common.Json = False,
) -> None:
    """List the UCI data sets that can be named as uci:NAME."""
    from .catalogue import show_catalogue

    show_catalogue(name, json)


def main() -> None:
    run(program)
