"""Tabu search on the critical path, after González, Vela and Varela (2013).

Moves are estimated from heads and tails, each in constant time; only the chosen one is costed
exactly. A move is tabu if it would restore a machine arc that was broken lately.
"""

from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import Array, Record
from gpu_fjsp.routines.search.critical_path import trace_critical_path
from gpu_fjsp.routines.search.graph import (
    Graph,
    is_operation,
    job_ready,
    job_tail,
    keep_if_best,
    load,
    roll,
    setup_between,
    start_after,
    update_ends,
    update_tails,
    views_of,
)
from gpu_fjsp.routines.search.moves import may_reach, move, neighbour_on
from gpu_fjsp.routines.search.state import TABU_ARCS, Searching
from gpu_fjsp.routines.shop import fill

REACH = 24
"""The most slots that an operation is tried in, on one machine and in one direction."""

_NO_MOVE = 2**62


@routine
def tabu_search(searching: Searching, index: int, scratch: Array) -> None:
    search = searching.searches[index]
    graph = Graph(search, *views_of(searching, search))
    if search.step == 0:
        load(graph)
        update_tails(graph, graph.order.size - 1)
        fill(graph.tabu_until, 0)
        keep_if_best(graph)
    pause = search.step + searching.slice_steps
    while search.step < min(search.steps, pause):
        _choose_move(graph)
        if search.ties == 0:  # the path is a single job on its only machines
            search.steps = search.step
            break
        search.step += 1
        _forbid_return(graph)
        first_row, last_row = move(graph, search.move_gene, search.move_after)
        update_ends(graph, first_row)
        update_tails(graph, last_row)
        keep_if_best(graph)


@routine
def _choose_move(graph: Graph) -> None:
    search = graph.search
    search.estimate, search.ties = _NO_MOVE, 0
    trace_critical_path(graph)
    first, last, stretch = 0, search.path_length, search.stretch
    if last > stretch:  # a step must stay cheap, however long the path grows
        first = min(max(roll(search, last + stretch) - stretch, 0), last - stretch)
        last = first + stretch
    for place in range(first, last):
        _try_later(graph, place)
        _try_earlier(graph, place)
    for place in range(first, last):
        _try_other_machines(graph, graph.path[place])


@routine
def _try_later(graph: Graph, place: int) -> None:
    """Slots further on in the operation's block, and the first beyond it."""
    nodes = graph.nodes
    node = nodes[graph.path[place]]
    own_ready, own_tail = job_ready(graph, node), job_tail(graph, node)
    previous = nodes[node.machine_predecessor]
    ready, longest = previous.end, 0  # through the operations passed, which move up
    index = node.machine_successor
    for distance in range(1, REACH + 1):
        passed = nodes[index]
        if not is_operation(graph, index) or may_reach(nodes[node.job_successor], passed, True):
            break
        setup = setup_between(graph, previous, passed)
        ready = start_after(graph, job_ready(graph, passed), ready, setup) + passed.time
        longest = max(longest, ready + job_tail(graph, passed))
        if longest > graph.search.estimate:
            break
        end = start_after(graph, own_ready, ready, setup_between(graph, passed, node)) + node.time
        onward = _path_onward(graph, node, end, own_tail, nodes[passed.machine_successor])
        _offer(graph, max(longest, onward), 0, node, node.gene, index)
        if distance > place or graph.path[uint32(place - distance)] != index:
            break
        previous, index = passed, passed.machine_successor


@routine
def _try_earlier(graph: Graph, place: int) -> None:
    """Slots further back in the operation's block, and the first before it."""
    nodes, attached = graph.nodes, graph.shop.attached
    node = nodes[graph.path[place]]
    own_ready, own_tail = job_ready(graph, node), job_tail(graph, node)
    following = nodes[node.machine_successor]
    tail, longest = following.tail, 0  # through the operations passed, which move down
    index = node.machine_predecessor
    for distance in range(1, REACH + 1):
        passed = nodes[index]
        if not is_operation(graph, index) or may_reach(passed, nodes[node.job_predecessor], True):
            break
        setup = setup_between(graph, passed, following)
        if attached and following.time:
            longest = max(longest, job_ready(graph, following) + setup + tail)
        tail = passed.time + max(job_tail(graph, passed), setup + tail)
        longest = max(longest, job_ready(graph, passed) + tail)
        if longest > graph.search.estimate:
            break
        previous = nodes[passed.machine_predecessor]
        start = start_after(graph, own_ready, previous.end, setup_between(graph, previous, node))
        setup = setup_between(graph, node, passed)
        through = start + node.time + max(own_tail, setup + tail)
        by_job = job_ready(graph, passed) + (setup & attached) + tail
        _offer(graph, max(longest, through, by_job), 0, node, node.gene, passed.machine_predecessor)
        ahead = place + distance
        if ahead >= graph.search.path_length or graph.path[uint32(ahead)] != index:
            break
        following, index = passed, passed.machine_predecessor


