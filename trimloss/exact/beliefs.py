"""How many ways are left to finish a plan, and which patterns are likely to be part of them.

A plan takes some patterns from a list, so that each *tally* (an item's pieces, or a number of
reels) ends within its range. Belief propagation estimates how often each pattern is taken over all
such plans. A pattern's weight is the product of the messages of its tallies. A tally in turn takes
the patterns as independent Poisson draws, and its message for an amount says how much likelier its
range is met once that amount is given. The tallies answer one after another, which settles in a
few rounds. The Bethe free energy of the messages estimates the logarithm of the number of plans.
None of this is exact, and no proof rests on it.

Unsigned indices spare the test for negative ones.
"""

import math

import numpy as np

from ...core.arrays import Floats
from ...core.jit import lean_kernel, subroutine
from .tallies import Level, Tallies, Workspace

LARGEST_CHANGE = 4.0
"""A message changes by at most this factor in a round. Among few patterns it would swing."""
PRICE_DAMPING = 0.5
"""How much a step of the price of trim is shortened, the further the trim is from its aim."""
TINY = 1e-150
"""What keeps a divisor or the argument of a logarithm above 0."""

index = np.uint64


@lean_kernel
def weigh(
    tallies: Tallies, space: Workspace, above: Level, level: Level, first: int, end: int
) -> None:
    """Judge the partial plans of `level` from `first` up to `end`, and rank their next patterns.

    A child's score is the logarithm of the number of ways to finish that are expected after it.
    """
    for plan in range(first, end):
        room, message = level.rooms[plan], level.messages[plan]
        _inherit(tallies, room, above.messages[level.parents[plan]], message)
        alive = level.alive[plan] = _gather(tallies, space, above, level, plan)
        energy = 0.0
        for done in range(level.rounds + 1):
            settling = done < level.rounds
            if done:
                energy = _price_trim(space, alive, message, settling)
            for tally in range(len(room)):
                if math.isfinite(energy) and (space.sizes[tally] or _is_open(tallies, room, tally)):
                    energy += _answer(tallies, space, tally, room[tally], message, settling)
            if not math.isfinite(energy):
                break
        else:
            _rank(tallies, space, level, plan, energy)


@subroutine
def _is_open(tallies: Tallies, room: np.ndarray, tally: int) -> bool:
    return room[tally] > tallies.spare[tally]


@subroutine
def _inherit(tallies: Tallies, room: np.ndarray, parent: Floats, message: Floats) -> None:
    """Take the parent's messages, but silence the amounts that leave what no run can cut."""
    for tally in range(len(room)):
        first = tallies.first_cell[tally]
        for cell in range(first, tallies.first_cell[tally + 1]):
            left = room[tally] - (cell - first)
            usable = left >= tallies.least_run or 0 <= left <= tallies.spare[tally]
            message[index(cell)] = parent[index(cell)] if usable else 0.0
    message[-1] = parent[-1]


@subroutine
def _gather(tallies: Tallies, space: Workspace, above: Level, level: Level, plan: int) -> int:
    """List and weigh the parent's live patterns that still fit, and return how many they are."""
    message, trim, parent = level.messages[plan], level.trims[plan], level.parents[plan]
    live, alive, sizes = level.live[level.first_live[plan] :], 0, space.sizes
    usual = trim / max(level.rooms[plan, -1], 1)
    for tally in range(len(sizes)):
        sizes[tally] = 0
    for position in range(above.first_live[parent], above.first_live[parent] + above.alive[parent]):
        pattern, weight = index(above.live[index(position)]), 1.0
        entries = range(tallies.first_entry[pattern], tallies.first_entry[pattern + index(1)])
        for entry in entries:
            weight *= message[tallies.cells[index(entry)]]
        if weight > 0 and tallies.trims[pattern] <= trim:
            excess = tallies.trims[pattern] - usual * tallies.runs[pattern]
            live[index(alive)], space.excess[index(alive)] = pattern, excess
            space.weights[index(alive)] = weight * math.exp(-message[-1] * excess)
            for entry in entries:
                tally = tallies.owners[index(entry)]
                space.members[tally, index(sizes[tally])] = alive
                space.cells[tally, index(sizes[tally])] = tallies.cells[index(entry)]
                sizes[tally] += 1
            alive += 1
    return alive


@subroutine
def _price_trim(space: Workspace, alive: int, message: Floats, settling: bool) -> float:
    """Take a Newton step towards spending just the trim that is left, or else return the energy.

    Trim has too many amounts to be a tally, so its sum is taken to be normal. The energy includes
    the weight of all patterns.
    """
    total, mean, variance = TINY, 0.0, 0.0
    for position in range(alive):
        weight, excess = space.weights[position], space.excess[position]
        total, mean, variance = (
            total + weight,
            mean + weight * excess,
            variance + weight * excess**2,
        )
    if not settling:
        return total - math.log(1 + 2 * math.pi * variance) / 2 - mean * mean / (2 * variance + 1)
    step = mean / (variance + PRICE_DAMPING * abs(mean) * math.sqrt(variance / total) + 1)
    message[-1] += step
    for position in range(alive if step else 0):
        space.weights[position] *= math.exp(-step * space.excess[position])
    return 0.0


