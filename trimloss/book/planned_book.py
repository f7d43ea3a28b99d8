"""The plans of all the jobs of an order book, in one running order."""

from collections import Counter
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

from ..problem import Stock, named_lots
from ..reading.order_book import Job, OrderBook
from ..reading.plan_file import PlanFile
from ..result import Plan, Result, Status
from ..values import MAX_DECIMALS
from .changes import Changes, changes_since
from .deliveries import Delivery, deliveries, most_open
from .steps import Step, running_order
from .store import Shortfall

REMNANT = "remnant"
"""The name of the lots that remnants make."""
_WORST_FIRST: tuple[Status, ...] = ("infeasible", "unknown", "feasible", "optimal")


@dataclass(frozen=True)
class PlannedBook:
    """The results of a book's jobs and all that follows from them. See `Schedule`."""

    book: OrderBook
    results: tuple[Result, ...]
    _: KW_ONLY
    turns: tuple[int, ...] | None = None
    kept: int = 0
    previous: PlanFile | None = None
    joint_bound: float | None = None
    shortfall: Shortfall | None = None

    @property
    def parts(self) -> list[tuple[Job, Result]]:
        """Each job of the book, with its result."""
        return list(zip(self.book.jobs, self.results, strict=True))

    @property
    def plans(self) -> list[tuple[Job, Plan]]:
        """The jobs that have a plan."""
        return [(job, result.plan) for job, result in self.parts if result.plan is not None]

    @property
    def complete(self) -> bool:
        """Whether every job has a plan. See `partial` for whether those fill every order."""
        return len(self.plans) == len(self.results)

    @property
    def partial(self) -> bool:
        """Whether the plans leave any order unfilled."""
        return any(row.left for _, rows in self.deliveries for row in rows)

    @property
    def status(self) -> Status:
        """The worst status of any job: "infeasible", "unknown", "feasible" or "optimal"."""
        return _WORST_FIRST[min(_WORST_FIRST.index(result.status) for result in self.results)]

    @property
    def scope(self) -> str:
        """Which plans the status and the bound speak of, if not of all that fill the orders."""
        limits = ["have the kept patterns"] * bool(self.kept) + ["deliver as much"] * self.partial
        return f"among the plans that {' and '.join(limits)}" if limits else ""

    @property
    def method(self) -> str:
        """What found the plans: "de", "exact", or "de+exact" if it took both."""
        methods = {part for result in self.results for part in result.method.split("+")}
        return "+".join(sorted(methods))

    @property
    def reason(self) -> str:
        """Why a job has no plan. A shortfall of stock is the whole book's, and is told once."""
        reasons = [
            result.reason
            if result.reason == str(self.shortfall)
            else job.about(result.reason or "no plan was found")
            for job, result in self.parts
            if result.plan is None
        ]
        return "; ".join(dict.fromkeys(reasons))

    @property
    def reels(self) -> int | None:
        """The reels that all jobs cut, or `None` if a job has no plan."""
        return sum(plan.reels for _, plan in self.plans) if self.complete else None

    @property
    def cost(self) -> float | None:
        """The cost of all jobs, or `None` if a job has no plan."""
        return float(sum(plan.cost for _, plan in self.plans)) if self.complete else None

    @property
    def bound(self) -> float | None:
        """A cost that no plan of the book can be below, or `None` if none is known."""
        if self.status == "optimal":
            return self.cost
        bounds = [result.bound for result in self.results if result.bound is not None]
        if len(bounds) < len(self.results):
            return self.joint_bound
        return max(sum(bounds), self.joint_bound or 0.0)

    @property
    def gap(self) -> float | None:
        """The fraction of the cost that a better plan could save at most, if that is known."""
        if self.cost is None or self.bound is None:
            return None
        return max(self.cost - self.bound, 0.0) / self.cost if self.cost else 0.0

    @property
    def waste(self) -> float | None:
        """The fraction of all stock used, by width, that is lost as trim, kerf or surplus."""
        if not self.complete:
            return None
        used = [
            (float(sum(each.stock_width * each.runs for each in plan.patterns)), plan)
            for _, plan in self.plans
        ]
        total = sum(width for width, _ in used)
        return sum(width / total * plan.waste for width, plan in used) if total else 0.0

    @property
    def knife_moves(self) -> int:
        """The knives that are set or moved over the whole running order."""
        return sum(step.knife_moves for step in self.steps)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The patterns of all jobs, in running order."""
        turns = self.turns
        if turns is None:
            turns = [job for job, result in enumerate(self.results) for _ in result.patterns]
        plans = [result.plan for result in self.results]
        return tuple(running_order(self.book, plans, turns, self.kept))

    def steps_of(self, job: Job) -> list[Step]:
        """Return the steps of one job, in running order.

        Args:
            job: One of the book's jobs.
        """
        return [step for step in self.steps if step.job is job]

    @cached_property
    def deliveries(self) -> list[tuple[Job, list[Delivery]]]:
        """For each job that has a plan, what each of its orders gets, and when."""
        return [
            (job, deliveries(job, plan, self.steps_of(job), self.book.machine))
            for job, plan in self.plans
        ]

    @property
    def most_open(self) -> int:
        """The most orders that are started and not yet finished at one time."""
        return most_open(row for _, rows in self.deliveries for row in rows)

    @cached_property
    def changes(self) -> Changes | None:
        """What differs from the `previous` plan, if there is one."""
        return self.previous and changes_since(self.previous, self.book, self.steps)

    @cached_property
    def remaining_stock(self) -> tuple[Stock, ...]:
        """The lots with the reels that the plan leaves of them, and then its remnants."""
        taken: Counter[Stock] = Counter()
        remnants: Counter[Stock] = Counter()
        for step in self.steps:
            for lot, reels in step.lots:
                taken[lot] += reels
                if step.remnant:
                    remnants[_remnant(step, lot)] += reels
        left = [
            lot if lot.count is None else replace(lot, count=lot.count - taken[lot])
            for lot in self.book.machine.stocks
        ]
        return named_lots([*left, *(replace(lot, count=n) for lot, n in remnants.items())])


def _remnant(step: Step, lot: Stock) -> Stock:
    """A remnant is of its job's material, and is worth its share of the reel's cost."""
    cost = lot.cost and round(lot.cost * step.remnant / lot.width, MAX_DECIMALS)
    product = dict(step.job.material) | dict(lot.product)
    return Stock(step.remnant, cost, name=REMNANT, product=tuple(product.items()))
