"""Costing `LANES` neighbours of a schedule exactly, in one pass over its rows.

A lane's neighbour differs from the schedule in three operations at most: the moved one, and its old
and new machine successors, whose setups change. Each lane puts a *guest* in front of the row that
its operation moves to. All lanes then walk the same rows and guests, and each skips those that it
lacks. So every lane sees the same job and machine at a time, and nothing is gathered.
"""

from typing import NamedTuple

from numpy import int32, int64, uint32, uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import Lanes, pop_lane, where, widened
from gpu_fjsp.routines.measures import Work, counts_work, measure, weigh
from gpu_fjsp.routines.memory import Cells, in_lanes, take
from gpu_fjsp.routines.records import LANES, Record
from gpu_fjsp.routines.search.graph import (
    NO_NODE,
    Graph,
    moves_away,
    node_count,
    position_of,
    setup_between,
    travel_from,
    travel_to,
)
from gpu_fjsp.routines.search.moves import place_before_row, places_on
from gpu_fjsp.routines.search.random_moves import MOST_DRAWS, Focus, draw_move, stays_put
from gpu_fjsp.routines.search.ranks import Sorter, rank_keys, sorter_in
from gpu_fjsp.routines.shop import Shop, Sizes, sizes_of
from gpu_fjsp.routines.team import is_leader, own_lanes, share, sync
from gpu_fjsp.routines.timing import learned, pass_breaks, times_after


class Neighbours(NamedTuple):
    # [job][lane] and [machine][lane]
    job_ready: Cells
    machine_ready: Cells
    load: Cells
    next_break: Cells
    # By lane
    cost: Cells
    moved: Cells
    gene: Cells
    after: Cells
    luck: Cells
    guest: Cells
    old_successor: Cells
    old_successor_setup: Cells
    new_successor: Cells
    new_successor_setup: Cells
    onward_travel: Cells
    """From the guest to its job successor."""
    by_row: Sorter
    """Its keys are the rows that the guests stand in front of."""
    # By rank, with one more that never comes
    arriving_guest: Cells
    arrival_row: Cells


@routine
def neighbours_in(memory: Cells, sizes: Sizes, time_type: type) -> tuple[Neighbours, Cells]:
    # Arrays of a fixed length come first, where a GPU needs no register to find them.
    cost, memory = take(memory, LANES, int64)
    moved, memory = take(memory, LANES, time_type)
    gene, memory = take(memory, LANES, int32)
    after, memory = take(memory, LANES, int32)
    luck, memory = take(memory, LANES, time_type)
    guest, memory = take(memory, LANES, time_type)
    old_successor, memory = take(memory, LANES, time_type)
    old_successor_setup, memory = take(memory, LANES, time_type)
    new_successor, memory = take(memory, LANES, time_type)
    new_successor_setup, memory = take(memory, LANES, time_type)
    onward_travel, memory = take(memory, LANES * sizes.has_extras, time_type)
    by_row, memory = sorter_in(memory, time_type)
    job_ready, memory = take(memory, sizes.jobs * LANES, time_type)
    machine_ready, memory = take(memory, sizes.machines * LANES, time_type)
    load, memory = take(memory, sizes.machines * LANES * sizes.has_extras, time_type)
    next_break, memory = take(memory, sizes.machines * LANES * sizes.has_extras, time_type)
    arriving_guest, memory = take(memory, LANES + 1, time_type)
    arrival_row, memory = take(memory, LANES + 1, time_type)
    return Neighbours(
        job_ready,
        machine_ready,
        load,
        next_break,
        cost,
        moved,
        gene,
        after,
        luck,
        guest,
        old_successor,
        old_successor_setup,
        new_successor,
        new_successor_setup,
        onward_travel,
        by_row,
        arriving_guest,
        arrival_row,
    ), memory


@routine
def propose_moves(
    shop: Shop, graph: Graph, lanes: Neighbours, focus: Focus, key: uint64, step: int
) -> None:
    """Draw a move for each lane. A lane whose draws all fail moves `NO_NODE`.

    Each stage is a loop of its own with no branch in it, so a CPU works on several lanes at once.
    """
    most_places = 1
    for machine in range(shop.machines.size):
        most_places = max(most_places, places_on(graph, machine))
    undrawn = own_lanes()
    for attempt in range(MOST_DRAWS):
        rest = drawn = undrawn
        while rest:
            lane, rest = pop_lane(rest)
            move = draw_move(shop, graph, focus, key, step + lane, attempt)
            lanes.moved[lane] = move.node
            lanes.gene[lane] = move.gene
            lanes.by_row.key[lane] = move.row
            lanes.luck[lane] = move.luck
        while drawn:
            lane, drawn = pop_lane(drawn)
            machine = widened(shop.options[uint32(lanes.gene[lane])].machine)
            lanes.after[lane] = place_before_row(
                graph, machine, lanes.by_row.key[lane], most_places
            )
            undrawn ^= (not stays_put(graph, lanes.moved[lane], lanes.after[lane])) << lane
    for lane in share(0, LANES):
        if undrawn >> lane & 1:
            lanes.moved[lane] = NO_NODE
        _note_changes(shop, graph, lanes, lane)