@subroutine
def _answer(
    tallies: Tallies, space: Workspace, tally: int, room: int, message: Floats, settling: bool
) -> float:
    """Update one tally's messages and its patterns' weights, or else return its part of the energy.

    Messages that have not settled give far too high an energy, so it is lowered by how far they
    would still move. It is minus infinity if the tally cannot end in its range.
    """
    members, cells, rates = space.members[tally], space.cells[tally], space.rates
    first, spare = tallies.first_cell[tally], tallies.spare[tally]
    end = min(first + room + 1, tallies.first_cell[tally + 1])
    for cell in range(first, end):
        rates[index(cell)] = 0.0
    for member in range(space.sizes[tally]):
        rates[cells[member]] += space.weights[members[member]]
    kinds = 0
    for cell in range(first, end):
        if rates[index(cell)] > 0:
            space.amounts[kinds] = cell - first
            space.draws[kinds] = (cell - first) * rates[index(cell)] / message[index(cell)]
            kinds += 1
    _count_ways(space, kinds, room)
    within = _ending_in_range(space.ways, room, spare)
    if not 0 < within < math.inf:
        return -math.inf
    energy = 0.0 if settling else math.log(within)
    for kind in range(kinds):
        cell = index(first + space.amounts[kind])
        change = _ending_in_range(space.ways, room - space.amounts[kind], spare) / within
        change /= message[cell]
        if settling:
            rates[cell] = min(max(change, 1 / LARGEST_CHANGE), LARGEST_CHANGE) if change else 0.0
            message[cell] *= rates[cell]
        else:
            energy -= rates[cell] * (1 + (change - 1) * math.log(change + TINY))
    for member in range(space.sizes[tally] if settling else 0):
        space.weights[members[member]] *= rates[cells[member]]
    return energy


@subroutine
def _count_ways(space: Workspace, kinds: int, room: int) -> None:
    """Let ``ways[x]`` weigh the draws that add up to x, by Panjer's recursion."""
    ways, fitting = space.ways, 0
    ways[0] = 1.0
    for x in range(1, room + 1):
        fitting += fitting < kinds and space.amounts[fitting] <= x
        total = 0.0
        for kind in range(fitting):
            total += space.draws[kind] * ways[index(x - space.amounts[kind])]
        ways[x] = total / x


@subroutine
def _ending_in_range(ways: Floats, room: int, spare: int) -> float:
    total = 0.0
    for x in range(max(room - spare, 0), room + 1):
        total += ways[index(x)]
    return total


@subroutine
def _least_choice(tallies: Tallies, space: Workspace, room: np.ndarray) -> tuple[int, int]:
    """The tally to add to next, and a step that the amount must not be a multiple of.

    It is the open one whose weight lies in the fewest or the heaviest patterns. Under `odd_first`,
    those that least runs alone cannot finish come first. The end of a plan, where the choice is
    least, is then a plain packing in runs of one length.
    """
    step, chosen, most = len(space.ways), 0, -1.0
    for tally in range(len(room) if tallies.style.odd_first else 0):
        if room[tally] % tallies.least_run > tallies.spare[tally]:
            step = tallies.least_run
    for tally in range(len(room)):
        if room[tally] % step > tallies.spare[tally]:
            total, squares = TINY, 0.0
            for member in range(space.sizes[tally]):
                if _is_odd(tallies, space, tally, member, step):
                    weight = space.weights[space.members[tally, member]]
                    total, squares = total + weight, squares + weight * weight
            concentration = squares / total / (1.0 if tallies.style.heaviest else total)
            if concentration > most:
                chosen, most = tally, concentration
    return chosen, step


@subroutine
def _is_odd(tallies: Tallies, space: Workspace, tally: int, member: int, step: int) -> bool:
    amount = space.cells[tally, member] - tallies.first_cell[tally]
    return bool(amount < step or np.uint32(amount) % np.uint32(step))


@subroutine
def _rank(tallies: Tallies, space: Workspace, level: Level, plan: int, energy: float) -> None:
    """Make the heaviest patterns of the tally with the least choice the plan's children."""
    tally, step = _least_choice(tallies, space, level.rooms[plan])
    children, scores = level.children[plan], level.scores[plan]
    for member in range(space.sizes[tally]):
        position, at = space.members[tally, member], len(scores) - 1
        weight = space.weights[position]
        if weight > max(scores[at], 0.0) and _is_odd(tallies, space, tally, member, step):
            while at and scores[at - 1] < weight:
                children[at], scores[at] = children[at - 1], scores[at - 1]
                at -= 1
            children[at], scores[at] = level.live[level.first_live[plan] + position], weight
    for at in range(len(scores)):
        if scores[at] > 0:
            scores[at] = energy + math.log(min(scores[at], 1.0))
