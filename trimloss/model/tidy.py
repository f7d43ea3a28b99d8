"""Changes to a plan that break no rule and never cost more."""

import numpy as np

from ...core.arrays import Ints
from .instance import Cutting, Instance
from .layouts import Reel, best_layout


def trimmed(instance: Instance, cutting: Cutting) -> Cutting:
    """Without the runs and surplus pieces that can be left out, and with like patterns joined."""
    while True:
        before = len(cutting), cutting.produced.sum()
        cutting = _joined(instance, _without_surplus(instance, cutting, instance.quantity))
        if (len(cutting), cutting.produced.sum()) == before:
            return cutting


def finished(instance: Instance, cutting: Cutting, *, split: bool = False) -> Cutting:
    """With trim put to use: for orders short of their quantity, for optional ones, then as filler.

    With `split`, and where setups are free, some runs of a pattern may become a pattern of their
    own, to leave out a piece that nobody ordered or to take in an optional one.
    """
    firm = instance.quantity - instance.optional
    with_filler = np.where(instance.filler, instance.most, instance.quantity)
    optional = bool(instance.optional.any())
    if optional:
        cutting = _without_surplus(instance, cutting, firm)
    while True:
        before = cutting.counts
        cutting = _without_surplus(instance, cutting, with_filler)
        if split:
            cutting = _split(instance, cutting, cutting.produced - with_filler, -1)
        for wanted in (firm, instance.quantity) if optional else (firm,):
            cutting = _topped_up(instance, cutting, wanted)
            if split and optional:
                cutting = _split(instance, cutting, wanted - cutting.produced, +1)
        cutting = _joined(instance, _topped_up(instance, cutting, with_filler))
        if np.array_equal(before, cutting.counts):
            return cutting


def _split(instance: Instance, cutting: Cutting, pieces: Ints, change: int) -> Cutting:
    """Change some runs of patterns by one piece each, for up to `pieces` of each item."""
    pieces, fewest = np.maximum(pieces, 0), instance.min_runs
    stocks, layouts, runs = cutting.stock.tolist(), list(cutting.counts), cutting.runs.tolist()
    for row, layout in enumerate(layouts):  # The list grows, so new patterns have their turn too.
        if not pieces.any():
            break
        used = layout @ instance.size + change * instance.size
        fits = (max(instance.floor[stocks[row]], 1) <= used) & (used <= instance.room[stocks[row]])
        fits &= (layout + change >= 0) & (layout.sum() + change <= instance.max_pieces)
        for item in np.flatnonzero(fits & (pieces > 0)).tolist():
            moved = min(int(pieces[item]), runs[row] - fewest)
            after = [*runs[:row], runs[row] - moved, *runs[row + 1 :], moved]
            if moved >= fewest and _is_free(instance, after):
                runs = after
                pieces[item] -= moved
                stocks.append(stocks[row])
                layouts.append(layout + change * (np.arange(len(layout)) == item))
    if len(runs) == len(cutting):
        return cutting
    return Cutting(np.array(stocks), np.array(layouts), np.array(runs))


def _is_free(instance: Instance, runs: list[int]) -> bool:
    """Whether these runs are allowed, and their last setup costs nothing."""
    count = len(runs)
    return bool(
        count <= instance.max_patterns
        and instance.setups[count] == instance.setups[count - 1]
        and np.all(np.sort(runs)[::-1] <= instance.run_limits[:count])
    )


def _without_surplus(instance: Instance, cutting: Cutting, wanted: Ints) -> Cutting:
    """Drop runs, then pieces, for as long as `wanted` is still cut."""
    counts, runs = cutting.counts.copy(), cutting.runs.copy()
    spare = np.maximum(cutting.produced - wanted, 0)
    for row in np.flatnonzero(counts[:, spare > 0].any(axis=1)):
        layout, extra_reels = counts[row], runs.sum() - instance.min_reels
        items = np.flatnonzero(layout)
        idle = min((spare[items] // layout[items]).min(), runs[row], extra_reels)
        if idle < runs[row]:
            idle = min(idle, runs[row] - instance.min_runs)
        runs[row] -= idle
        spare -= idle * layout
        slack = layout @ instance.size - max(instance.floor[cutting.stock[row]], 1)
        for item in items if runs[row] else ():
            fewer = min(layout[item], spare[item] // runs[row], slack // instance.size[item])
            layout[item] -= fewer
            spare[item] -= fewer * runs[row]
            slack -= fewer * instance.size[item]
    return Cutting(cutting.stock, counts, runs)[runs > 0]


def _joined(instance: Instance, cutting: Cutting) -> Cutting:
    runs, first = cutting.runs.copy(), {}
    for row, (stock, counts) in enumerate(zip(cutting.stock, cutting.counts, strict=True)):
        twin = first.setdefault(key := (stock, counts.tobytes()), row)
        if twin != row:
            joined = runs.copy()
            joined[twin], joined[row] = runs[twin] + runs[row], 0
            if np.all(np.sort(joined)[::-1] <= instance.run_limits[: len(runs)]):
                runs = joined
            else:
                first[key] = row
    return Cutting(cutting.stock, cutting.counts, runs)[runs > 0]


def _topped_up(instance: Instance, cutting: Cutting, wanted: Ints) -> Cutting:
    """Fill each pattern's trim as far as it goes without cutting more than `wanted`."""
    counts, size = cutting.counts.copy(), instance.size
    short = np.maximum(wanted - cutting.produced, 0)
    for layout, stock, runs in zip(counts, cutting.stock, cutting.runs, strict=True):
        room = int(instance.room[stock] - layout @ size)
        limit = np.minimum(short // runs, room // size)
        if limit.any():
            trim = Reel(room, 0, instance.max_pieces - int(layout.sum()))
            more, _ = best_layout(size, size.astype(float), limit, trim, nodes=10_000)
            if more is not None:
                layout += more
                short -= more * runs
    return Cutting(cutting.stock, counts, cutting.runs)
