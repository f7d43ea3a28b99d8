"""Lists of layouts for the integer program: those met so far, all, or those near a plan."""

import numpy as np

from ....core.arrays import Floats, Ints
from ...model.instance import Cutting
from ...model.layouts import all_layouts
from .ledger import Account


class Pool:
    """The distinct layouts of one job, in the order in which they were met."""

    def __init__(self, account: Account) -> None:
        self.layouts = account.cutting(None)
        self._known: set[tuple[int, bytes]] = set()

    def add(self, cutting: Cutting) -> Cutting:
        """Take in some layouts, and return those that are new."""
        fresh = []
        for row, (stock, counts) in enumerate(zip(cutting.stock, cutting.counts, strict=True)):
            if (key := (int(stock), counts.tobytes())) not in self._known:
                self._known.add(key)
                fresh.append(row)
        new = cutting[np.array(fresh, dtype=np.int64)]
        self.layouts += new
        return new


def on_stock(stock: int, counts: Ints) -> Cutting:
    """Layouts of one stock, with no runs."""
    return Cutting(np.full(len(counts), stock), counts, np.zeros(len(counts), dtype=np.int64))


def every_layout(
    account: Account, most: int, prices: tuple[Floats, Floats] | None = None
) -> Cutting | None:
    """All layouts of a job, or `None` if there are more than `most`.

    `prices` are a value for each piece and, for each stock, the value that a layout must pass.
    They come with goals to which surplus does no harm unless it has a cost, so a layout that has
    room for such a piece is then left out as well.
    """
    instance, layouts = account.instance, account.cutting(None)
    piece, least = prices or (0 * account.widths, np.full(len(account.lots), -np.inf))
    harmless = ~instance.limited & (instance.surplus_cost == 0) & (piece >= 0) & bool(prices)
    for stock, reel in account.fits.items():
        left = most - len(layouts)
        found = all_layouts(
            instance.size, piece, account.across, reel, least[stock], harmless, left
        )
        if found is None or len(found) > left:
            return None
        layouts += on_stock(stock, found)
    return layouts


def near_layouts(
    account: Account, cutting: Cutting, most: int, rng: np.random.Generator
) -> Cutting:
    """A plan's layouts, and a sample of those that differ by a piece taken out, put in, or both."""
    instance, pool = account.instance, Pool(account)
    pool.add(cutting)
    step = np.eye(len(instance.size) + 1, len(instance.size), dtype=np.int64)  # The last is none.
    for stock, counts in zip(cutting.stock, cutting.counts, strict=True):
        fewer = counts - step[np.append(counts > 0, True)]
        near = (fewer[:, None] + step).reshape(-1, len(counts))
        near = near[(near <= np.maximum(account.across, counts)).all(axis=1)]
        used, pieces = near @ instance.size, near.sum(axis=1)
        for other, reel in account.fits.items():
            if instance.lot[other] == instance.lot[stock]:
                fits = (max(reel.floor, 1) <= used) & (used <= reel.room) & (pieces <= reel.pieces)
                pool.add(on_stock(other, rng.permutation(near[fits])[: most // len(cutting)]))
    return pool.layouts
