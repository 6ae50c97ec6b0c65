"""Moving an operation in the graph: where it may go, and how the order is mended."""

from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import Record
from gpu_fjsp.routines.search.graph import (
    Graph,
    is_operation,
    link,
    machine_source,
    put_at,
    setup_between,
)


@routine
def may_reach(origin: Record, target: Record, tails_known: bool) -> bool:
    """False only if no path leads from `origin` to `target`; a move asks this to avoid cycles."""
    if origin.position >= target.position:
        return origin.position == target.position
    if origin.end > target.end - target.time:
        return False
    return not tails_known or origin.tail - origin.time >= target.tail


@routine
def neighbour_on(graph: Graph, machine: int, position: int) -> uint32:
    """A machine's last node before a position in the order. To go after it never makes a cycle."""
    nodes = graph.nodes
    source = nodes[machine_source(graph, machine)]
    cursor = source.cursor
    while nodes[cursor].position >= position:
        cursor = nodes[cursor].machine_predecessor
    while nodes[nodes[cursor].machine_successor].position < position:
        cursor = nodes[cursor].machine_successor
    source.cursor = cursor
    return cursor


@routine
def move(graph: Graph, gene: uint32, after: uint32) -> tuple[int, int]:
    """Put a gene's operation on its machine, behind the node `after`.

    Returns the first row whose end, and the last row whose tail, may have changed.
    """
    nodes = graph.nodes
    operation = graph.shop.option_operations[gene]
    node = nodes[operation]
    old_predecessor, old_successor = node.machine_predecessor, node.machine_successor
    _unlink(graph, node)
    link(graph, gene, after)

    first_row = node.position
    if nodes[after].position > node.position:
        _drag(graph, operation, nodes[after].position, 1)
    elif nodes[node.machine_successor].position < node.position:
        first_row = nodes[node.machine_successor].position
        _drag(graph, operation, first_row, -1)

    last_row = node.position
    for neighbour in (old_predecessor, old_successor, node.machine_successor):
        if is_operation(graph, neighbour):
            last_row = max(last_row, nodes[neighbour].position)
    return first_row, last_row


@routine
def _unlink(graph: Graph, node: Record) -> None:
    before, after = graph.nodes[node.machine_predecessor], graph.nodes[node.machine_successor]
    before.machine_successor = node.machine_successor
    after.machine_predecessor = node.machine_predecessor
    after.setup = setup_between(graph, before, after)
    graph.nodes[machine_source(graph, node.machine)].cursor = node.machine_predecessor


@routine
def _drag(graph: Graph, operation: uint32, past_row: int, direction: int) -> None:
    """Mend the order: carry an operation past a row, along with all between that depend on it."""
    nodes = graph.nodes
    free_row, count = nodes[operation].position, 0
    for step in range((past_row - free_row) * direction + 1):
        visited = graph.order[uint32(free_row + count * direction)]
        node = nodes[visited]
        by_job = node.job_predecessor if direction > 0 else node.job_successor
        by_machine = node.machine_predecessor if direction > 0 else node.machine_successor
        if step == 0 or nodes[by_job].dragged | nodes[by_machine].dragged:
            node.dragged, graph.queue[count] = 1, visited
            count += 1
        else:
            put_at(graph, visited, free_row)
            free_row += direction
    for index in range(count):
        nodes[graph.queue[index]].dragged = 0
        put_at(graph, graph.queue[index], free_row + index * direction)
