"""The work as the library judges it: the book that it makes, and the checker's word on its plan."""

from dataclasses import dataclass, field, replace
from typing import Any

from ....core.errors import InputError
from ....trimloss import OrderBook, Schedule, check_book, read_plan
from ....trimloss.book.placing import converted, place
from ....trimloss.reading.machine import as_json
from .drafts import Draft, PatternDraft, pattern_draft, record_of, with_proof
from .reading import Reading, read
from .work import Work


@dataclass(frozen=True)
class Checked:
    """A draft, checked against a book. It may leave orders unfilled."""

    patterns: list[PatternDraft]
    """As they are shown and numbered: in the book's unit, and each on one lot."""
    unit: str | None
    faults: list[str] = field(default_factory=list)
    schedule: Schedule | None = None
    """There is none if the plan has faults, or the orders cannot be read."""
    document: dict[str, Any] | None = None
    """The schedule's plan file."""


@dataclass(frozen=True)
class Review:
    work: Work
    reading: Reading
    plan: Checked | None

    @property
    def book(self) -> OrderBook:
        """The book, for what cannot be done without one."""
        if self.reading.book is None:
            raise InputError("the orders and the machine must be complete and free of faults first")
        return self.reading.book


def review(work: Work, last: Review | None = None) -> Review:
    """Judge a work. What it shares with the `last` one is not read again."""
    same = last and last.work.sheet is work.sheet and last.work.machine is work.machine
    reading = last.reading if last and same else read(work.sheet, work.machine)
    if work.plan is None:
        return Review(work, reading, None)
    if same and last and last.plan and _only_locks_differ(work, last):
        return Review(work, reading, replace(last.plan, patterns=work.plan["patterns"]))
    checked = check(reading, work.plan, work.last_plan)
    if checked.document and "cost" not in work.plan:  # It is new, and was made by hand.
        work = replace(work, plan=work.plan | record_of(checked.document))
    return Review(work, reading, checked)


def _only_locks_differ(work: Work, last: Review) -> bool:
    """Locks mean nothing to the checker, which takes a second over a large book."""

    def unlocked(draft: Draft) -> Draft:
        return draft | {"patterns": [each | {"locked": False} for each in draft["patterns"]]}

    if not (work.plan and last.work.plan and last.plan):
        return False
    shown = last.work.plan | {"patterns": last.plan.patterns, "unit": last.plan.unit}
    return work.last_plan is last.work.last_plan and unlocked(work.plan) == unlocked(shown)


def check(reading: Reading, draft: Draft, last: Draft | None = None) -> Checked:
    book, file = reading.book, read_plan(draft)
    if book is None:
        return Checked(draft["patterns"], draft["unit"])
    unit = book.machine.unit or draft["unit"]
    try:
        placed = place(book, file)
    except InputError as error:
        pairs = zip(draft["patterns"], file.entries, strict=True)
        patterns = [
            own | as_json(vars(converted(entry.pattern, file.unit, book.machine.unit)))
            for own, entry in pairs
        ]
        return Checked(patterns, unit, [str(error).removeprefix(f"{file.place}, ")])
    patterns = [
        pattern_draft(
            as_json(vars(pattern)) | {"job": book.jobs[job].name},
            draft["patterns"][number - 1]["locked"],
        )
        for number, job, pattern in placed
    ]
    faults, schedule = check_book(book, read_plan(patterns), partial=True)
    if schedule:
        schedule = with_proof(schedule, draft, reading.basis)
        schedule = replace(schedule, previous=read_plan(last) if last else None)
    return Checked(patterns, unit, faults, schedule, schedule and schedule.to_dict())
