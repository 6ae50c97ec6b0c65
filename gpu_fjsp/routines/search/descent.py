"""The plain descent of the paper's GA and VNS: make one random move, and keep it if no worse."""

from numpy import int32, uint32, uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import widened
from gpu_fjsp.routines.measures import weigh
from gpu_fjsp.routines.memory import Cells
from gpu_fjsp.routines.records import Record
from gpu_fjsp.routines.search.graph import Graph, graph_in, load, save
from gpu_fjsp.routines.search.moves import move_row, place_before_row, places_on, relink
from gpu_fjsp.routines.search.paths import update_ends
from gpu_fjsp.routines.search.random_moves import (
    MOST_DRAWS,
    Focus,
    Move,
    draw_move,
    make_move,
    stays_put,
    survey,
)
from gpu_fjsp.routines.search.ranks import Sorter, sorter_in
from gpu_fjsp.routines.search.state import Searching, chromosome_of
from gpu_fjsp.routines.shop import Shop, Sizes, sizes_of
from gpu_fjsp.routines.team import is_leader

_STEPS_PER_SURVEY = 16


@routine
def lay_out(
    memory: Cells, sizes: Sizes, time_type: type, index_type: type
) -> tuple[Sorter, Graph, Cells]:
    sorter, memory = sorter_in(memory, int32)
    graph, memory = graph_in(memory, sizes, index_type)
    return sorter, graph, memory


@routine
def descend(
    searching: Searching,
    search: Record,
    shop: Shop,
    memory: Cells,
    time_type: type,
    index_type: type,
) -> None:
    sorter, graph, _ = lay_out(memory, sizes_of(shop), time_type, index_type)
    step, steps = widened(search.step), widened(search.steps)
    cost, critical_count = search.best_cost, widened(search.critical_count)
    if not search.is_loaded:
        load(shop, graph, chromosome_of(searching, search))
        cost = weigh(shop, search, update_ends(shop, graph, 0))

    stale_row = 0  # the ends from this row on may be those of a move that was taken back
    pause = min(step + searching.slice_steps, steps)
    while step < pause and cost > search.bound:
        if step % _STEPS_PER_SURVEY == 0:
            critical_count = survey(shop, graph, sorter, search)
            stale_row = shop.operations.size
        focus = Focus(widened(search.focus), critical_count)
        move, after = _draw_real_move(shop, graph, focus, search.key, step)
        node = move.node
        step += 1
        if stays_put(graph, node, after):
            continue
        old_gene, old_place, old_row = graph.gene[node], graph.place[node], graph.row[node]
        make_move(shop, graph, node, move.gene, after, move.row)
        first_row = min(old_row, move.row)
        new_cost = weigh(shop, search, update_ends(shop, graph, min(first_row, stale_row)))
        if new_cost <= cost:
            cost = new_cost
            stale_row = shop.operations.size
        else:
            relink(shop, graph, node, old_gene, old_place - (after > old_place))
            move_row(graph, node, old_row)
            stale_row = first_row

    save(shop, graph, chromosome_of(searching, search))
    if is_leader():
        search.step = step
        search.steps = steps if cost > search.bound else step
        search.best_cost = cost
        search.critical_count = critical_count
        search.is_loaded = True


@routine
def _draw_real_move(
    shop: Shop, graph: Graph, focus: Focus, key: uint64, step: int
) -> tuple[Move, int]:
    """A move, and the place that it goes behind."""
    for attempt in range(MOST_DRAWS):
        move = draw_move(shop, graph, focus, key, step, attempt)
        machine = widened(shop.options[uint32(move.gene)].machine)
        after = place_before_row(graph, machine, move.row, places_on(graph, machine))
        if not stays_put(graph, move.node, after):
            break
    return move, after
