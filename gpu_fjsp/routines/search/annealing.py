"""Simulated annealing with exact costs, which sees tardiness as well as the makespan.

With no heat and no focus it is a plain descent: move any operation, keep the move if no worse.
"""

import numpy as np
from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import Array, Record
from gpu_fjsp.routines.search.critical_path import trace_critical_path
from gpu_fjsp.routines.search.graph import (
    Graph,
    is_operation,
    keep_if_best,
    load,
    roll,
    update_ends,
    views_of,
)
from gpu_fjsp.routines.search.moves import may_reach, move, neighbour_on
from gpu_fjsp.routines.search.state import Searching

ONE = 256
"""Heat, focus and the exponentials are integers in units of 1 / ONE."""
MAX_HEAT = 2**40
EXPONENTIALS = np.round(-np.log((np.arange(ONE) + 0.5) / ONE) * ONE).astype(np.int32)
"""Quantiles of the exponential distribution, which stand in for −log(random)."""

_STEPS_PER_PATH = 8
_MOST_DRAWS = 8


@routine
def anneal(searching: Searching, index: int, scratch: Array) -> None:
    search = searching.searches[index]
    graph = Graph(search, *views_of(searching, search))
    if search.step == 0:
        load(graph)
        keep_if_best(graph)
    pause = search.step + searching.slice_steps
    while search.step < min(search.steps, pause):
        if search.focus and search.step % _STEPS_PER_PATH == 0:
            trace_critical_path(graph)
        chance = searching.exponentials[roll(search, ONE)]
        warmth = ONE - ONE * search.step // search.steps
        _try_random_move(graph, search.heat * chance * warmth // ONE**3)
        search.step += 1
        keep_if_best(graph)


@routine
def _draw_move(graph: Graph) -> tuple[uint32, uint32]:
    """A gene, and the node to go after. An operation that cannot move is drawn again."""
    search = graph.search
    for _ in range(_MOST_DRAWS):
        if roll(search, ONE) < search.focus:
            index = graph.path[roll(search, search.path_length)]
        else:
            index = roll(search, graph.order.size)
        operation = graph.shop.operations[index]
        gene = uint32(operation.first_option + roll(search, operation.option_count))
        after = _random_slot(graph, uint32(index), graph.shop.options[gene].machine)
        if after != graph.nodes[index].machine_predecessor:
            break
    return gene, after


@routine
def _try_random_move(graph: Graph, tolerance: int) -> None:
    gene, after = _draw_move(graph)
    search, node = graph.search, graph.nodes[graph.shop.option_operations[gene]]
    old_gene, old_after = node.gene, node.machine_predecessor
    old_cost, old_makespan = search.cost, search.makespan
    first_row, _ = move(graph, gene, after)
    update_ends(graph, first_row)
    if search.cost > old_cost + tolerance:
        changed = graph.order[first_row:]
        for row in range(changed.size):
            graph.nodes[changed[row]].end = graph.nodes[changed[row]].saved_end
        move(graph, old_gene, old_after)
        search.cost, search.makespan = old_cost, old_makespan


@routine
def _random_slot(graph: Graph, index: uint32, machine: int) -> uint32:
    """The node to go after: any that makes no cycle, its present one only for want of others."""
    nodes, node = graph.nodes, graph.nodes[index]
    first = last = neighbour_on(graph, machine, node.position)
    stays = node.machine == machine
    count = 0 if stays else 1
    while is_operation(graph, first) and not may_reach(
        nodes[first], nodes[node.job_predecessor], False
    ):
        first, count = nodes[first].machine_predecessor, count + 1
    last = node.machine_successor if stays else nodes[last].machine_successor
    while is_operation(graph, last) and not may_reach(
        nodes[node.job_successor], nodes[last], False
    ):
        last, count = nodes[last].machine_successor, count + 1
    if count == 0:
        return first

    first = _past_own_slot(node, first)
    for _ in range(roll(graph.search, count)):
        first = _past_own_slot(node, nodes[first].machine_successor)
    return first


@routine
def _past_own_slot(node: Record, after: uint32) -> uint32:
    return node.machine_successor if after == node.machine_predecessor else after
