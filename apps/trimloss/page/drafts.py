"""Plans as the page keeps them. A draft outlives the orders that it was made for.

A draft is a short plan file, with three more keys. Each pattern says whether it is `locked`. The
`proof` holds the statuses and bounds that the solver gave, and counts only while the orders and
the machine have the `basis` that it names. The `note` tells of a shortfall of stock.
"""

import math
from dataclasses import replace
from typing import Any

from ....trimloss import Schedule

Draft = dict[str, Any]
PatternDraft = dict[str, Any]

FIGURES = ("reels", "waste", "cost", "knife_moves")
_OF_A_PATTERN = ("job", "stock_width", "lot", "runs", "cuts")
_OF_AN_ORDER = ("job", "name", "width", "ordered")
_OF_A_RESULT = ("status", "method", "bound", "evaluations")


def draft_of(schedule: Schedule, basis: str) -> Draft:
    """The draft of what the solver found. The patterns that it was told to keep are locked."""
    document = schedule.to_dict()
    proof = {
        "basis": basis,
        "cost": schedule.cost,
        "kept": schedule.kept,
        "bound": schedule.bound,
        "scope": schedule.scope,
        "results": [_part(vars(result), _OF_A_RESULT) for result in schedule.results],
    }
    return {
        "unit": document["unit"],
        "patterns": [pattern_draft(each, each["kept"]) for each in document["patterns"]],
        **record_of(document),
        "proof": proof,
        "note": str(schedule.shortfall or ""),
    }


def record_of(document: dict[str, Any]) -> Draft:
    """What a later plan is compared by: a plan file's figures, and the orders that it served."""
    orders = [_part(order, _OF_AN_ORDER) for order in document["orders"]]
    return _part(document, (*FIGURES, "partial")) | {"orders": orders}


def pattern_draft(pattern: dict[str, Any], locked: bool) -> PatternDraft:
    return _part(pattern, _OF_A_PATTERN) | {"locked": locked}


def changed_by_hand(draft: Draft | None, patterns: list[PatternDraft], unit: str | None) -> Draft:
    """A draft with other patterns. Of the proof, only a bound that spoke of all plans remains."""
    proof = draft and draft.get("proof")
    general = proof | {"results": None} if proof and not proof["scope"] else None
    return {"unit": unit, "patterns": patterns, "proof": general}


def with_proof(schedule: Schedule, draft: Draft, basis: str) -> Schedule:
    """A checked draft's schedule, with all that is proved of it."""
    proof = draft.get("proof")
    if not proof or proof["basis"] != basis:
        return schedule
    if proof["results"] is None:
        return schedule if schedule.partial else replace(schedule, joint_bound=proof["bound"])
    if not math.isclose(proof["cost"], schedule.cost or 0):  # Another release read the orders.
        return schedule
    pairs = zip(schedule.results, proof["results"], strict=True)
    results = tuple(replace(result, **proved) for result, proved in pairs)
    return replace(schedule, results=results, kept=proof["kept"], joint_bound=proof["bound"])


def _part(whole: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: whole[key] for key in keys}