@routine
def _try_other_machines(graph: Graph, index: uint32) -> None:
    shop, nodes = graph.shop, graph.nodes
    node, operation = nodes[index], shop.operations[index]
    if operation.option_count == 1:
        return
    before, after = nodes[node.machine_predecessor], nodes[node.machine_successor]
    closed_gap = 0  # the path through the neighbours that it leaves behind
    if is_operation(graph, node.machine_successor):
        setup = setup_between(graph, before, after)
        closed_gap = start_after(graph, job_ready(graph, after), before.end, setup) + after.tail
    job_path = job_ready(graph, node) + job_tail(graph, node)
    for gene in range(operation.first_option, operation.first_option + operation.option_count):
        time = shop.options[uint32(gene)].time
        waste = (time - node.time) * graph.search.thrift // 16
        if gene != node.gene and max(closed_gap, job_path + time) + waste <= graph.search.estimate:
            _try_machine(graph, node, uint32(gene), closed_gap, waste)


@routine
def _try_machine(graph: Graph, node: Record, gene: uint32, closed_gap: int, waste: int) -> None:
    """Slots outward from the operation's own place in the order, while they can still win."""
    nodes, search, option = graph.nodes, graph.search, graph.shop.options[gene]
    own_ready, own_tail = job_ready(graph, node), job_tail(graph, node)
    index = neighbour_on(graph, option.machine, node.position)
    slots = REACH
    while slots < 2 * REACH and is_operation(graph, index):
        passed = nodes[index]
        hopeless = own_ready + option.time + passed.tail + waste > search.estimate
        if hopeless or may_reach(passed, nodes[node.job_predecessor], True):
            break
        index, slots = passed.machine_predecessor, slots + 1

    for _ in range(slots):
        previous = nodes[index]
        following = nodes[previous.machine_successor]
        without_setups = max(own_ready, previous.end) + option.time + max(own_tail, following.tail)
        if without_setups + waste <= search.estimate:  # in a large shop, a setup is a cache miss
            setup = setup_between(graph, previous, option)
            end = start_after(graph, own_ready, previous.end, setup) + option.time
            onward = _path_onward(graph, option, end, own_tail, following)
            _offer(graph, max(closed_gap, onward), waste, node, gene, index)
        index = previous.machine_successor
        if (
            not is_operation(graph, index)
            or following.end + option.time + own_tail + waste > search.estimate
        ):
            break
        if may_reach(nodes[node.job_successor], following, True):
            break


@routine
def _path_onward(graph: Graph, moved: Record, end: int, own_tail: int, following: Record) -> int:
    """The longest path that changes when `moved` ends at `end`, just before `following`."""
    setup = setup_between(graph, moved, following)
    longest = end + max(own_tail, setup + following.tail)
    if setup & graph.shop.attached:
        return max(longest, job_ready(graph, following) + setup + following.tail)
    return longest


@routine
def _offer(
    graph: Graph, makespan: int, waste: int, node: Record, gene: uint32, after: uint32
) -> None:
    """Keep the best move, with ties at random. Tabu moves all tie, behind every other."""
    search, estimate = graph.search, makespan + waste
    if estimate > search.estimate:
        return
    if makespan >= search.best_makespan and _is_tabu(graph, node, gene, after):
        estimate = _NO_MOVE
    if estimate < search.estimate:
        search.estimate, search.ties = estimate, 0
    if estimate == search.estimate:
        search.ties += 1
        if search.ties == 1 or roll(search, search.ties) == 0:
            search.move_gene, search.move_after = gene, after


@routine
def _is_tabu(graph: Graph, node: Record, gene: uint32, after: uint32) -> bool:
    operation, machine = graph.shop.option_operations[gene], graph.shop.options[gene].machine
    return graph.search.step < max(
        graph.tabu_until[_arc(machine, after, operation)],
        graph.tabu_until[_arc(machine, operation, graph.nodes[after].machine_successor)],
        graph.tabu_until[_arc(node.machine, node.machine_predecessor, node.machine_successor)],
    )


@routine
def _forbid_return(graph: Graph) -> None:
    shop, search = graph.shop, graph.search
    operation, after = shop.option_operations[search.move_gene], search.move_after
    node, machine = graph.nodes[operation], shop.options[search.move_gene].machine
    until = search.step + 3 + roll(search, search.tenure)
    graph.tabu_until[_arc(node.machine, node.machine_predecessor, operation)] = until
    graph.tabu_until[_arc(node.machine, operation, node.machine_successor)] = until
    graph.tabu_until[_arc(machine, after, graph.nodes[after].machine_successor)] = until


@routine
def _arc(machine: int, before: uint32, after: uint32) -> uint32:
    """An arc's place in the tabu table. A collision forbids a move needlessly, and no more."""
    mixed = uint32((before * 40_503 + after * 9_176_573 + machine * 2_654_443) * 0x9E3779B1)
    return uint32(mixed * TABU_ARCS >> 32)
