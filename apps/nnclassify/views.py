"""Results as blocks, for the terminal and the report."""

from collections import Counter
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ...nnclassify.scores import Scores
from ..common.blocks import Block, Facts, Grid, Note

if TYPE_CHECKING:
    from ...nnclassify import Dataset, Evaluation, Prediction, Training, Validation
    from ...nnclassify.assessment.evaluation import Performance
    from ...nnclassify.assessment.validation import Comparison

_METHODS = {
    "de": "DE ({}), no gradients",
    "de+gradient": "DE ({}), then a gradient polish",
    "exact": "L-BFGS on the convex loss, no DE",
}
_BASELINES = {
    "majority": "majority class",
    "logistic": "logistic regression",
    "mlp": "MLP",
    "trees": "boosted trees",
}
_MOST_COLUMNS = 30
_MOST_CLASSES = 25
_MOST_ROWS = 1000


def training_blocks(data: "Dataset", training: "Training", path: Path) -> list[Block]:
    proof = ", proved the least" if training.status == "optimal" else ""
    facts = {
        "Training accuracy": _percent(training.scores.accuracy),
        "Loss": f"{training.loss:.4f} ({training.settings.objective}{proof})",
        **_task(data, [training]),
    }
    if growth := training.growth:
        held = f"chosen on {growth.held_out_rows:,} held-out rows"
        how = (
            held if growth.held_out_rows else "chosen on the training rows, too few to hold any out"
        )
        what = "Width and decay" if training.settings.weight_decay is None else "Width"
        facts["Growth"] = f"{what} {how}; the decay is {growth.decay:.2g}"
    facts |= {
        "Evaluations": f"{training.evaluations:,} in {training.seconds:.1f} s",
        "Model": str(path),
    }
    notes = [Note("These figures are of the training rows. 'evaluate' measures on new ones.")]
    used = {feature.name for feature in training.model.features}
    if unused := [name for name in data.columns if name not in used]:
        notes.append(Note(f"Not used, as constant or with no repeated text: {', '.join(unused)}"))
    return [Facts(facts), *_class_grids(training.scores), *notes]


def evaluation_blocks(data: "Dataset", result: "Evaluation") -> list[Block]:
    ours = result.network
    spread = f"sd {100 * ours.accuracy_sd:.1f} over {len(ours.folds)} folds"
    facts = {
        "Accuracy": f"{_percent(ours.accuracy)} ({spread})",
        **_task(data, result.trainings),
    }
    rows = [_performance("this network", ours)]
    rows += [
        _performance(_BASELINES[name] + " (cut short by the time limit)" * each.cut_short, each)
        for name, each in result.baselines.items()
    ]
    columns = ["Classifier", "Accuracy", "SD", "Balanced", "F1", "Seconds", "Cost a row"]
    comparison = Grid("On the same folds", columns[: len(rows[0])], rows)
    return [Facts(facts), comparison, *_importance(result), *_class_grids(ours.pooled)]


def validation_blocks(result: "Validation") -> list[Block]:
    from ...nnclassify.exact.convex import MARGIN  # It loads SciPy, which predict does without.

    rows = [
        _comparison("cross-entropy", "L-BFGS", result.loss, ".7f"),
        _comparison("training errors", "MILP", result.errors, "g"),
    ]
    columns = ["Minimise", "Rows", "DE", "Exact", "Bound", "DE's excess", "Exact solver"]
    return [
        Grid("DE against exact solvers, with no hidden layer", columns, rows, "<>>>>><"),
        Note(
            "The bound on errors holds for every linear classifier with weights from -1 to 1 "
            f"whose right answers lead by {MARGIN:g}."
        ),
    ]


def prediction_facts(result: "Prediction", path: Path) -> Facts:
    counts = Counter(result.labels).most_common(_MOST_CLASSES)
    answers = ", ".join(f"{name} ({count:,})" for name, count in counts)
    return Facts({"Rows": f"{len(result.rows):,}", "Answers": answers, "Saved": str(path)})


def prediction_blocks(result: "Prediction") -> list[Block]:
    counts, sheet = Counter(result.labels), result.sheet()
    facts = {"Rows": f"{len(result.rows):,}"}
    blocks: list[Block] = [
        Facts(facts),
        Grid("Answers", ["Class", "Rows"], [[name, counts[name]] for name in result.classes]),
    ]
    if result.scores is not None:
        facts["Accuracy"] = _percent(result.scores.accuracy)
        blocks += _class_grids(result.scores)
    title = "Rows" if len(result.rows) <= _MOST_ROWS else f"The first {_MOST_ROWS:,} rows"
    words = 2 + len(result.kept)
    rows = [
        [*row[:words], *(f"{chance:.3f}" for chance in row[words:])]
        for row in islice(sheet.rows, _MOST_ROWS)
    ]
    return [*blocks, Grid(title, sheet.columns, rows, ">" + "<" * (words - 1))]


