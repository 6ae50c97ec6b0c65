"""Which children take which members' places. A row of slots holds members, then children."""

from gpu_fjsp.routines.jit import Compiled, helper
from gpu_fjsp.routines.records import Array

UNCOSTED = 2**62
"""The cost of a chromosome that the budget did not reach. It ranks behind every other."""


@Compiled
def merge_ranked(slots: Array, cost: Array, fingerprints: Array, entrants: Array) -> int:
    """Insert each child that beats the last parent. Lists those that stay; returns their count."""
    size, count = slots.shape[1] // 2, 0
    for run in range(slots.shape[0]):
        row, first_entrant = slots[run], count
        for index in range(size, 2 * size):
            child, loser = row[index], row[size - 1]
            if cost[child] >= cost[loser]:
                continue
            place = _rank(row[:size], cost, cost[child])
            for tied in range(place - 1, -1, -1):
                if cost[row[tied]] != cost[child]:
                    break
                if fingerprints[row[tied]] == fingerprints[child]:
                    cost[child] = UNCOSTED
                    place = _rank(row[:size], cost, UNCOSTED)
            if place < size:
                for moved in range(size - 1, place, -1):
                    row[moved] = row[moved - 1]
                row[place], row[index] = child, loser
                entrants[count] = child
                count += 1
        stayed = first_entrant
        for entrant in entrants[first_entrant:count]:
            if cost[entrant] <= cost[row[size - 1]]:
                entrants[stayed] = entrant
                stayed += 1
        count = stayed
    return count


@helper
def _rank(ranked: Array, cost: Array, value: int) -> int:
    """The place behind everything that costs no more than `value`."""
    low, high = 0, ranked.size
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if cost[ranked[middle]] <= value else (low, middle)
    return low


@Compiled
def admit_children(
    islands: Array, cost: Array, distances: Array, close: Array, origin: Array
) -> None:
    """One child after another competes with its nearest member if that is close, else the worst.

    `distances[island, child, place]` is by the places before any moved; `origin` tracks those.
    """
    size = islands.shape[1] // 2
    for island in range(islands.shape[0]):
        slots = islands[island]
        for place in range(size):
            origin[place] = place
        for child in range(size):
            apart, nearest, worst = distances[island, child], 0, 0
            for member in range(size):
                if apart[origin[member]] < apart[origin[nearest]]:
                    nearest = member
                if cost[slots[member]] > cost[slots[worst]]:
                    worst = member
            rival = nearest if apart[origin[nearest]] <= close[island] else worst
            if cost[slots[size + child]] <= cost[slots[rival]]:
                slots[rival], slots[size + child] = slots[size + child], slots[rival]
                origin[rival] = size + child
