"""The neighbourhood of annealing and descent: one operation, to any option and any nearby row.

A row between those of the job's neighbours never makes a cycle, so no move needs a test. For such
rows to cover all useful places, they are kept close to the order in which the operations start.
"""

from typing import NamedTuple

from numpy import uint32, uint64

from gpu_fjsp.model.measures import (
    LATE_JOBS,
    MAX_TARDINESS,
    MAX_WORKLOAD,
    TOTAL_FLOW_TIME,
    TOTAL_TARDINESS,
    WEIGHTED_TARDINESS,
)
from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import where, widened
from gpu_fjsp.routines.random import derive
from gpu_fjsp.routines.records import LANES, Array, Record
from gpu_fjsp.routines.search.graph import NO_ROW, Graph, last_node, options_of, put_in_row
from gpu_fjsp.routines.search.moves import move_row, relink
from gpu_fjsp.routines.search.paths import last_end, start_of, update_ends, update_tails
from gpu_fjsp.routines.search.ranks import Sorter, rank_keys
from gpu_fjsp.routines.search.state import ONE
from gpu_fjsp.routines.shop import Shop
from gpu_fjsp.routines.team import count_before, member, members, share, sync

MOST_DRAWS = 4
"""A move that would leave the schedule as it is gets drawn again, up to this many times in all."""

_LOW_HALF = 2**32 - 1


class Move(NamedTuple):
    node: int
    gene: int
    row: int
    """The row that it goes in front of."""
    luck: int
    """A random number below `ONE`, for whoever judges the move."""


class Focus(NamedTuple):
    share: int
    """Of the moves that take a critical operation, in 1 / `ONE`."""
    critical_count: int
    """As the last `survey` listed them."""


@routine
def draw_move(shop: Shop, graph: Graph, focus: Focus, key: uint64, step: int, attempt: int) -> Move:
    # One hash makes all choices: two from its high half, and three from its low half.
    bits = derive(key, step * MOST_DRAWS + attempt)
    high, low = widened(bits >> uint64(32)), widened(bits) & _LOW_HALF
    rows = shop.operations.size
    is_critical = low % ONE < focus.share
    picked = high * where(is_critical, focus.critical_count, rows)
    node = where(is_critical, graph.listed[picked >> 32], graph.order[picked >> 32])
    first_gene, gene_count = options_of(shop, graph, node)
    gene = first_gene + ((picked & _LOW_HALF) * gene_count >> 32)

    first_row = graph.row[node - 1] + 1
    last_row = where(graph.row[node + 1] == NO_ROW, rows, graph.row[node + 1])
    row = first_row + (low * (last_row - first_row + 1) >> 32)
    return Move(node, gene, row, low // ONE % ONE)


@routine
def stays_put(graph: Graph, node: int, after: int) -> bool:
    """Whether behind that place is where the node is now."""
    return bool(uint64(graph.place[node] - after) <= 1)


@routine
def make_move(shop: Shop, graph: Graph, node: int, gene: int, after: int, row: int) -> None:
    new_row = row - (row > graph.row[node])
    relink(shop, graph, node, gene, after)
    move_row(graph, node, new_row)


@routine
def survey(shop: Shop, graph: Graph, sorter: Sorter, search: Record) -> int:
    """Time the schedule, sort its rows, and list its critical operations. Returns their number."""
    measures = update_ends(shop, graph, 0)
    makespan = last_end(shop, graph, measures)
    for first_row in (0, LANES // 2):
        for row in range(first_row, shop.operations.size - first_row, LANES):
            _sort_rows(shop, graph, sorter, row, search.sort_point, makespan)
    if search.focus == 0:
        return 0

    # A costly job gets a tail that reaches to the makespan, so that its paths count as longest too.
    for job in share(0, shop.jobs.size):
        completion = graph.completion[job]
        is_costly = _is_costly(shop, search.weights, measures, shop.jobs[job], completion)
        graph.job_tail[last_node(shop, job)] = where(is_costly, makespan - completion, 0)
    sync()
    update_tails(shop, graph, shop.operations.size - 1)
    counts_busiest = shop.has_extras and search.weights[MAX_WORKLOAD] > 0
    return _list_critical(shop, graph, makespan, measures[MAX_WORKLOAD] if counts_busiest else -1)


@routine
def _is_costly(
    shop: Shop, weights: Array, measures: tuple[int, ...], job: Record, completion: int
) -> bool:
    """Whether the cost may fall if the job ends earlier."""
    tardiness = completion - job.due
    lateness_counts = weights[TOTAL_TARDINESS] > 0
    if not shop.has_extras:
        return bool(lateness_counts & (tardiness > 0))
    lateness_counts |= weights[LATE_JOBS] > 0
    lateness_counts |= (weights[WEIGHTED_TARDINESS] > 0) & (job.weight > 0)
    lateness_counts |= (weights[MAX_TARDINESS] > 0) & (tardiness == measures[MAX_TARDINESS])
    return bool(lateness_counts & (tardiness > 0) | (weights[TOTAL_FLOW_TIME] > 0))


@routine
def _sort_rows(
    shop: Shop, graph: Graph, sorter: Sorter, first_row: int, sort_point: int, makespan: int
) -> None:
    """The sort is stable, so no operation passes one that it waits for."""
    count = min(LANES, shop.operations.size - first_row)
    for lane in share(0, count):
        graph.listed[lane] = node = graph.order[first_row + lane]
        sorter.key[lane] = start_of(shop, graph, node) + graph.time[node] * sort_point // ONE
    for lane in share(count, LANES):
        sorter.key[lane] = makespan
    rank_keys(sorter)
    for lane in share(0, count):
        put_in_row(graph, graph.listed[lane], first_row + sorter.rank[lane])
    sync()


@routine
def _list_critical(shop: Shop, graph: Graph, makespan: int, highest_load: int) -> int:
    """The operations on a longest path, and those on a machine with that load."""
    rows, count = shop.operations.size, 0
    for row in range(0, rows, members()):
        node = graph.order[min(row + member(), rows - 1)]
        path_length = start_of(shop, graph, node) + graph.tail[graph.place[node]]
        is_critical = path_length == makespan
        if highest_load >= 0:
            machine = graph.machine[node]
            load = graph.tallies[machine] + shop.machines[uint32(machine)].past_load
            is_critical |= load == highest_load
        is_critical &= member() < rows - row
        before, in_all = count_before(is_critical)
        if is_critical or members() == 1:  # a branch here would be a coin toss for a CPU
            graph.listed[count + before] = node
        count += in_all
    sync()
    return count
