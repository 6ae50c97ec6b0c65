"""The places that tabu search tries for an operation of the critical path.

A run of neighbouring places is screened at once, in lanes: is the place safe from cycles, and how
long is the path through the operation there? Only a move that may still win is looked at alone.
"""

from typing import NamedTuple

from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import Lanes, pop_lane, true_lanes, where, widened
from gpu_fjsp.routines.memory import cells_of, in_runs, run_offsets
from gpu_fjsp.routines.records import RUN, Record
from gpu_fjsp.routines.search.choice import TABU_ESTIMATE, Choice, Step, beats, better, candidate
from gpu_fjsp.routines.search.estimates import (
    gains_of_leaving,
    path_past_gap,
    paths_on_other_machine,
    paths_on_own_machine,
)
from gpu_fjsp.routines.search.graph import (
    NO_NODE,
    NO_ROW,
    Graph,
    options_of,
    position_of,
    travel_from,
    travel_to,
)
from gpu_fjsp.routines.search.moves import place_before_row, places_on
from gpu_fjsp.routines.search.paths import end_of
from gpu_fjsp.routines.search.state import ONE
from gpu_fjsp.routines.search.tabu_list import is_tabu
from gpu_fjsp.routines.shop import Shop
from gpu_fjsp.routines.timing import learned, start_after, tail_after

REACH = 24
"""The most places that an operation is tried in, on one machine and in one direction."""


class Mover(NamedTuple):
    """An operation about to move, and what its job allows. A missing neighbour allows anything."""

    node: int
    ready: int
    tail: int
    predecessor: int
    predecessor_start: int
    predecessor_tail: int
    """At the least."""
    successor: int
    successor_end: int
    successor_rest: int
    """The longest path from its end, at the most."""


class Target(NamedTuple):
    """An option of the mover, and the places that it may go behind."""

    gene: int
    machine: int
    time: int
    first_place: int
    last_place: int
    # On its own machine: by how much, at most, the ends or the tails there fall when it has left
    end_gain: int
    tail_gain: int
    # On another
    penalty: int
    left_behind: int
    """The path through the gap that it leaves."""


@routine
def mover_of(shop: Shop, graph: Graph, node: int) -> Mover:
    ready, tail = graph.job_ready[node], graph.job_tail[node]
    has_predecessor = graph.row[node - 1] != NO_ROW
    has_successor = graph.row[node + 1] != NO_ROW
    return Mover(
        node,
        ready,
        tail,
        node - 1,
        where(has_predecessor, ready - graph.time[node - 1], -1),
        graph.time[node - 1] + graph.job_tail[node - 1],
        node + 1,
        end_of(shop, graph, node + has_successor),
        where(has_successor, tail - graph.time[node + 1], -1),
    )


@routine
def try_own_machine(
    shop: Shop, graph: Graph, step: Step, choice: Choice, mover: Mover, block: tuple[int, int]
) -> Choice:
    """Within its block of the critical path, or just past either end of it.

    Without setups, the order inside a block cannot shorten it, so an inner operation must leave.
    That does not hold in a block so long that a step may never see its ends.
    """
    node, (first, last) = mover.node, block
    place, machine = graph.place[node], graph.machine[node]
    is_inner = (first < place) & (place < last)
    must_leave = is_inner & (last - first < step.path_sample) & (shop.classes == 0)
    # To swap with its predecessor in the block is that one's move.
    earlier = min(where(must_leave, first - 1, place), place - 2 - (first < place))
    later = where(must_leave, last, place + 1)
    earliest = max(first - 2, earlier + 1 - REACH, graph.first_place[machine])
    latest = min(last + 1, later - 1 + REACH, graph.first_place[machine + 1] - 1)
    end_gain, tail_gain = gains_of_leaving(shop, graph, node)

    option = graph.gene[node], machine, graph.time[node]
    spare = choice.estimate - graph.time[node]
    if (earliest <= earlier) & (mover.ready + graph.tail[earlier + 1] - tail_gain <= spare):
        target = Target(*option, earliest, earlier, 0, tail_gain, 0, 0)
        choice = _try_places(shop, graph, step, choice, mover, target, True)
    if (later <= latest) & (graph.end[later] - end_gain + mover.tail <= spare):
        target = Target(*option, later, latest, end_gain, 0, 0, 0)
        choice = _try_places(shop, graph, step, choice, mover, target, True)
    return choice


@routine
def try_other_machines(
    shop: Shop, graph: Graph, step: Step, choice: Choice, mover: Mover
) -> Choice:
    """The members of a squad must come with equal estimates, so that their runs start alike."""
    node = mover.node
    first_gene, gene_count = options_of(shop, graph, node)
    if gene_count == 1:
        return choice
    longest_rest = choice.estimate - mover.ready
    left_behind = path_past_gap(shop, graph, node)
    for gene in range(first_gene, first_gene + gene_count):
        option = shop.options[uint32(gene)]
        machine, time = widened(option.machine), _time_there(shop, graph, node, option)
        penalty = (time - graph.time[node]) * step.time_penalty // ONE
        allowed = choice.estimate - penalty
        if (max(left_behind, mover.ready + time + mover.tail) > allowed) | (
            gene == graph.gene[node]
        ):
            continue
        first_place, last_place = graph.first_place[machine], graph.first_place[machine + 1] - 1
        if last_place - first_place > 2 * REACH:
            centre = place_before_row(graph, machine, graph.row[node], places_on(graph, machine))
            first_place = max(first_place, centre - REACH)
            last_place = min(last_place, centre + REACH)
        first_place = _skip_long_tails(
            graph, first_place, last_place, longest_rest - penalty - time
        )
        target = Target(gene, machine, time, first_place, last_place, 0, 0, penalty, left_behind)
        choice = _try_places(shop, graph, step, choice, mover, target, False)
    return choice


