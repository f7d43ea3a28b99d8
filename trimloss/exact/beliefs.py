"""How many ways are left to finish a plan, and which patterns are likely to be part of them.

A plan takes some patterns from a list, so that each *tally* (an item's pieces, or a lot's reels)
ends within its range. Belief propagation estimates how often each pattern is taken over all such
plans. A pattern's weight is the product of the messages of its tallies. A tally in turn takes the
patterns as independent Poisson draws, and its message for an amount says how much likelier its
range is met once that amount is given. The Bethe free energy of the messages estimates the
logarithm of the number of plans. None of this is exact, and no proof rests on it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.jit import kernel, subroutine
from ..model.instance import UNLIMITED

FIRST_MESSAGE = 0.2
"""Any value settles. This one keeps the first weights small."""


class Tallies(NamedTuple):
    """The patterns, by what they add to the tallies."""

    cells: Ints
    """For each pattern, ``tally * amounts + amount`` for each tally that it adds to. A row is
    padded with the one cell past all those, whose message stays 1."""
    amounts: int
    """One more than the most that a pattern adds to a tally."""
    spare: Ints
    """The width of each tally's range."""
    least_run: int
    trims: Floats
    """The trim of all runs of each pattern, where that of the whole plan is known, and else 0."""

    @classmethod
    def of(cls, adds: Ints, spare: Ints, least_run: int, trims: Floats) -> "Tallies":
        """From a row for each pattern, with what it adds to each tally."""
        amounts, entries = int(adds.max()) + 1, np.count_nonzero(adds, axis=1).max()
        used = np.argsort(adds == 0, axis=1, kind="stable")[:, :entries]
        added = np.take_along_axis(adds, used, axis=1)
        cells = np.where(added, used * amounts + added, len(spare) * amounts)
        return cls(cells, amounts, spare, least_run, trims)

    def first_messages(self, plans: int) -> Floats:
        """A row for each plan: a message for each cell, 1 for the padding, and a price of trim."""
        row = np.append(np.full(len(self.spare) * self.amounts, FIRST_MESSAGE), [1.0, 0.0])
        return np.tile(row, (plans, 1))


@kernel
def weigh(
    tallies: Tallies,
    rooms: Ints,
    trims: Floats,
    messages: Floats,
    rounds: int,
    children: Ints,
    scores: Floats,
) -> None:
    """Judge the partial plans that leave `rooms` and `trims`, and update their `messages`.

    A row of `children` gets the likeliest next patterns, and `scores` the logarithm of the number
    of ways to finish that is expected after each. Messages that do not settle give far too many
    in some rounds, so the fewest of any round but the first count.
    """
    patterns, count, longest = len(tallies.cells), len(tallies.spare), 0
    for tally in range(count):
        for plan in range(len(rooms)):
            longest = max(longest, rooms[plan, tally])
    live, weights = np.zeros(patterns, np.int64), np.zeros(patterns, np.float64)
    rates, ways = np.zeros(messages.shape[1], np.float64), np.zeros(longest + 1, np.float64)
    moments = np.zeros((2, count + 1), np.float64)
    for plan in range(len(rooms)):
        room, message, promise = rooms[plan], messages[plan], math.inf
        alive = _begin(tallies, room, message, live)
        for done in range(rounds):
            alive, energy = _weigh_patterns(
                tallies, trims[plan], message, live, alive, weights, rates
            )
            energy += _price_trim(tallies, trims[plan], message, live[:alive], weights)
            for tally in range(count):
                own = slice(tally * tallies.amounts, (tally + 1) * tallies.amounts)
                energy += _answer(room[tally], tallies.spare[tally], rates[own], message[own], ways)
            if not math.isfinite(energy):
                break
            promise = min(promise, energy) if done else promise
        else:
            tally, step = _least_choice(tallies, room, live[:alive], weights, moments)
            promise -= math.log(min(moments[0, tally], 1.0))
            _rank(
                tallies, tally, step, live[:alive], weights, promise, children[plan], scores[plan]
            )


@subroutine
def _begin(tallies: Tallies, room: Ints, message: Floats, live: Ints) -> int:
    """Silence the amounts that no longer fit, and take all patterns as live."""
    for tally in range(len(room)):
        for amount in range(room[tally] + 1, tallies.amounts):
            message[tally * tallies.amounts + amount] = 0.0
    for pattern in range(len(live)):
        live[pattern] = pattern
    return len(live)