def right_answers(scores: Scores) -> str:
    total = int(scores.sizes.sum())
    return f"{total - scores.errors:,} of {total:,} are right ({_percent(scores.accuracy)})"


def _task(data: "Dataset", trainings: list["Training"]) -> dict[str, str]:
    training = max(trainings, key=lambda each: len(each.method))
    network, growth = training.model.network, training.growth
    shape = "-".join(map(str, (network.inputs, *network.hidden, network.outputs)))
    if growth and len(trainings) > 1:
        widths = sorted(sum(each.model.network.hidden) for each in trainings)
        shape = f"{widths[0]} to {widths[-1]} hidden units, by fold"
    elif growth and network.hidden:
        kinds = (f"{n} {kind}{'s' * (n > 1)}" for kind, n in growth.units.items() if n)
        shape += f" ({', '.join(kinds)})"
    return {
        "Label": f"{data.target} ({len(data.classes)} classes)",
        "Data": f"{len(data):,} rows, {len(data.columns):,} columns",
        "Network": f"{shape}, trained for {training.settings.objective}",
        "Method": _method(training),
    }


def _method(training: "Training") -> str:
    """Which method found which weights."""
    algorithm = training.settled["algorithm"]
    if training.growth is None:
        return _METHODS[training.method].format(algorithm)
    if training.model.network.hidden:
        text = f"hidden units by DE ({algorithm}), output layer by a convex solver (L-BFGS)"
    else:
        text = "a convex solver (L-BFGS); no hidden unit was kept"
    text += ", then a gradient polish" * ("gradient" in training.method)
    return text + "; DE then shifted the scores for the objective" * training.growth.aimed


def _importance(result: "Evaluation") -> list[Block]:
    if not result.importance:
        return []
    measure = result.importance_measure.replace("_", " ").replace("f1", "F1")
    heading, factor, style = f"Points of {measure} lost", 100, "z.1f"
    if measure == "cost":
        heading, factor, style = "Cost added to a row", 1, "z.3g"
    rows = [
        [name, format(factor * loss, style), format(factor * sd, style)]
        for name, loss, sd in result.importance[:_MOST_COLUMNS]
    ]
    note = "Columns that tell the same thing share the credit, so each may look unimportant."
    if (more := len(result.importance) - len(rows)) > 0:
        note += f" --json lists {more:,} more."
    return [Grid("When a column is shuffled", ["Column", heading, "SD"], rows), Note(note)]


def _performance(name: str, performance: "Performance") -> list[str]:
    pooled = performance.pooled
    return [
        name,
        _percent(performance.accuracy),
        f"{100 * performance.accuracy_sd:.1f}",
        _percent(pooled.balanced_accuracy),
        _percent(pooled.f1),
        f"{performance.seconds:.1f}",
        *([] if pooled.cost is None else [f"{pooled.cost:.4g}"]),
    ]


def _comparison(goal: str, solver: str, each: "Comparison", style: str) -> list[str]:
    figures = (each.de, each.exact, each.bound, each.excess)
    verdict = "proved optimal" if each.status == "optimal" else "no proof"
    shown = ["none" if figure is None else format(figure, style) for figure in figures]
    return [goal, f"{each.rows:,}", *shown, f"{solver}, {verdict}"]


def _class_grids(scores: Scores) -> list[Block]:
    shares = ("precision", "recall", "f1")
    rows = [
        [each["class"], f"{each['rows']:,}", *(_percent(each[key]) for key in shares)]
        for each in scores.by_class()
    ]
    by_class = Grid("By class", ["Class", "Rows", "Precision", "Recall", "F1"], rows)
    if len(scores.classes) > _MOST_CLASSES:
        return [by_class, Note("The confusion matrix is too wide to show; --json has it.")]
    counts = [[name, *row] for name, row in zip(scores.classes, scores.confusion, strict=True)]
    return [by_class, Grid("Confusion", ["True \\ predicted", *scores.classes], counts)]


def _percent(share: float) -> str:
    return f"{share:.1%}"
