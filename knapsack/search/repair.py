"""From any trial to a good selection that fits: a greedy repair, and then the walk."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import lean_kernel
from ...core.operators.streams import random_index
from ..model.instance import Instance
from .tables import Choice, Tables, new_choice, note_toggle
from .walk import STEPS, Window, new_window, open_window, walk

FAR_AHEAD = -(2**60)
"""Any selection that fits is better than one that does not."""


def repair_trials(trials: Floats, keys: Ints, tables: Tables, improves: bool = True) -> None:
    """Rewrite each trial as the zeros and ones of the best selection found from it.

    If none is found that fits, it is the greedy repair's, which overfills less than the trial.
    Unless it `improves`, a trial is only rid of its clashes.
    """
    window = new_window(len(tables.capacities))
    _repair_each(trials, keys, tables, new_choice(tables), new_choice(tables), window, improves)


@lean_kernel
def _repair_each(
    trials: Floats,
    keys: Ints,
    tables: Tables,
    trial: Choice,
    best: Choice,
    window: Window,
    improves: bool,
) -> None:
    for t in range(len(trials)):
        order = tables.orders[random_index(keys[t], 0, len(tables.orders))]
        _decode(trial, tables, trials[t], random_index(keys[t], 2 * STEPS + 1, len(order)))
        for item in range(len(order)):
            best.chosen[item], best.blocked[item] = trial.chosen[item], trial.blocked[item]
        for r in range(len(trial.slack)):
            best.slack[r] = trial.slack[r]
        if improves:
            behind = 0 if drop_and_add(best, tables, order) else FAR_AHEAD
            for item in range(len(order)):
                behind += (int(best.chosen[item]) - int(trial.chosen[item])) * tables.values[item]
            open_window(window, tables, trial, order)
            walk(window, tables, trial, best.chosen, behind, keys[t])
        for item in range(len(order)):
            trials[t, item] = best.chosen[item]


@lean_kernel
def _decode(choice: Choice, tables: Tables, genes: Floats, first: int) -> None:
    """Choose the items whose genes pass. Of two that clash, the nearer after `first` is moved."""
    chosen, slack, blocked = choice
    for item in range(len(genes)):
        chosen[item], blocked[item] = genes[item] > tables.thresholds[item], 0
    for place in range(len(genes) if tables.has_clashes else 0):
        item = (first + place) % len(genes)
        if blocked[item]:
            chosen[item] = tables.inside[item]
        elif chosen[item] != tables.inside[item]:
            note_toggle(blocked, tables.clashes, item, True)
    for r in range(len(slack)):
        slack[r] = tables.capacities[r]
    for item in range(len(genes)):
        if chosen[item]:
            for r in range(len(slack)):
                slack[r] -= tables.weights[item, r]


@lean_kernel
def drop_and_add(choice: Choice, tables: Tables, order: Ints) -> bool:
    """Drop items from the end of `order` until all fits, and then add from its start what fits.

    While something is overfilled, an item is dropped or added only if that lessens the excess.
    Returns whether all fits in the end.
    """
    (chosen, slack, blocked), weights, scales = choice, tables.weights, tables.weight_scales
    excess = 0.0
    for r in range(len(slack)):
        excess += scales[r] * max(-slack[r], 0)
    for place in range(-len(order), len(order)):
        item, sign = (order[-1 - len(order) - place], -1) if place < 0 else (order[place], 1)
        if chosen[item] == (sign > 0) or blocked[item]:
            continue
        if excess > 0:
            after = 0.0
            for r in range(len(slack)):
                after += scales[r] * max(sign * weights[item, r] - slack[r], 0)
            is_better, excess = after < excess, min(after, excess)
        else:
            is_better = sign > 0 and tables.values[item] > 0
            for r in range(len(slack) if is_better else 0):
                is_better &= weights[item, r] <= slack[r]
        if is_better:
            chosen[item] = sign > 0
            for r in range(len(slack)):
                slack[r] -= sign * weights[item, r]
            if tables.has_clashes:
                note_toggle(blocked, tables.clashes, item, chosen[item] != tables.inside[item])
    return excess == 0


class Filler:
    """Adds to a point all the valuable copies that still fit, from within the core or outside."""

    def __init__(self, instance: Instance, margins: Floats) -> None:
        self._instance, program = instance, instance.program
        valuable, links = np.flatnonzero(program.values > 0), program.links.tocsc()
        self._order = valuable[
            np.argsort(-margins[valuable] / program.values[valuable], kind="stable")
        ]
        self._links = tuple(
            each.astype(np.int64) for each in (links.indptr, links.indices, links.data)
        )

    def __call__(self, x: Ints) -> Ints:
        program, x = self._instance.program, x.copy()
        slack = self._instance.tight_capacities - x @ program.weights
        if (slack >= 0).all():
            link_slack = program.link_limits - program.links @ x
            _fill(x, self._order, program.upper, program.weights, slack, self._links, link_slack)
        return x


@lean_kernel
def _fill(
    x: Ints,
    order: Ints,
    upper: Ints,
    weights: Ints,
    slack: Ints,
    links: tuple[Ints, ...],
    link_slack: Ints,
) -> None:
    starts, rows, entries = links
    for j in order:
        copies = upper[j] - x[j]
        for r in range(len(slack)):
            if weights[j, r] * copies > slack[r]:
                copies = slack[r] // weights[j, r]
        for at in range(starts[j], starts[j + 1]):
            if entries[at] * copies > link_slack[rows[at]]:
                copies = link_slack[rows[at]] // entries[at]
        if copies:
            x[j] += copies
            for r in range(len(slack)):
                slack[r] -= weights[j, r] * copies
            for at in range(starts[j], starts[j + 1]):
                link_slack[rows[at]] -= entries[at] * copies
