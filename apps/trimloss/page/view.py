"""What the browser is told, as JSON types. It draws this, and judges nothing itself."""

import re
from collections import Counter
from decimal import Decimal
from typing import Any

from ....trimloss import ROLES, Job, OrderBook
from ....trimloss.output.reels import TINTS
from ....trimloss.reading.machine import as_json
from ....trimloss.reading.units import GRAMS, MILLIMETRES, PIECES, PLAN_UNITS
from .drafts import FIGURES
from .exports import command
from .limits import MOST_BYTES, MOST_ORDERS
from .machine_form import FIELDS
from .review import Checked, Review
from .sheet import FIRST_ROW, OrderSheet
from .wording import worded

_LENGTHS, _WEIGHTS = list(MILLIMETRES), list(GRAMS)
_AMOUNTS = [PIECES, *_WEIGHTS, "m", "km", "ft"]
_UNITS = {
    **dict.fromkeys(("width", "diameter", "core", "roll length", "running length"), _LENGTHS),
    **dict.fromkeys(("quantity", "least", "most"), _AMOUNTS),
    **dict.fromkeys(("weight", "roll weight"), _WEIGHTS),
    **dict.fromkeys(("tolerance", "underrun", "overrun"), ("%", "fraction")),
    "thickness": ["mm", "um", "mil", "in"],
    "grammage": ["gsm", "lb/1000ft2"],
    "density": ["kg/m3", "g/cm3", "lb/in3"],
    "due": ["dmy", "mdy"],
}
"""The units that the menu of a column offers, by its role."""
_OF_A_PLAN = (*FIGURES, "status", "scope", "method", "bound", "gap", "orders", "left", "changes")

SETUP = {
    "roles": ROLES,
    "units": _UNITS,
    "planUnits": PLAN_UNITS,
    "fields": {name: field._asdict() for name, field in FIELDS.items()},
    "tints": TINTS,
    "firstRow": FIRST_ROW,
    "mostBytes": MOST_BYTES,
    "mostOrders": MOST_ORDERS,
}
"""What never changes."""


def work_view(now: Review) -> dict[str, Any]:
    work, reading, book = now.work, now.reading, now.reading.book
    width_units = (unit for role, unit in reading.columns.values() if role == "width")
    fronts = work.fronts if work.fronts and work.fronts["basis"] == reading.basis else None
    return {
        "orders": work.sheet and _orders(now, work.sheet),
        "machine": vars(work.machine)
        | {
            "faults": {key: worded(fault) for key, fault in reading.machine_faults.items()},
            "hasStock": "stock" in reading.settings,
        },
        "unit": book.machine.unit
        if book
        else reading.settings.get("unit") or next(width_units, ""),
        "book": book and _book(book),
        "plan": now.plan and _plan(now, now.plan),
        "fronts": fronts and [job | {"reason": worded(job["reason"])} for job in fronts["jobs"]],
    }


def trial_view(plan: Checked, at: int) -> dict[str, Any]:
    """The checker's answer while a pattern is being changed: its own faults, and the others."""
    own = [fault for fault in plan.faults if re.search(rf"\bpattern {at + 1}\b", fault)]
    document = plan.document
    return {
        "own": list(map(worded, own)),
        "others": [worded(fault) for fault in plan.faults if fault not in own],
        "figures": document and {key: document[key] for key in FIGURES},
        "left": sum(order["left"] for order in document["left"]) if document else 0,
    }


def _orders(now: Review, sheet: OrderSheet) -> dict[str, Any]:
    reading = now.reading
    off = (f"row {n} is off: {r.note}" for n, r in enumerate(sheet.rows, FIRST_ROW) if r.note)
    notes = (*sheet.notes, *off, *(reading.book.notes if reading.book else ()))
    return {
        "name": sheet.name,
        "columns": [
            column._asdict() | {"read": reading.columns.get(at, ("ignore", ""))}
            for at, column in enumerate(sheet.columns)
        ],
        "rows": [(row.cells, row.on) for row in sheet.rows],
        "decimal": sheet.decimal,
        "faults": [f._replace(message=worded(f.message))._asdict() for f in reading.faults],
        "notes": list(map(worded, notes)),
        "command": command(sheet),
    }


def _book(book: OrderBook) -> dict[str, Any]:
    rules = book.machine.rules
    jobs = [
        {
            "name": job.name,
            "description": job.description,
            "widths": _widths(job),
            "lots": [{"width": lot.width, "name": lot.name} for lot in job.problem.stocks],
        }
        for job in book.jobs
    ]
    pieces = sum(order.quantity for job in book.jobs for order in job.problem.orders)
    return as_json({"jobs": jobs, "pieces": pieces, "kerf": rules.kerf, "fillers": rules.fillers})


def _widths(job: Job) -> list[tuple[Decimal, int]]:
    """Each width of a job, widest first, with the pieces that are ordered."""
    ordered: Counter[Decimal] = Counter()
    for order in job.problem.orders:
        ordered[order.width] += order.quantity
    return sorted(ordered.items(), reverse=True)


def _plan(now: Review, plan: Checked) -> dict[str, Any]:
    draft, last, document = now.work.plan or {}, now.work.last_plan, plan.document
    view = {"patterns": plan.patterns, "faults": list(map(worded, plan.faults)), "runnable": False}
    if document is None:
        return view
    proof = draft.get("proof")
    current = bool(proof) and proof["basis"] == now.reading.basis
    pairs = zip(document["patterns"], plan.patterns, strict=True)
    return view | {
        **{key: document[key] for key in _OF_A_PLAN},
        "runnable": True,
        "patterns": [full | {"locked": own["locked"]} for full, own in pairs],
        "jobs": [{key: job[key] for key in ("name", "reels", "waste")} for job in document["jobs"]],
        "outdated": bool(proof) and not current,
        "note": worded(draft.get("note", "")) if current else "",
        "last": last and {key: last[key] for key in FIGURES} | {"patterns": len(last["patterns"])},
    }
