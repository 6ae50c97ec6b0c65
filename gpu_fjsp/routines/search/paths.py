"""The longest paths of the graph: every operation's end and tail.

A team takes as many rows at a time as it has members. Few of those wait for each other, so it times
them all again and again until none changes. A team of one is done the first time.
"""

from gpu_fjsp.model.measures import MAKESPAN
from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.measures import Work, counts_work, measure
from gpu_fjsp.routines.search.graph import Graph, last_node, position_of
from gpu_fjsp.routines.shop import Shop
from gpu_fjsp.routines.team import anyone, member, members, share, sync
from gpu_fjsp.routines.timing import (
    attached_part,
    find_break,
    learned,
    start_after,
    tail_after,
    times_after,
)

_UNKNOWN = -1


@routine
def update_ends(shop: Shop, graph: Graph, first_row: int) -> tuple[int, ...]:
    """Time the schedule from a row on. Returns its measures."""
    rows = shop.operations.size
    for row in range(first_row, rows, members()):
        node = graph.order[min(row + member(), rows - 1) if members() > 1 else row]
        has_row = member() < rows - row
        place, machine = graph.place[node], graph.machine[node]
        setup, time = _work_of(shop, graph, node)
        onward = graph.travel[node + 1] if shop.has_transport else 0
        end = _UNKNOWN
        while True:
            previous = end
            job_ready, ready = graph.job_ready[node], graph.end[place - 1]
            next_break = find_break(shop, machine, ready) if shop.has_breaks else 0
            end = times_after(shop, machine, next_break, job_ready, ready, setup, time)[2]
            sync()
            if has_row:
                graph.end[place] = end
                graph.job_ready[node + 1] = end + onward
                if shop.has_extras:
                    graph.setup[node] = setup
                    graph.time[node] = end - start_after(shop, job_ready, ready, setup)
            sync()
            if members() == 1 or not anyone(end != previous):
                break
    for job in share(0, shop.jobs.size):
        graph.completion[job] = graph.job_ready[last_node(shop, job) + 1]
    sync()
    measures = measure(shop, graph.completion, _tally(shop, graph))
    sync()
    return measures


@routine
def _work_of(shop: Shop, graph: Graph, node: int) -> tuple[int, int]:
    """Its setup and its processing, in working time."""
    setup, time = graph.listed_setup[node], graph.listed_time[node]
    if shop.has_learning:
        position = position_of(shop, graph, graph.machine[node], graph.place[node])
        time = learned(shop, time, position)
        if shop.learns_setups:
            setup = learned(shop, setup, position)
    return setup, time


@routine
def _tally(shop: Shop, graph: Graph) -> Work:
    machines, all_setups, all_moved = shop.machines.size, 0, 0
    if counts_work(shop):
        for machine in share(0, machines):
            load = setups = moved = 0
            for place in range(graph.first_place[machine] + 1, graph.first_place[machine + 1]):
                node = graph.node_at[place]
                setup, time = _work_of(shop, graph, node)
                load += time
                setups += setup
                moved += graph.is_moved[node]
            graph.tallies[machine] = load
            graph.tallies[machines + machine] = setups
            graph.tallies[2 * machines + machine] = moved
        sync()
        for machine in range(machines):
            all_setups += graph.tallies[machines + machine]
            all_moved += graph.tallies[2 * machines + machine]
    return Work(graph.tallies, all_setups, all_moved)


@routine
def last_end(shop: Shop, graph: Graph, measures: tuple[int, ...]) -> int:
    """The makespan, unless that lies in the shop's past."""
    if not shop.has_extras:
        return measures[MAKESPAN]
    latest = 0
    for job in range(shop.jobs.size):
        latest = max(latest, graph.completion[job])
    return latest


@routine
def update_tails(shop: Shop, graph: Graph, last_row: int) -> None:
    """Find the tails from a row back."""
    for row in range(last_row, -1, -members()):
        node = graph.order[max(row - member(), 0) if members() > 1 else row]
        has_row = member() <= row
        place, time = graph.place[node], graph.time[node]
        lead = attached_part(shop, graph.setup[node])
        if shop.has_transport:
            lead += graph.travel[node]
        next_setup = graph.setup[graph.node_at[place + 1]]
        tail = _UNKNOWN
        while True:
            previous = tail
            tail = time + tail_after(shop, graph.job_tail[node], next_setup, graph.tail[place + 1])
            sync()
            if has_row:
                graph.tail[place] = tail
                graph.job_tail[node - 1] = tail + lead
            sync()
            if members() == 1 or not anyone(tail != previous):
                break


@routine
def end_of(shop: Shop, graph: Graph, node: int) -> int:
    return graph.job_ready[node + 1] - (graph.travel[node + 1] if shop.has_transport else 0)


@routine
def start_of(shop: Shop, graph: Graph, node: int) -> int:
    return end_of(shop, graph, node) - graph.time[node]
