"""A schedule as a graph of job arcs and machine arcs: what both local searches move in.

Nodes are the operations, then one sink, a source for each machine and a source for each job.
Sources end at the ready and release times, so no routine needs a case for "no predecessor".
"""

from typing import Any, NamedTuple

from numpy import int64, uint32

from gpu_fjsp.compute.compilation import routine
from gpu_fjsp.compute.records import Array, Record, Tables, layout
from gpu_fjsp.compute.routines.random import draw
from gpu_fjsp.compute.routines.shop import Shop, shop_at

NODE = layout(
    end="i4",  # its head plus its time
    tail="i4",  # the longest path from its start to the end of the schedule
    time="i4",
    setup="i4",
    job_predecessor="u4",
    machine_predecessor="u4",
    job_successor="u4",
    machine_successor="u4",
    position="i4",  # in a topological order
    row="u4",
    column="u4",
    machine="u4",
    gene="u4",
    saved_end="i4",
    cursor="u4",  # a machine's source remembers the operation last looked at on that machine
    dragged="i4",
)

# One local search. All of its state is here or in its arrays, so it can pause after any step.
SEARCH = layout(
    offset="i8",  # of the chromosome that it starts from, and keeps its best schedule in
    first_node="i8",
    first_word="i8",
    key="u8",
    draws="i8",
    makespan_weight="i8",
    tardiness_weight="i8",
    bound="i8",
    cost="i8",
    best_cost="i8",
    shop="u4",
    step="i4",
    steps="i4",
    makespan="i4",
    best_makespan="i4",
    path_length="i4",
    # Annealing
    heat="i8",  # the first temperature; it falls evenly to 0
    focus="i4",  # how often the operation moved is on a critical path
    # Tabu search
    tenure="i4",  # a broken arc is tabu for 3 + random(tenure) steps
    stretch="i4",  # the most operations of the critical path that a step tries
    thrift="i4",  # sixteenths of a move's extra processing time that count against it
    estimate="i8",  # of the move chosen so far in this step
    ties="i4",
    move_gene="u4",
    move_after="u4",
    padding="(16,)i4",  # keeps two threads' searches out of one cache line
)

TABU_ARCS = 4096
WORDS_PER_OPERATION = 3
_FAR = 2**31 - 1


class Searching(NamedTuple):
    """What the local searches of one launch read and write."""

    tables: Tables
    genes: Array
    searches: Array
    nodes: Array
    words: Array
    exponentials: Array
    slice_steps: int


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
        _put(graph, operation, row)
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
def trace_critical_path(graph: Graph) -> None:
    """Follow tight arcs back from a job, which is drawn by what its delay costs."""
    search, nodes = graph.search, graph.nodes
    operation, length = last_operation(graph, _costly_job(graph)), 0
    while is_operation(graph, operation):
        graph.path[length] = operation
        length += 1
        node = nodes[operation]
        start = node.end - node.time
        by_job = job_ready(graph, node) + (node.setup & graph.shop.attached) == start
        by_machine = nodes[node.machine_predecessor].end + node.setup == start
        if by_job and by_machine:
            by_job = roll(search, 2) == 0
        operation = node.job_predecessor if by_job else node.machine_predecessor
    search.path_length = length


@routine
def _costly_job(graph: Graph) -> int:
    search = graph.search
    last = late = last_count = late_count = 0
    for job in range(graph.shop.jobs.size):
        completion = graph.nodes[last_operation(graph, job)].end
        if completion == search.makespan:
            last_count += 1
            last = job if roll(search, last_count) == 0 else last
        if search.tardiness_weight and completion > graph.shop.jobs[job].due:
            late_count += 1
            late = job if roll(search, late_count) == 0 else late
    late_weight = search.tardiness_weight * late_count
    if (
        late_weight
        and roll(search, 2**16) * (late_weight + search.makespan_weight) < late_weight << 16
    ):
        return late
    return last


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
            _put(graph, visited, free_row)
            free_row += direction
    for index in range(count):
        nodes[graph.queue[index]].dragged = 0
        _put(graph, graph.queue[index], free_row + index * direction)


@routine
def _put(graph: Graph, operation: uint32, row: int) -> None:
    graph.order[uint32(row)] = operation
    graph.nodes[operation].position = row