@subroutine
def _weigh_patterns(
    tallies: Tallies,
    trim: float,
    message: Floats,
    live: Ints,
    alive: int,
    weights: Floats,
    rates: Floats,
) -> tuple[int, float]:
    """Keep the live patterns that weigh something, and add their weights to their cells' `rates`.

    Returns how many they are, and what they weigh together.
    """
    cells, kept, total, index = tallies.cells, 0, 0.0, np.uint64
    for cell in range(len(rates)):
        rates[cell] = 0.0
    for position in range(alive):
        pattern, weight = index(live[position]), 1.0
        for entry in range(cells.shape[1]):
            weight *= message[index(cells[pattern, entry])]
        live[kept], weights[kept] = pattern, weight
        kept += (weight > 0) & (tallies.trims[pattern] <= trim)
    for position in range(kept):
        weights[position] *= math.exp(-message[-1] * tallies.trims[index(live[position])])
        total += weights[position]
        for entry in range(cells.shape[1]):
            rates[index(cells[index(live[position]), entry])] += weights[position]
    return kept, total


@subroutine
def _price_trim(
    tallies: Tallies, trim: float, message: Floats, live: Ints, weights: Floats
) -> float:
    """Move the price by a Newton step towards spending just `trim`, and return its free energy.

    Trim has too many amounts to be a tally, so its sum is taken to be normal.
    """
    total, mean, square = 1e-150, 0.0, 0.0
    for position in range(len(live)):
        own = tallies.trims[live[position]]
        total, mean = total + weights[position], mean + weights[position] * own
        square += weights[position] * own * own
    variance = max(square - mean * mean / total, 0.0)
    energy = message[-1] * trim - math.log(1 + 2 * math.pi * variance) / 2
    message[-1] += (mean - trim) / (square + trim + 1)
    return energy


@subroutine
def _answer(room: int, spare: int, rates: Floats, message: Floats, ways: Floats) -> float:
    """Update one tally's messages, and return its part of the free energy.

    ``ways[x]`` weighs the draws that add up to x (Panjer's recursion). All tallies answer at once,
    so each message moves only a quarter of the way, in the logarithm.
    """
    energy, top, first, index = 0.0, min(room, len(rates) - 1), room + 1, np.uint64
    for amount in range(top, 0, -1):
        if rates[amount] > 0:
            energy -= rates[amount]
            rates[amount], first = amount * rates[amount] / message[amount], amount
    ways[0] = 1.0
    for x in range(1, room + 1):
        total = 0.0
        for amount in range(first, min(top, x) + 1):
            total += rates[index(amount)] * ways[index(x - amount)]
        ways[x] = total / x
    within = _ending_in_range(ways, room, spare)
    for amount in range(first, top + 1):
        if rates[amount] > 0:
            fresh = _ending_in_range(ways, room - amount, spare) / within
            message[amount] *= math.sqrt(math.sqrt(fresh / message[amount]))
    return energy + math.log(within)


@subroutine
def _ending_in_range(ways: Floats, room: int, spare: int) -> float:
    total = 0.0
    for x in range(max(room - spare, 0), room + 1):
        total += ways[x]
    return total


@subroutine
def _least_choice(
    tallies: Tallies, room: Ints, live: Ints, weights: Floats, moments: Floats
) -> tuple[int, int]:
    """The tally to add to next, and a step that the amount must not be a multiple of.

    It is the unfinished one whose weight lies in the fewest patterns. Those that least runs alone
    cannot finish come first. The end of a plan, where the choice is least, is then a plain packing
    in runs of one length. `moments` gets the sums of the weights and of their squares.
    """
    step = UNLIMITED
    for tally in range(len(room)):
        if room[tally] % tallies.least_run > tallies.spare[tally]:
            step = tallies.least_run
    for tally in range(moments.shape[1]):
        moments[0, tally], moments[1, tally] = 1e-150, 0.0
    for position in range(len(live)):
        for entry in range(tallies.cells.shape[1]):
            tally, amount = divmod(tallies.cells[live[position], entry], tallies.amounts)
            if amount % step:
                moments[0, tally] += weights[position]
                moments[1, tally] += weights[position] * weights[position]
    chosen, most = 0, -1.0
    for tally in range(len(room)):
        concentration = moments[1, tally] / (moments[0, tally] * moments[0, tally])
        if room[tally] % step > tallies.spare[tally] and concentration > most:
            chosen, most = tally, concentration
    return chosen, step


@subroutine
def _rank(
    tallies: Tallies,
    tally: int,
    step: int,
    live: Ints,
    weights: Floats,
    promise: float,
    children: Ints,
    scores: Floats,
) -> None:
    """Insert the patterns that add to the tally among the children, heaviest first."""
    for position in range(len(live)):
        for entry in range(tallies.cells.shape[1]):
            owner, amount = divmod(tallies.cells[live[position], entry], tallies.amounts)
            if owner != tally or amount % step == 0:
                continue
            score, at = promise + math.log(min(weights[position], 1.0)), len(scores) - 1
            if score > scores[at]:
                while at and scores[at - 1] < score:
                    children[at], scores[at] = children[at - 1], scores[at - 1]
                    at -= 1
                children[at], scores[at] = live[position], score
