"""Moving an operation to another place, and keeping the rows in an order that can be decoded."""

from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import where, widened
from gpu_fjsp.routines.search.graph import (
    NO_NODE,
    Graph,
    moves_away,
    put_in_row,
    setup_between,
    travel_from,
    travel_to,
)
from gpu_fjsp.routines.shop import Shop
from gpu_fjsp.routines.team import is_leader, member, members, share, sync

_DRAGGED = -2
"""In place of a row."""


@routine
def place_before_row(graph: Graph, machine: int, row: int, most_places: int) -> int:
    """The machine's last place whose operation comes before a row; else its spare place.

    The bisection takes as long as one of `most_places`. A length that is the same from call to
    call spares a CPU a wrong guess, and keeps a warp together.
    """
    place = graph.first_place[machine]
    count = graph.first_place[machine + 1] - place
    while most_places > 1:
        half = count >> 1
        place = where(graph.row[graph.node_at[place + half]] < row, place + half, place)
        count -= half
        most_places -= most_places >> 1
    return place


@routine
def places_on(graph: Graph, machine: int) -> int:
    return graph.first_place[machine + 1] - graph.first_place[machine]


@routine
def relink(shop: Shop, graph: Graph, node: int, gene: int, after: int) -> None:
    """Give a node another option, and put it behind the place `after`, which is not beside it.

    Ends and tails travel with their operations. The rows are left as they are.
    """
    option = shop.options[uint32(gene)]
    old_machine, new_machine = graph.machine[node], widened(option.machine)
    old_place = graph.place[node]
    new_place = after if after > old_place else after + 1
    old_before, old_behind = graph.node_at[old_place - 1], graph.node_at[old_place + 1]
    new_before, new_behind = graph.node_at[after], graph.node_at[after + 1]
    direction = 1 if new_place > old_place else -1
    _shift_places(shop, graph, old_place, new_place, direction)
    for machine in share(min(old_machine, new_machine) + 1, max(old_machine, new_machine) + 1):
        graph.first_place[machine] -= direction
    if is_leader():
        graph.node_at[new_place] = node
        graph.class_at[new_place] = graph.setup_class[node]
        graph.place[node] = new_place
        graph.gene[node] = gene
        graph.machine[node] = new_machine
        graph.listed_time[node] = option.time
        setups = graph.listed_setup
        setups[old_behind] = setup_between(shop, graph, old_machine, old_before, old_behind)
        setups[node] = setup_between(shop, graph, new_machine, new_before, node)
        setups[new_behind] = setup_between(shop, graph, new_machine, node, new_behind)
        if shop.has_extras:
            graph.is_moved[node] = moves_away(shop, graph, node, new_machine)
        if shop.has_transport:
            travel = travel_to(shop, graph, node, new_machine)
            graph.job_ready[node] += travel - graph.travel[node]
            graph.travel[node] = travel
            graph.travel[node + 1] = travel_from(shop, graph, node, new_machine)
    sync()


@routine
def _shift_places(shop: Shop, graph: Graph, vacated: int, wanted: int, direction: int) -> None:
    """Close the gap at one place, which opens one at another."""
    count = (wanted - vacated) * direction
    for first in range(0, count, members()):
        place = vacated + min(first + member(), count - 1) * direction
        source = place + direction
        node, end, tail = graph.node_at[source], graph.end[source], graph.tail[source]
        sync()
        if member() < count - first:
            graph.node_at[place] = node
            graph.end[place] = end
            graph.tail[place] = tail
            if shop.has_setups:
                graph.class_at[place] = graph.setup_class[node]
            if members() == 1 or node != NO_NODE:  # several members may hold that one
                graph.place[node] = place
    sync()


@routine
def move_row(graph: Graph, node: int, new_row: int) -> None:
    """Carry a node to a row that lies between the rows of its predecessors and successors."""
    old_row = graph.row[node]
    direction = 1 if new_row > old_row else -1
    count = (new_row - old_row) * direction
    for first in range(0, count, members()):
        row = old_row + min(first + member(), count - 1) * direction
        passed = graph.order[row + direction]
        sync()
        if member() < count - first:
            put_in_row(graph, passed, row)
    sync()
    if is_leader():
        put_in_row(graph, node, new_row)
    sync()


@routine
def mend_rows(graph: Graph, node: int) -> int:
    """After a `relink` to any place that makes no cycle. Returns the first row that changed."""
    row, place = graph.row[node], graph.place[node]
    row_before = graph.row[graph.node_at[place - 1]]
    row_behind = graph.row[graph.node_at[place + 1]]
    moves_up = 0 <= row_behind < row
    sync()
    if is_leader() and (moves_up or row_before > row):
        _drag(graph, node, row_behind if moves_up else row_before, -1 if moves_up else 1)
    sync()
    return row_behind if moves_up else row


@routine
def _drag(graph: Graph, node: int, past_row: int, direction: int) -> None:
    """Carry a node past a row, along with all between that depend on it."""
    free_row = graph.row[node]
    graph.row[node] = _DRAGGED
    graph.listed[0] = node
    dragged = 1
    for _ in range((past_row - free_row) * direction):
        visited = graph.order[free_row + dragged * direction]
        by_job = graph.row[visited - direction] == _DRAGGED
        by_machine = graph.row[graph.node_at[graph.place[visited] - direction]] == _DRAGGED
        follows = by_job | by_machine
        # It is written to both lists, and only one of them grows.
        graph.listed[dragged] = graph.order[free_row] = visited
        graph.row[visited] = where(follows, _DRAGGED, free_row)
        dragged += follows
        free_row += where(follows, 0, direction)
    for index in range(dragged):
        put_in_row(graph, graph.listed[index], free_row + index * direction)
