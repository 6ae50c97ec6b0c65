"""Which children take which members' places. A row of slots holds members, then children."""

from gpu_fjsp.routines.jit import Compiled, helper
from gpu_fjsp.routines.records import Array

UNCOSTED = 2**62
"""The cost of a chromosome that the budget did not reach. It ranks behind every other."""
_CHOSEN = -1
"""Less room than any distance."""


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
def keep_apart(islands: Array, cost: Array, distances: Array, close: Array, scratch: Array) -> None:
    """Order each island's slots, so that its first half survives.

    The next is always the cheapest that is close to none before it. If all are close to one, it is
    the farthest. A later place wins a tie. `distances` is [island, place, place], and `scratch`
    is [2, place].
    """
    places = islands.shape[1]
    slots = scratch[0]
    room = scratch[1]  # the distance to the nearest that is chosen, as far as it matters
    for island in range(islands.shape[0]):
        for place in range(places):
            slots[place], room[place] = islands[island, place], close[island] + 1
        for turn in range(places):
            best = 0
            for place in range(places):
                if (-room[place], cost[slots[place]]) <= (-room[best], cost[slots[best]]):
                    best = place
            islands[island, turn], room[best] = slots[best], _CHOSEN
            for place in range(places):
                room[place] = min(room[place], distances[island, best, place])
