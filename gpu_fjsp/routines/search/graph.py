"""A schedule as a graph of job arcs and machine arcs: what both local searches move in.

Nodes are the operations, then one sink, a source for each machine and a source for each job.
Sources end at the ready and release times, so no routine needs a case for "no predecessor".
"""

from typing import Any, NamedTuple

from numpy import int64, uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.random import draw
from gpu_fjsp.routines.records import Array, Record
from gpu_fjsp.routines.search.state import TABU_ARCS, Searching
from gpu_fjsp.routines.shop import Shop, shop_at

_FAR = 2**31 - 1


class Graph(NamedTuple):
    search: Record
    shop: Shop
    best: Array
    nodes: Array
    order: Array
    path: Array
    queue: Array
    tabu_until: Array


@routine
def views_of(searching: Searching, search: Record) -> tuple[Any, ...]:
    """The rest of a search's `Graph`. numba cannot return the record along with it."""
    shop = shop_at(searching.tables, search.shop)
    size, first = shop.operations.size, search.first_word
    return (
        shop,
        searching.genes[search.offset :][:size],
        searching.nodes[search.first_node :],
        searching.words[first:][:size],
        searching.words[first + size :][:size],
        searching.words[first + 2 * size :][:size],
        searching.words[first + 3 * size :][:TABU_ARCS],
    )


@routine
def sink(graph: Graph) -> uint32:
    return uint32(graph.order.size)


@routine
def machine_source(graph: Graph, machine: int) -> uint32:
    return uint32(graph.order.size + 1 + machine)


@routine
def is_operation(graph: Graph, node: uint32) -> bool:
    return bool(node < sink(graph))


@routine
def roll(search: Record, limit: int) -> int:
    search.draws += 1
    return draw(search.key, search.draws, limit)


@routine
def setup_between(graph: Graph, before: Record, after: Record) -> int:
    """Either may be a node or an option."""
    return graph.shop.setups[before.row + after.column]


@routine
def start_after(graph: Graph, job_ready: int, machine_ready: int, setup: int) -> int:
    return max(job_ready + (setup & graph.shop.attached), machine_ready + setup)


@routine
def job_ready(graph: Graph, node: Record) -> int:
    return graph.nodes[node.job_predecessor].end


@routine
def job_tail(graph: Graph, node: Record) -> int:
    """The longest path from a node's end that leaves by its job."""
    successor = graph.nodes[node.job_successor]
    return successor.tail + (successor.setup & graph.shop.attached)


@routine
def load(graph: Graph) -> None:
    """Build the graph of the search's chromosome."""
    shop, nodes = graph.shop, graph.nodes
    _set_terminal(graph, sink(graph), 0, _FAR)
    for machine in range(shop.machines.size):
        source = machine_source(graph, machine)
        _set_terminal(graph, source, shop.machines[machine].ready, -1)
        nodes[source].row, nodes[source].machine = shop.machines[machine].start_row, machine
    for job in range(shop.jobs.size):
        source = machine_source(graph, shop.machines.size + job)
        _set_terminal(graph, source, shop.jobs[job].release, -1)
        previous, first = source, int64(shop.jobs[job].first_operation)
        for operation in range(first, first + shop.jobs[job].operation_count):
            nodes[previous].job_successor = operation
            nodes[operation].job_predecessor, previous = previous, uint32(operation)
        nodes[previous].job_successor = sink(graph)

    for row in range(graph.best.size):
        gene = graph.best[row]
        operation = shop.option_operations[gene]
        last_on_machine = nodes[machine_source(graph, shop.options[gene].machine)]
        link(graph, gene, last_on_machine.cursor)
        last_on_machine.cursor = operation
        put_at(graph, operation, row)
        nodes[operation].dragged = nodes[operation].tail = 0
    update_ends(graph, 0)
    graph.search.best_cost, graph.search.best_makespan = graph.search.cost, graph.search.makespan


@routine
def _set_terminal(graph: Graph, index: uint32, end: int, position: int) -> None:
    node = graph.nodes[index]
    node.end, node.position, node.column, node.cursor = end, position, graph.shop.classes, index
    node.tail = node.time = node.setup = node.dragged = 0
    node.machine_successor = sink(graph)


@routine
def update_ends(graph: Graph, first_row: int) -> None:
    """Recompute the schedule from a row on, and its exact cost."""
    shop, search, nodes = graph.shop, graph.search, graph.nodes
    changed = graph.order[first_row:]
    for row in range(changed.size):
        node = nodes[changed[row]]
        machine_ready = nodes[node.machine_predecessor].end
        start = start_after(graph, job_ready(graph, node), machine_ready, node.setup)
        node.saved_end, node.end = node.end, start + node.time
    makespan = tardiness = 0
    for job in range(shop.jobs.size):
        completion = nodes[last_operation(graph, job)].end
        makespan = max(makespan, completion)
        tardiness += max(completion - shop.jobs[job].due, 0)
    search.makespan = makespan
    search.cost = search.makespan_weight * makespan + search.tardiness_weight * tardiness


@routine
def update_tails(graph: Graph, last_row: int) -> None:
    """Recompute the tails from a row back."""
    for row in range(last_row, -1, -1):
        node = graph.nodes[graph.order[uint32(row)]]
        successor = graph.nodes[node.machine_successor]
        node.tail = node.time + max(job_tail(graph, node), successor.setup + successor.tail)


@routine
def last_operation(graph: Graph, index: int) -> uint32:
    job = graph.shop.jobs[index]
    return uint32(job.first_operation + job.operation_count - 1)


@routine
def keep_if_best(graph: Graph) -> None:
    """Save the schedule if it is the best yet, and end the search if none can be better."""
    search = graph.search
    search.best_makespan = min(search.best_makespan, search.makespan)
    if search.cost < search.best_cost:
        search.best_cost = search.cost
        for row in range(graph.best.size):
            graph.best[row] = graph.nodes[graph.order[row]].gene
    if search.best_cost <= search.bound:
        search.steps = search.step


@routine
def link(graph: Graph, gene: uint32, after: uint32) -> None:
    operation, option = graph.shop.option_operations[gene], graph.shop.options[gene]
    node, predecessor = graph.nodes[operation], graph.nodes[after]
    successor = graph.nodes[predecessor.machine_successor]
    node.gene, node.machine, node.time = gene, option.machine, option.time
    node.row, node.column = option.row, option.column
    node.machine_predecessor, node.machine_successor = after, predecessor.machine_successor
    predecessor.machine_successor = successor.machine_predecessor = operation
    node.setup = setup_between(graph, predecessor, node)
    successor.setup = setup_between(graph, node, successor)


@routine
def put_at(graph: Graph, operation: uint32, row: int) -> None:
    graph.order[uint32(row)] = operation
    graph.nodes[operation].position = row
