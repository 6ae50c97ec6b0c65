"""A schedule as a graph of job arcs and machine arcs: what all local searches move in.

An operation is found in three ways, so that no arc has to be stored:

- Its *node* follows its job predecessor's. A spare node stands before and after every job.
- Its *place* follows its machine predecessor's. A spare place, which holds `NO_NODE`, stands before
  and after every machine's sequence.
- Its *row* comes after the rows of both predecessors.
"""

from typing import NamedTuple

from numpy import int16, int32, uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import widened
from gpu_fjsp.routines.measures import is_moved
from gpu_fjsp.routines.memory import Cells, take
from gpu_fjsp.routines.records import LANES, RUN
from gpu_fjsp.routines.shop import Shop, Sizes, sizes_of
from gpu_fjsp.routines.team import is_leader, share, sync
from gpu_fjsp.routines.timing import travel

NO_NODE = 0
NO_ROW = -1


class Graph(NamedTuple):
    # By node. The first seven go on for `LANES` more nodes, which annealing uses.
    job: Cells
    machine: Cells
    listed_time: Cells
    listed_setup: Cells
    travel: Cells
    """From its job predecessor."""
    is_moved: Cells
    place: Cells
    time: Cells
    """As last timed: after learning, and with any wait for breaks."""
    setup: Cells
    """As last timed. Without extras, these two are the listed ones themselves."""
    setup_class: Cells
    gene: Cells
    row: Cells
    job_ready: Cells
    """The end of its job predecessor, or the job's release, and then its travel."""
    job_tail: Cells
    """The longest path from its end that leaves by its job."""
    # By place
    end: Cells
    """A machine's spare place ends when the machine is ready."""
    tail: Cells
    """The longest path from its start to the end of the schedule."""
    node_at: Cells
    class_at: Cells
    """The setup class of `node_at`."""
    # By row, by machine and by job
    order: Cells
    first_place: Cells
    """The spare place before a machine's sequence."""
    completion: Cells
    listed: Cells
    """Room for a list of nodes."""
    tallies: Cells
    """By machine: the loads, then the setup times, then the moved operations."""


@routine
def node_count(sizes: Sizes) -> int:
    return sizes.operations + sizes.jobs + 1


@routine
def place_count(sizes: Sizes) -> int:
    return sizes.operations + sizes.machines + 1


@routine
def graph_in(memory: Cells, sizes: Sizes, index_type: type) -> tuple[Graph, Cells]:
    nodes = node_count(sizes)
    places = place_count(sizes) + RUN  # a run may start at the last place
    job, memory = take(memory, nodes + LANES, index_type)
    machine, memory = take(memory, nodes + LANES, int16)
    listed_time, memory = take(memory, nodes + LANES, int32)
    listed_setup, memory = take(memory, nodes + LANES, int32)
    time, setup = listed_time, listed_setup
    if sizes.has_extras:
        time, memory = take(memory, nodes, int32)
        setup, memory = take(memory, nodes, int32)
    travels, memory = take(memory, (nodes + LANES) * sizes.has_extras, int32)
    moved, memory = take(memory, (nodes + LANES) * sizes.has_extras, int16)
    tallies, memory = take(memory, 3 * sizes.machines * sizes.has_extras, int32)
    setup_class, memory = take(memory, nodes, int16)
    gene, memory = take(memory, nodes, int32)
    place, memory = take(memory, nodes + LANES * sizes.has_extras, index_type)
    row, memory = take(memory, nodes, index_type)
    job_ready, memory = take(memory, nodes, int32)
    job_tail, memory = take(memory, nodes, int32)
    end, memory = take(memory, places, int32)
    tail, memory = take(memory, places, int32)
    node_at, memory = take(memory, places, index_type)
    class_at, memory = take(memory, places, int16)
    order, memory = take(memory, sizes.operations + 1, index_type)
    first_place, memory = take(memory, sizes.machines + 1, int32)
    completion, memory = take(memory, sizes.jobs, int32)
    listed, memory = take(memory, sizes.operations + 1, index_type)
    with_guests = job, machine, listed_time, listed_setup, travels, moved, place
    by_node = time, setup, setup_class, gene, row, job_ready, job_tail
    by_place = end, tail, node_at, class_at
    others = order, first_place, completion, listed, tallies
    return Graph(*with_guests, *by_node, *by_place, *others), memory


@routine
def node_of(operation: int, job: int) -> int:
    return widened(operation) + widened(job) + 1


@routine
def last_node(shop: Shop, job: int) -> int:
    record = shop.jobs[job]
    return node_of(widened(record.first_operation) + record.operation_count - 1, job)


