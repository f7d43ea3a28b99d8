"""The running order: each pattern of a book in its turn, with all that its operator needs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ..knives import knife_positions
from ..problem import Stock
from ..reading.order_book import Job, OrderBook
from ..result import Pattern, Plan, Share
from .store import LotKey


class Knife(NamedTuple):
    position: Decimal
    moves: bool
    """Whether the pattern before left no knife there."""


class Piece(NamedTuple):
    """One position across the reel."""

    width: Decimal
    knife: Knife
    """The knife at its far side."""
    shares: tuple[Share, ...]


@dataclass(frozen=True, eq=False)
class Step:
    """One pattern in the running order of a book."""

    number: int
    """The patterns of all jobs are numbered together, from 1."""
    job: Job
    plan: Plan
    pattern: Pattern
    kept: bool
    reels_before: int
    edge: Knife | None
    """The knife that trims the near edge, if the rules ask for a least trim."""
    pieces: tuple[Piece, ...]
    lots: tuple[tuple[Stock, int], ...]
    """The lots of the store that the reels are taken from, and how many from each."""

    @property
    def knives(self) -> list[Knife]:
        return [*filter(None, [self.edge]), *(piece.knife for piece in self.pieces)]

    @property
    def knife_moves(self) -> int:
        return sum(knife.moves for knife in self.knives)

    @property
    def trim(self) -> Decimal:
        return self.plan.trim(self.pattern)

    @property
    def remnant(self) -> Decimal:
        return self.plan.remnant(self.pattern)

    @property
    def lot_names(self) -> str:
        """The lots to take reels from, as far as they have names."""
        several = len(self.lots) > 1
        named = (lot.name + f" ({reels})" * several for lot, reels in self.lots if lot.name)
        return ", ".join(named)


def running_order(
    book: OrderBook, plans: Sequence[Plan | None], turns: Sequence[int], kept: int
) -> Iterator[Step]:
    """The steps, given the job of each. A change of job sets every knife anew."""
    done: Counter[int] = Counter()
    taken: Counter[LotKey] = Counter()
    standing: tuple[int, set[Decimal]] = (-1, set())
    reels = 0
    for number, job in enumerate(turns, 1):
        plan = plans[job]
        assert plan is not None
        pattern, shares = plan.patterns[done[job]], plan.allocation[done[job]]
        positions = knife_positions(plan, pattern)
        knives = [Knife(at, standing[0] != job or at not in standing[1]) for at in positions]
        edge = knives.pop(0) if len(knives) > len(pattern.cuts) else None
        pieces = tuple(map(Piece, pattern.cuts, knives, shares))
        stock = plan.stock(pattern)
        lots = tuple(_take(book.machine.pools.get(stock, (stock,)), pattern.runs, taken))
        yield Step(number, book.jobs[job], plan, pattern, number <= kept, reels, edge, pieces, lots)
        done[job] += 1
        standing, reels = (job, set(positions)), reels + pattern.runs


def merged_turns(urgencies: Sequence[Sequence[float]], first: Sequence[int]) -> tuple[int, ...]:
    """The job of each step: `first` as given, and then by urgency, with few changes of job."""
    turns = list(first)
    waiting: dict[float, Counter[int]] = {}
    for job, own in enumerate(urgencies):
        for urgency in sorted(own)[first.count(job) :]:
            waiting.setdefault(urgency, Counter())[job] += 1
    groups = [waiting[urgency] for urgency in sorted(waiting)]
    for group, following in zip(groups, [*groups[1:], Counter[int]()], strict=False):
        running = turns[-1] if turns else None
        for job in sorted(group, key=lambda job: (job != running, job in following)):
            turns += [job] * group[job]
    return tuple(turns)


def _take(lots: Sequence[Stock], reels: int, taken: Counter[LotKey]) -> Iterator[tuple[Stock, int]]:
    """Use up like lots in the order in which the store lists them."""
    for lot in lots:
        if own := reels if lot.count is None else min(reels, lot.count - taken[lot.key]):
            taken[lot.key] += own
            reels -= own
            yield lot, own
