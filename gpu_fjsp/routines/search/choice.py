"""Tabu search's choice of a move: the one with the least (estimate, hash of step and move).

That does not depend on the order in which moves are seen, or on who sees them. A move is passed
over only when it must lose to one that was seen already.
"""

from typing import NamedTuple

from numpy import uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import where, widened
from gpu_fjsp.routines.random import derive
from gpu_fjsp.routines.search.tabu_list import TabuList
from gpu_fjsp.routines.team import NO_VALUE, least

TABU_ESTIMATE = 2**62
"""Of every tabu move: they all tie, behind every other."""

_PLACE_BITS = 20


class Choice(NamedTuple):
    estimate: int
    hash: int
    move: int


NO_CHOICE = Choice(TABU_ESTIMATE, NO_VALUE, NO_VALUE)


class Step(NamedTuple):
    """What one step's choice depends on, besides the graph."""

    number: int
    key: uint64
    tabu: TabuList
    best_makespan: int
    """A tabu move that promises less than this is allowed."""
    time_penalty: int
    path_sample: int


@routine
def candidate(step: Step, estimate: int, gene: int, after: int) -> Choice:
    """The move of an option to behind a place. No two moves have the same hash."""
    move = gene << _PLACE_BITS | after
    return Choice(estimate, widened(derive(step.key, move)), move)


@routine
def gene_and_place(move: int) -> tuple[int, int]:
    return move >> _PLACE_BITS, move % (1 << _PLACE_BITS)


@routine
def beats(one: Choice, other: Choice) -> bool:
    wins_tie = (one.estimate == other.estimate) & (one.hash <= other.hash)
    return (one.estimate < other.estimate) | wins_tie


@routine
def better(one: Choice, other: Choice) -> Choice:
    wins = beats(one, other)
    return Choice(
        where(wins, one.estimate, other.estimate),
        where(wins, one.hash, other.hash),
        where(wins, one.move, other.move),
    )


@routine
def share_estimate(choice: Choice) -> Choice:
    """So that all members pass over the moves that one of them has beaten."""
    estimate = least(choice.estimate)
    return choice if choice.estimate == estimate else Choice(estimate, NO_VALUE, NO_VALUE)


@routine
def agree(choice: Choice) -> Choice:
    """The best of the members' choices."""
    estimate = least(choice.estimate)
    is_best = choice.estimate == estimate
    lowest_hash = least(choice.hash if is_best else NO_VALUE)
    is_best &= choice.hash == lowest_hash
    return Choice(estimate, lowest_hash, least(choice.move if is_best else NO_VALUE))