@routine
def options_of(shop: Shop, graph: Graph, node: int) -> tuple[int, int]:
    """Its first gene, and how many it has."""
    operation = shop.operations[uint32(node - graph.job[node] - 1)]
    return widened(operation.first_option), widened(operation.option_count)


@routine
def setup_between(shop: Shop, graph: Graph, machine: int, before: int, after: int) -> int:
    """`NO_NODE` picks the start row as `before`, and a setup of zero as `after`."""
    if not shop.has_setups:
        return 0
    cell = graph.setup_class[before] * (shop.classes + 1) + graph.setup_class[after]
    return shop.setups[uint32(shop.machines[uint32(machine)].first_setup + cell)]


@routine
def travel_to(shop: Shop, graph: Graph, node: int, machine: int) -> int:
    """Were the node on that machine."""
    origin = shop.jobs[uint32(graph.job[node])].origin
    return travel(
        shop, origin if graph.row[node - 1] == NO_ROW else graph.machine[node - 1], machine
    )


@routine
def travel_from(shop: Shop, graph: Graph, node: int, machine: int) -> int:
    """To its job successor, were the node on that machine."""
    return 0 if graph.row[node + 1] == NO_ROW else travel(shop, machine, graph.machine[node + 1])


@routine
def moves_away(shop: Shop, graph: Graph, node: int, machine: int) -> int:
    return widened(is_moved(shop, uint32(node - graph.job[node] - 1), machine))


@routine
def position_of(shop: Shop, graph: Graph, machine: int, place: int) -> int:
    return shop.machines[uint32(machine)].past_count + place - graph.first_place[machine]


@routine
def put_in_row(graph: Graph, node: int, row: int) -> None:
    graph.order[row] = node
    graph.row[node] = row


@routine
def load(shop: Shop, graph: Graph, chromosome: Cells) -> None:
    """Build the graph of a chromosome, without its ends and tails."""
    for node in share(0, node_count(sizes_of(shop))):
        graph.row[node] = NO_ROW
        graph.setup_class[node] = shop.classes
        graph.listed_time[node] = graph.listed_setup[node] = 0
        graph.job_ready[node] = graph.job_tail[node] = 0
        if shop.has_extras:
            graph.time[node] = graph.setup[node] = graph.travel[node] = 0
    for place in share(0, place_count(sizes_of(shop)) + RUN):
        graph.class_at[place] = shop.classes
    sync()
    for row in share(0, shop.operations.size):
        gene = uint32(chromosome[row])
        option = shop.options[gene]
        node = node_of(shop.option_operations[gene], option.job)
        graph.gene[node] = gene
        graph.job[node] = option.job
        graph.machine[node] = option.machine
        graph.listed_time[node] = option.time
        graph.setup_class[node] = option.column
        put_in_row(graph, node, row)
    for job in share(0, shop.jobs.size):
        graph.job_ready[node_of(shop.jobs[job].first_operation, job)] = shop.jobs[job].release
    sync()
    if is_leader():
        graph.order[shop.operations.size] = NO_NODE
        _fill_places(shop, graph)
    sync()
    for row in share(0, shop.operations.size):
        node = graph.order[row]
        before = graph.node_at[graph.place[node] - 1]
        machine = graph.machine[node]
        graph.listed_setup[node] = setup_between(shop, graph, machine, before, node)
        graph.class_at[graph.place[node]] = graph.setup_class[node]
        if shop.has_extras:
            graph.is_moved[node] = moves_away(shop, graph, node, machine)
        if shop.has_transport:
            graph.travel[node] = travel_to(shop, graph, node, machine)
            graph.job_ready[node] += graph.travel[node]
    sync()


@routine
def _fill_places(shop: Shop, graph: Graph) -> None:
    """A counting sort of the rows by machine. Each sequence is filled from its end."""
    rows, machines = shop.operations.size, shop.machines.size
    for machine in range(machines):
        graph.first_place[machine] = 0
    for row in range(rows):
        graph.first_place[graph.machine[graph.order[row]]] += 1
    last_place = -1
    for machine in range(machines):
        last_place += 1 + graph.first_place[machine]
        graph.first_place[machine] = last_place
    graph.first_place[machines] = last_place + 1
    for row in range(rows - 1, -1, -1):
        node = graph.order[row]
        place = graph.first_place[graph.machine[node]]
        graph.first_place[graph.machine[node]] = place - 1
        graph.node_at[place] = node
        graph.place[node] = place
    for machine in range(machines + 1):
        place = graph.first_place[machine]
        graph.node_at[place] = NO_NODE
        graph.end[place] = shop.machines[machine].ready if machine < machines else 0
        graph.tail[place] = 0


@routine
def save(shop: Shop, graph: Graph, chromosome: Cells) -> None:
    for row in share(0, shop.operations.size):
        chromosome[row] = graph.gene[graph.order[row]]
    sync()
