"""The integer program of a book: how often to set up and to run each of some layouts."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats, Ints
from ...model.instance import Cutting, Instance
from .ledger import Account
from .program import Program

_BANDS = (32, 12, 6, 3, 1)
"""The numbers of bands that are tried, until the columns are few enough."""


@dataclass(frozen=True)
class Choices:
    """The variables of one job. A layout stands once for each of its bands of run lengths."""

    layouts: Cutting
    runs: Ints
    setups: Ints | None
    """There are none where it does not matter how the runs fall into patterns."""

    def cutting(self, solution: Floats) -> Cutting:
        """The plan that a solution stands for. A layout's setups share its runs evenly."""
        reels = solution[self.runs].round().astype(np.int64)
        setups = reels > 0 if self.setups is None else solution[self.setups].round()
        setups = setups.astype(np.int64)
        rows = np.repeat(np.arange(len(reels)), setups)
        turn = np.arange(len(rows)) - np.searchsorted(rows, rows)
        chosen = self.layouts[rows]
        return Cutting(chosen.stock, chosen.counts, (reels[rows] + turn) // setups[rows])


def add_choices(
    program: Program, account: Account, layouts: Cutting, columns: int | None
) -> Choices:
    """Add a job's layouts to the program.

    Where setups count, a layout has a column for each band of run lengths, in about `columns` in
    all. Narrow bands make the program tight, since a short run then pays for a whole setup.
    """
    instance, most = account.instance, _most_runs(account, layouts)
    if columns is None:
        runs = program.variables(np.minimum(most, instance.run_limits[0]), integer=True)
        setups = None
    else:
        starts = _band_starts(instance, most, columns)
        rows, bands = np.nonzero(starts[:-1] <= most[:, None])
        layouts, most = layouts[rows], most[rows]
        runs = program.variables(most, integer=True)
        band = starts[bands], np.minimum(starts[bands + 1] - 1, most)
        setups = _add_setups(program, account, layouts, runs, most, band)
    add_runs(program, account, layouts, runs)
    _define(program, account.remnants, runs, account.remnant_widths(layouts))
    return Choices(layouts, runs, setups)


def add_runs(program: Program, account: Account, layouts: Cutting, runs: Ints) -> None:
    """Count the pieces and the reels of the variables that stand for the layouts' runs."""
    layout, item = np.nonzero(layouts.counts)
    program.put(account.piece_rows[item], runs[layout], layouts.counts[layout, item])
    program.put(account.reel_rows[layouts.stock], runs)


def _most_runs(account: Account, layouts: Cutting) -> Ints:
    """The most reels of each layout that a best plan needs, or that the orders accept."""
    instance, counts = account.instance, layouts.counts
    divisor = np.maximum(counts, 1)
    needed = np.where(counts, -(-instance.quantity // divisor), 0)
    runs = needed.max(axis=1, initial=max(instance.min_reels, instance.min_runs))
    runs[runs > instance.run_limits[-1]] += instance.min_runs - 1  # A last setup may overshoot.
    accepted = np.where(counts, instance.most // divisor, runs[:, None])
    return np.minimum(runs, accepted.min(axis=1))


def _band_starts(instance: Instance, most: Ints, columns: int) -> Ints:
    """The shortest run of each band, and one past the longest. No band spans a limit on runs."""
    end = min(int(most.max(initial=instance.min_runs)), int(instance.run_limits[0])) + 1
    limits = instance.run_limits[instance.run_limits < end] + 1
    even = (np.geomspace(instance.min_runs, end, bands + 1).round() for bands in _BANDS)
    *finer, coarsest = (np.union1d(starts.astype(np.int64), limits) for starts in even)
    few = (each for each in finer if np.searchsorted(each, most, side="right").sum() <= columns)
    return next(few, coarsest)


def _add_setups(
    program: Program,
    account: Account,
    layouts: Cutting,
    runs: Ints,
    most: Ints,
    band: tuple[Ints, Ints],
) -> Ints:
    instance, (shortest, longest) = account.instance, band
    repeats = np.where(most > instance.run_limits[-1], most // shortest, 1)
    setups = program.variables(repeats, integer=True)
    too_short, too_long = program.rows(low=0 * runs), program.rows(high=0 * runs)
    program.put([too_short, too_long], runs)
    program.put([too_short, too_long], setups, [-shortest, -longest])
    for limit in (0, *np.unique(instance.run_limits)[:-1]):
        places = np.count_nonzero(instance.run_limits > limit)
        program.put(program.rows(high=places), setups[shortest > limit])
    _define(program, account.patterns, setups, 1)

    # A cut: one setup gives an item no more than it needs, however long it may run.
    layout, item = np.nonzero(layouts.counts)
    covers = program.rows(low=instance.least)
    given = np.minimum(layouts.counts[layout, item] * longest[layout], instance.least[item])
    program.put(covers[item], setups[layout], given)
    for missing in account.missing.values():
        program.put(covers, missing)

    costs = np.diff(instance.setups[: max(min(int(repeats.sum()), instance.most_reels), 1) + 1])
    if np.allclose(costs, costs[0], rtol=1e-9, atol=0):
        _define(program, account.setups, setups, costs[0])
    else:  # The patterns are opened in turn, each at its own cost.
        opened = program.variables(np.ones(len(costs)), integer=True)
        in_turn = program.rows(low=0 * opened[1:])
        program.put(in_turn, [opened[:-1], opened[1:]], [[1], [-1]])
        _define(program, account.patterns, opened, 1)
        _define(program, account.setups, opened, costs)
    return setups


def _define(program: Program, tally: int, variables: Ints, weights: Floats | float) -> None:
    """Make a tally equal to a weighted sum."""
    row = program.rows(0, 0)
    program.put(row, variables, weights)
    program.put(row, tally, -1)
