"""Outcomes as table files: the summary, and the objects."""

from collections.abc import Iterator
from pathlib import Path

from ...datasets import Sheet, write_table
from .job import Outcome, Record

SUMMARY = ("image", "page", "status", "method", "criterion", "score", "gap", "uniformity", "psnr")
OBJECTS = (
    *("image", "series", "frame", "page", "object", "class", "pixels", "size", "size_unit"),
    *("x", "y", "z", "x_scaled", "y_scaled", "z_scaled", "mean", "touches_edge"),
)


def write_summary(path: Path, outcomes: list[Outcome]) -> None:
    """Write a row for each image or page, and for each failure."""
    records = [record for outcome in outcomes for record in outcome.records]
    classes = range(max((len(each["classes"]) for each in records), default=0))
    columns = [*SUMMARY, "classes", *(f"threshold_{k}" for k in classes[1:])]
    columns += [f"{name}_{k}" for name in ("share", "mean") for k in classes]
    columns += ["left_out", "notes", "error", "series", "prepared", "size_unit"]
    columns += [f"{name}_{k}" for name in ("pixels", "size") for k in classes]
    if any(each["objects"] is not None for each in records):
        columns += ["objects", *(f"objects_{k}" for k in classes)]
    rows = []
    for outcome in outcomes:
        rows += map(_flattened, outcome.records)
        rows += [{"image": outcome.name, "error": error} for error in outcome.errors]
    write_table(path, Sheet("Thresholds", columns, [list(map(row.get, columns)) for row in rows]))


def write_objects(path: Path, outcomes: list[Outcome]) -> None:
    """Write a row for each object of each image, with the columns that any of them has."""
    tables = [
        ({name: record[name] for name in ("image", "series", "page") if record[name]}, table)
        for outcome in outcomes
        for record, table in zip(outcome.records, outcome.objects, strict=True)
        if table is not None
    ]
    used = {"image", *(name for place, table in tables for name in (*place, *table))}
    columns = [name for name in OBJECTS if name in used]

    def rows() -> Iterator[tuple[object, ...]]:
        for place, table in tables:
            count = len(table["object"])
            cells = (table[c].tolist() if c in table else [place.get(c)] * count for c in columns)
            yield from zip(*cells, strict=True)

    write_table(path, Sheet("Objects", columns, rows()))


def _flattened(record: Record) -> Record:
    row = record | {"classes": len(record["classes"]), "notes": " ".join(record["notes"])}
    row["prepared"] = ", then ".join(record["prepared"])
    row |= {f"threshold_{k}": each for k, each in enumerate(record["thresholds"], 1)}
    for k, each in enumerate(record["classes"]):
        row |= {f"{name}_{k}": value for name, value in each.items()}
    return row
