"""The plans of all the jobs of an order book, and the plan file that they are saved as."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ...core.formats import Versions
from ..knives import knife_moves, knife_positions
from ..reading.order_book import Job, OrderBook
from ..result import Plan, Result, Status, plain
from .deliveries import deliveries

FORMAT = "trimloss-plan"
VERSIONS = Versions("plan", newest=1)
_WORST_FIRST: tuple[Status, ...] = ("infeasible", "unknown", "feasible", "optimal")


@dataclass(frozen=True)
class Schedule:
    """A result for each job of a book. The totals are `None` unless every job has a plan."""

    book: OrderBook
    results: tuple[Result, ...]

    @property
    def parts(self) -> list[tuple[Job, Result]]:
        return list(zip(self.book.jobs, self.results, strict=True))

    @property
    def plans(self) -> list[tuple[Job, Plan]]:
        """The jobs that have a plan."""
        return [(job, result.plan) for job, result in self.parts if result.plan is not None]

    @property
    def complete(self) -> bool:
        return len(self.plans) == len(self.results)

    @property
    def status(self) -> Status:
        return _WORST_FIRST[min(_WORST_FIRST.index(result.status) for result in self.results)]

    @property
    def method(self) -> str:
        methods = {part for result in self.results for part in result.method.split("+")}
        return "+".join(sorted(methods))

    @property
    def reason(self) -> str:
        """Why a job has no plan."""
        return "; ".join(
            about(job, result.reason or "no plan was found")
            for job, result in self.parts
            if result.plan is None
        )

    @property
    def reels(self) -> int | None:
        return sum(plan.reels for _, plan in self.plans) if self.complete else None

    @property
    def cost(self) -> float | None:
        return float(sum(plan.cost for _, plan in self.plans)) if self.complete else None

    @property
    def bound(self) -> float | None:
        bounds = [result.bound for result in self.results if result.bound is not None]
        if len(bounds) < len(self.results):
            return None
        return self.cost if self.status == "optimal" else sum(bounds)

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.bound is None:
            return None
        return max(self.cost - self.bound, 0.0) / self.cost if self.cost else 0.0

    @property
    def waste(self) -> float | None:
        """The fraction of all stock used, by width, that is lost as trim, kerf or surplus."""
        if not self.complete:
            return None
        used = [
            (float(sum(w * n for w, n in stock_used(plan).items())), plan) for _, plan in self.plans
        ]
        total = sum(width for width, _ in used)
        return sum(width / total * plan.waste for width, plan in used) if total else 0.0

    @property
    def knife_moves(self) -> int:
        return sum(sum(knife_moves(plan)) for _, plan in self.plans)

    def to_dict(self) -> dict[str, Any]:
        """The plan file, as JSON types. Patterns and orders name their job."""
        jobs = [_described(job, result) for job, result in self.parts]
        totals = ("status", "method", "cost", "bound", "gap", "reels", "waste", "knife_moves")
        return {
            "format": FORMAT,
            "version": VERSIONS.newest,
            **{name: getattr(self, name) for name in totals},
            "reason": self.reason or None,
            "evaluations": sum(result.evaluations for result in self.results),
            "unit": self.book.machine.unit or None,
            "patterns": [pattern for job in jobs for pattern in job.pop("patterns")],
            "orders": [order for job in jobs for order in job.pop("orders")],
            "jobs": jobs,
            "machine": self.book.machine.to_dict(),
            "notes": list(self.book.notes),
        }


def stock_used(*plans: Plan) -> Counter[Decimal]:
    """The reels of each stock width."""
    used: Counter[Decimal] = Counter()
    for plan in plans:
        for pattern in plan.patterns:
            used[pattern.stock_width] += pattern.runs
    return used


def about(job: Job, message: str) -> str:
    return f"{job.name}: {message}" if job.name else message


def _described(job: Job, result: Result) -> dict[str, Any]:
    entry = result.to_dict()
    if plan := result.plan:
        for described, pattern, moves, shares in zip(
            entry["patterns"], plan.patterns, knife_moves(plan), plan.allocation, strict=True
        ):
            described["knives"] = [plain(knife) for knife in knife_positions(plan, pattern)]
            described["knife_moves"] = moves
            described["orders"] = [
                [{"name": order and order.name, "pieces": pieces} for order, pieces in cut]
                for cut in shares
            ]
        for described, delivery in zip(entry["orders"], deliveries(job, plan), strict=False):
            for key in ("least", "most", "ordered_tonnes", "produced_tonnes"):
                described[key] = getattr(delivery, key)
    for item in (*entry["patterns"], *entry["orders"]):
        item["job"] = job.name
    return {"name": job.name, "grade": job.grade or None, "diameter": job.diameter or None, **entry}