@routine
def _note_changes(shop: Shop, graph: Graph, lanes: Neighbours, lane: int) -> None:
    node, after = lanes.moved[lane], lanes.after[lane]
    guest = node_count(sizes_of(shop)) + lane
    if node == NO_NODE:
        lanes.guest[lane] = lanes.old_successor[lane] = lanes.new_successor[lane] = NO_NODE
        graph.job[guest] = graph.machine[guest] = 0
        if shop.has_extras:
            graph.place[guest] = 1
            graph.listed_time[guest] = graph.listed_setup[guest] = graph.travel[guest] = 0
        return

    option = shop.options[uint32(lanes.gene[lane])]
    lanes.guest[lane] = guest
    graph.job[guest] = graph.job[node]
    graph.machine[guest] = new_machine = widened(option.machine)
    graph.listed_time[guest] = option.time
    if shop.has_extras:
        graph.place[guest] = after + 1
        graph.is_moved[guest] = moves_away(shop, graph, node, new_machine)
        graph.listed_setup[guest] = 0
    if shop.has_transport:
        graph.travel[guest] = travel_to(shop, graph, node, new_machine)
        lanes.onward_travel[lane] = travel_from(shop, graph, node, new_machine)
    if shop.has_setups:
        place, old_machine = graph.place[node], graph.machine[node]
        before, behind = graph.node_at[place - 1], graph.node_at[place + 1]
        lanes.old_successor[lane] = behind
        lanes.old_successor_setup[lane] = setup_between(shop, graph, old_machine, before, behind)
        before, behind = graph.node_at[after], graph.node_at[after + 1]
        graph.listed_setup[guest] = setup_between(shop, graph, new_machine, before, node)
        lanes.new_successor[lane] = behind
        lanes.new_successor_setup[lane] = setup_between(shop, graph, new_machine, node, behind)


@routine
def cost_proposals(shop: Shop, graph: Graph, lanes: Neighbours, search: Record) -> None:
    """Fill in `lanes.cost`."""
    first_guest = node_count(sizes_of(shop))
    _queue_guests(lanes, first_guest, shop.operations.size)
    _clear(shop, lanes)
    job_ready, machine_ready = in_lanes(lanes.job_ready), in_lanes(lanes.machine_ready)
    loads, next_breaks = in_lanes(lanes.load), in_lanes(lanes.next_break)
    moved, guest = _own(lanes.moved), _own(lanes.guest)
    old_successor, old_successor_setup = _own(lanes.old_successor), _own(lanes.old_successor_setup)
    new_successor, new_successor_setup = _own(lanes.new_successor), _own(lanes.new_successor_setup)
    zero = setup_time = moved_away = moved * 0
    lost_on = gained_on = zero - 1  # the machines that the moved operation has left and reached

    arrived = 0
    for visited in range(shop.operations.size + LANES):
        row = visited - arrived
        is_guest = lanes.arrival_row[arrived] == row
        node = where(is_guest, lanes.arriving_guest[arrived], graph.order[row])
        arrived += is_guest

        skips = ((moved == node) | (guest == node)) ^ is_guest
        job, machine = graph.job[node], graph.machine[node]
        time, setup = zero + graph.listed_time[node], zero
        if shop.has_setups:
            setup = where(old_successor == node, old_successor_setup, graph.listed_setup[node])
            setup = where(new_successor == node, new_successor_setup, setup)
        if shop.has_learning:
            position = position_of(shop, graph, machine, graph.place[node])
            shift = zero + (gained_on == machine) - (lost_on == machine)
            time = _learned_near(shop, graph.listed_time[node], position, shift)
            if shop.learns_setups:
                setup = _learned_near(shop, setup, position, shift)
            lost_on = where(moved == node, machine, lost_on)
            gained_on = where(guest == node, machine, gained_on)

        arrival = job_free = job_ready[job]
        machine_free, next_break = machine_ready[machine], 0
        if shop.has_transport:
            arrival += where(moved == node - 1, _own(lanes.onward_travel), graph.travel[node])
        if shop.has_breaks:
            next_break = pass_breaks(shop, machine, next_breaks[machine][0], machine_free)
            next_breaks[machine] = next_break
        end = times_after(shop, machine, next_break, arrival, machine_free, setup, time)[2]
        job_ready[job] = where(skips, job_free, end)
        machine_ready[machine] = where(skips, machine_free, end)
        if counts_work(shop):
            loads[machine] += where(skips, 0, time)
            setup_time += where(skips, 0, setup)
            moved_away += where(skips, zero, graph.is_moved[node])

    measures = measure(shop, job_ready, Work(loads, setup_time, moved_away))
    in_lanes(lanes.cost)[0] = weigh(shop, search, measures)
    sync()


@routine
def _clear(shop: Shop, lanes: Neighbours) -> None:
    for job in range(shop.jobs.size):
        in_lanes(lanes.job_ready)[job] = shop.jobs[job].release
    for machine in range(shop.machines.size):
        in_lanes(lanes.machine_ready)[machine] = shop.machines[machine].ready
        if shop.has_extras:
            in_lanes(lanes.load)[machine] = 0
            in_lanes(lanes.next_break)[machine] = shop.machines[machine].first_break


@routine
def _learned_near(shop: Shop, ticks: Lanes, position: int, shift: Lanes) -> Lanes:
    """A lane's position differs from the schedule's by one at most."""
    unshifted = shift * 0 + learned(shop, ticks, position)
    earlier = where(shift < 0, learned(shop, ticks, position - 1), unshifted)
    return where(shift > 0, learned(shop, ticks, position + 1), earlier)


@routine
def _own(by_lane: Cells) -> Lanes:
    return in_lanes(by_lane)[0]


@routine
def _queue_guests(lanes: Neighbours, first_guest: int, rows: int) -> None:
    rank_keys(lanes.by_row)
    for lane in share(0, LANES):
        rank = lanes.by_row.rank[lane]
        lanes.arriving_guest[rank] = first_guest + lane
        lanes.arrival_row[rank] = lanes.by_row.key[lane]
    if is_leader():
        lanes.arriving_guest[LANES] = NO_NODE
        lanes.arrival_row[LANES] = rows + 1
    sync()
