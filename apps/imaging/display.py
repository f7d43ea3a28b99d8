"""Outcomes for people: on the terminal, and as a report."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from ..common.blocks import Block, Details, Facts, Grid, Heading, Note, Picture
from ..common.terminal import show
from .job import Outcome, Record

Said = TypeVar("Said")

SCORES = {"otsu": "Between-class variance", "entropy": "Entropy", "gaussian": "Fit error"}


def publish(
    outcomes: list[Outcome],
    is_batch: bool,
    as_json: bool,
    summary: Path | None,
    objects: Path | None,
    report: Path | None,
) -> None:
    records = [record for outcome in outcomes for record in outcome.records]
    if not records and not is_batch:
        return
    is_list = is_batch or records[0]["page"] is not None
    blocks = [*(_overview(records) if is_list else _details(records[0])), *_readings(outcomes)]
    if records and not as_json:
        show(blocks)
    if summary or objects:
        from .tables import write_objects, write_summary

        for path, write in ((summary, write_summary), (objects, write_objects)):
            if path:
                write(path, outcomes)
    if report:
        _write_report(report, blocks, outcomes, is_batch)


def _write_report(path: Path, blocks: list[Block], outcomes: list[Outcome], is_batch: bool) -> None:
    from ..common.report import write_report

    blocks += [Note(f"Failed: {error}") for outcome in outcomes for error in outcome.errors]
    for outcome in outcomes:
        if is_batch and outcome.figure:
            blocks.append(Heading(outcome.name))
            blocks += _details(outcome.records[0]) if len(outcome.records) == 1 else ()
            blocks += outcome.reading
        if outcome.figure:
            blocks.append(Picture("Classes and histogram", outcome.figure, vector=False))
    subject = f"{len(outcomes)} images" if len(outcomes) > 1 else outcomes[0].name
    write_report(path, "Thresholds", subject, blocks)


def _details(record: Record) -> Iterator[Block]:
    facts = {"Prepared by": _steps(record)} if record["prepared"] else {}
    facts |= {
        _thresholds_name([record]): _thresholds(record),
        "Status": _status(record),
        SCORES[record["criterion"]]: _number(record["score"], ".8g"),
    }
    if record["method"] == "de" and record["gap"] is not None:
        facts["Gap to the exact optimum"] = f"{_percent(record['gap'])} of {record['bound']:.8g}"
    facts |= {"Uniformity": f"{record['uniformity']:.4f}", "PSNR": f"{record['psnr']:.2f} dB"}
    if record["left_out"]:
        facts["Left out"] = f"{record['left_out']:,} pixels"
    if record["objects"] is not None:
        facts["Objects"] = f"{record['objects']:,}"
    yield Facts(facts)

    classes = record["classes"]
    columns = {
        "Class": list(range(len(classes))),
        "From": [_number(each["low"]) for each in classes],
        "To": [_number(each["high"]) for each in classes],
        "Share": [f"{each['share']:.2%}" for each in classes],
        "Original mean" if record["prepared"] else "Mean": [
            _number(each["mean"]) for each in classes
        ],
        "Pixels": [_amount(each["pixels"]) for each in classes],
    }
    if record["size_unit"] != "pixels":
        columns[f"Size, {record['size_unit']}"] = [_amount(each["size"]) for each in classes]
    if record["objects"] is not None:
        columns["Objects"] = [_amount(each["objects"]) for each in classes]
    yield Grid("", list(columns), list(zip(*columns.values(), strict=True)), ">")
    if record["curves"]:
        rows = [(k, *map(_number, curve.values())) for k, curve in enumerate(record["curves"])]
        yield Grid("", ("Curve", "Weight", "Mean", "Sigma"), rows, ">")
    yield from map(Note, _notes(record))


def _overview(records: list[Record]) -> Iterator[Block]:
    if not records:
        return
    columns = {
        "Image": [_name(each) for each in records],
        "Status": [_status(each, is_brief=True) for each in records],
        _thresholds_name(records): [_thresholds(each) for each in records],
        "Shares": [" ".join(f"{k['share']:.1%}" for k in each["classes"]) for each in records],
        SCORES[records[0]["criterion"]]: [_number(each["score"], ".8g") for each in records],
        "Uniformity": [f"{each['uniformity']:.4f}" for each in records],
        "PSNR": [f"{each['psnr']:.2f}" for each in records],
    }
    if any(each["method"] == "de" and each["gap"] is not None for each in records):
        columns["Gap"] = ["" if each["gap"] is None else _percent(each["gap"]) for each in records]
    if any(each["left_out"] for each in records):
        columns["Left out"] = [f"{each['left_out']:,}" for each in records]
    if any(each["objects"] is not None for each in records):
        columns["Objects"] = [_amount(each["objects"]) for each in records]
    yield Grid("", list(columns), list(zip(*columns.values(), strict=True)), "<<<<")
    notes = [(f"Prepared by {_steps(each)}.", _name(each)) for each in records if each["prepared"]]
    notes += [(note, _name(each)) for each in records for note in _notes(each)]
    yield from (Note(f"{names}: {note}") for note, names in _grouped(notes))


def _steps(record: Record) -> str:
    return ", then ".join(record["prepared"])


def _notes(record: Record) -> list[str]:
    """Return a record's notes, but for the guesses that are shown with how it was read."""
    guesses = [] if record["grey"] == "histogram" else record["reading"]["guesses"]
    shown_below = [guess["message"] for guess in guesses]
    return [note for note in record["notes"] if note not in shown_below]


def _readings(outcomes: list[Outcome]) -> list[Block]:
    """Say how the files were read. In a batch, what many have in common is said once."""
    solved = [outcome for outcome in outcomes if outcome.records]
    if len(solved) <= 1:
        return solved[0].reading if solved else []
    said = [
        (line, outcome.name)
        for outcome in solved
        for block in outcome.reading
        if isinstance(block, Details)
        for line in block.lines
        if line[0] != "Series"
    ]
    lines = [
        (name, text if names.endswith(f" {len(solved) - 1} more") else f"{names}: {text}")
        for (name, text), names in _grouped(said)
    ]
    return [Details(f"Read from {len(solved)} images", sorted(lines, key=lambda line: line[0]))]


def _grouped(said: list[tuple[Said, str]]) -> Iterator[tuple[Said, str]]:
    """Yield each distinct thing that is said, with the first name it is said of and a count."""
    first = dict(reversed(said))
    for what, uses in Counter(what for what, _ in said).items():
        yield what, first[what] + (f" and {uses - 1} more" if uses > 1 else "")


def _name(record: Record) -> str:
    places = (f", {name} {record[name]}" for name in ("series", "page") if record[name])
    return record["image"] + "".join(places)


def _status(record: Record, is_brief: bool = False) -> str:
    if record["method"] == "none":
        count = len(record["classes"])
        return "one level" if count == 1 else f"{count} levels"
    spent = f", {record['evaluations']:,} evaluations" * bool(
        record["evaluations"] and not is_brief
    )
    return f"{record['status']} ({record['method']}{spent})"


def _thresholds_name(records: list[Record]) -> str:
    return "Thresholds" + " of the prepared image" * any(each["prepared"] for each in records)


def _thresholds(record: Record) -> str:
    """In full, since a rounded threshold could put its own level in the wrong class."""
    return " ".join(map(str, record["thresholds"])) or "none"


def _number(value: float, form: str = ".6g") -> str:
    if isinstance(value, int):
        return str(value)
    return "" if math.isnan(value) else format(value, form)


def _amount(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.3g}%"