@routine
def _time_there(shop: Shop, graph: Graph, node: int, option: Record) -> int:
    """About what an operation would add to its job's path with another option."""
    machine, time = widened(option.machine), widened(option.time)
    if shop.has_learning:
        before = place_before_row(graph, machine, graph.row[node], places_on(graph, machine))
        time = learned(shop, time, position_of(shop, graph, machine, before + 1))
    if shop.has_transport:
        time += travel_to(shop, graph, node, machine) - graph.travel[node]
        time += travel_from(shop, graph, node, machine) - graph.travel[node + 1]
    return time


@routine
def _skip_long_tails(graph: Graph, place: int, last_place: int, longest: int) -> int:
    """Tails fall along a machine. Few places from the one returned are followed by a longer one."""
    count = last_place + 1 - place
    while count > RUN // 2:
        half = count >> 1
        place = where(graph.tail[place + half] > longest, place + half, place)
        count -= half
    return place


@routine
def _try_places(
    shop: Shop, graph: Graph, step: Step, choice: Choice, mover: Mover, target: Target, is_own: bool
) -> Choice:
    least_rest = target.time + mover.tail + target.penalty - target.end_gain
    run = target.first_place
    while True:
        # An estimate may count an operation twice, and so be longer than any schedule.
        ends = widened(in_runs(graph.end)[run]) - target.end_gain
        tails = widened(in_runs(graph.tail)[run + 1]) - target.tail_gain
        longest = choice.estimate - target.penalty
        paths = _paths_through(shop, mover, target, ends, tails, 0, 0)
        hopeful = true_lanes(_is_safe(graph, mover, run) & (paths <= longest))
        hopeful &= true_lanes(run_offsets() <= target.last_place - run)
        if shop.has_setups and hopeful:  # in a large shop, a setup is a cache miss
            setups = _setups_around(shop, graph, mover, target.machine, run)
            paths = _paths_through(shop, mover, target, ends, tails, *setups)
            hopeful &= true_lanes(paths <= longest)
        while hopeful:
            lane, hopeful = pop_lane(hopeful)
            after = run + run_offsets()[lane]
            choice = _try_move(
                shop, graph, step, choice, mover.node, target, after, paths[lane], is_own
            )
        run += RUN
        # Ends rise along a machine, so one that is too late rules out the rest.
        if (run > target.last_place) | (graph.end[run] + least_rest > choice.estimate):
            return choice


@routine
def _paths_through(
    shop: Shop,
    mover: Mover,
    target: Target,
    ends: Lanes,
    tails: Lanes,
    setup_before: Lanes,
    setup_behind: Lanes,
) -> Lanes:
    """The longest path through the mover, between these ends and tails, or past its gap."""
    end = start_after(shop, mover.ready, ends, setup_before) + target.time
    return max(end + tail_after(shop, mover.tail, setup_behind, tails), target.left_behind)


@routine
def _setups_around(
    shop: Shop, graph: Graph, mover: Mover, machine: int, run: int
) -> tuple[Lanes, Lanes]:
    """The mover's, and its follower's."""
    setups, classes = cells_of(shop.setups), in_runs(graph.class_at)
    table = widened(shop.machines[uint32(machine)].first_setup)
    own_class, width = graph.setup_class[mover.node], shop.classes + 1
    before = setups[classes[run] * width + (table + own_class)]
    return widened(before), widened(setups[classes[run + 1] + (table + own_class * width)])


@routine
def _is_safe(graph: Graph, mover: Mover, run: int) -> Lanes:
    """A cycle needs a path from the place's follower to the job predecessor, or from the job
    successor to the place's own operation. Along any path, times rise and tails fall."""
    nodes, ends, tails = in_runs(graph.node_at), in_runs(graph.end), in_runs(graph.tail)
    spares_predecessor = (nodes[run + 1] != mover.predecessor) & (
        (ends[run + 1] > mover.predecessor_start) | (tails[run + 1] < mover.predecessor_tail)
    )
    spares_successor = (nodes[run] != mover.successor) & (
        (ends[run] < mover.successor_end) | (tails[run] > mover.successor_rest)
    )
    is_first, is_last = nodes[run] == NO_NODE, nodes[run + 1] == NO_NODE
    return (spares_predecessor | is_last) & (spares_successor | is_first)


@routine
def _try_move(
    shop: Shop,
    graph: Graph,
    step: Step,
    choice: Choice,
    node: int,
    target: Target,
    after: int,
    path: int,
    is_own: bool,
) -> Choice:
    """The better of the choice so far and one move, whose estimate is at least `path`."""
    is_banned = is_tabu(step.tabu, graph, node, target.machine, after, step.number)
    move = candidate(step, _estimate(step, path, target.penalty, is_banned), target.gene, after)
    if not beats(move, choice):
        return choice
    if is_own:
        path = max(path, paths_on_own_machine(shop, graph, node, after))
    else:
        path = max(path, paths_on_other_machine(shop, graph, node, target.machine, after))
    return better(Choice(_estimate(step, path, target.penalty, is_banned), *move[1:]), choice)


@routine
def _estimate(step: Step, path: int, penalty: int, is_banned: bool) -> int:
    return where(is_banned & (path >= step.best_makespan), TABU_ESTIMATE, path + penalty)
