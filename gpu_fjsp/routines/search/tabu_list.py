"""The machine arcs that were broken lately, and that no move may restore.

It is a hash table without chains. An arc that falls on another's entry ends that one's ban early.
"""

from typing import NamedTuple

from numpy import int16, int32, uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import widened
from gpu_fjsp.routines.memory import Cells, take
from gpu_fjsp.routines.search.graph import Graph
from gpu_fjsp.routines.shop import Sizes
from gpu_fjsp.routines.team import share

_LEAST_ENTRIES = 512
_ENTRIES_PER_OPERATION = 2
_TAGS = 2**15


class TabuList(NamedTuple):
    until: Cells
    """The first step at which the arc is allowed again."""
    tag: Cells
    """More bits of the arc's hash."""
    entries: int


@routine
def tabu_list_in(memory: Cells, sizes: Sizes) -> tuple[TabuList, Cells]:
    entries = max(_LEAST_ENTRIES, _ENTRIES_PER_OPERATION * sizes.operations)
    until, memory = take(memory, entries, int32)
    tag, memory = take(memory, entries, int16)
    return TabuList(until, tag, entries), memory


@routine
def clear(tabu: TabuList) -> None:
    for entry in share(0, tabu.entries):
        tabu.until[entry] = tabu.tag[entry] = 0


@routine
def forbid_return(
    tabu: TabuList, graph: Graph, node: int, machine: int, after: int, until: int
) -> None:
    """Ban the three arcs that a move is about to break."""
    place, old_machine = graph.place[node], graph.machine[node]
    for entry, tag in (
        _hashed(tabu, old_machine, graph.node_at[place - 1], node),
        _hashed(tabu, old_machine, node, graph.node_at[place + 1]),
        _hashed(tabu, machine, graph.node_at[after], graph.node_at[after + 1]),
    ):
        tabu.until[entry] = until
        tabu.tag[entry] = tag


@routine
def is_tabu(tabu: TabuList, graph: Graph, node: int, machine: int, after: int, step: int) -> bool:
    """Whether one of the three arcs that a move would make is banned."""
    place, old_machine = graph.place[node], graph.machine[node]
    return (
        _is_banned(tabu, machine, graph.node_at[after], node, step)
        | _is_banned(tabu, machine, node, graph.node_at[after + 1], step)
        | _is_banned(tabu, old_machine, graph.node_at[place - 1], graph.node_at[place + 1], step)
    )


@routine
def _is_banned(tabu: TabuList, machine: int, before: int, behind: int, step: int) -> bool:
    entry, tag = _hashed(tabu, machine, before, behind)
    return (tabu.until[entry] > step) & (tabu.tag[entry] == tag)


@routine
def _hashed(tabu: TabuList, machine: int, before: int, behind: int) -> tuple[int, int]:
    """An arc's entry and tag. The factors are arbitrary odd numbers."""
    bits = widened(uint32(before * 0x9E3779B1 + behind * 0x85EBCA6B + machine * 0xC2B2AE35))
    return bits * tabu.entries >> 32, bits % _TAGS
