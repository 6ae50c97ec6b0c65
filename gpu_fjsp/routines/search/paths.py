"""The longest paths of the graph: every operation's end and tail.

A team takes as many rows at a time as it has members. Few of those wait for each other, so it times
them all again and again until none changes. A team of one is done the first time.
"""

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.measures import measure
from gpu_fjsp.routines.search.graph import Graph, last_node
from gpu_fjsp.routines.shop import Shop
from gpu_fjsp.routines.team import anyone, member, members, share, sync
from gpu_fjsp.routines.timing import attached_part, start_after, tail_after

_UNKNOWN = -1


@routine
def update_ends(shop: Shop, graph: Graph, first_row: int) -> tuple[int, ...]:
    """Time the schedule from a row on. Returns its measures."""
    rows = shop.operations.size
    for row in range(first_row, rows, members()):
        node = graph.order[min(row + member(), rows - 1) if members() > 1 else row]
        has_row = member() < rows - row
        place, time, setup = graph.place[node], graph.time[node], graph.setup[node]
        end = _UNKNOWN
        while True:
            previous = end
            end = start_after(shop, graph.job_ready[node], graph.end[place - 1], setup) + time
            sync()
            if has_row:
                graph.end[place] = graph.job_ready[node + 1] = end
            sync()
            if members() == 1 or not anyone(end != previous):
                break
    for job in share(0, shop.jobs.size):
        graph.completion[job] = graph.job_ready[last_node(shop, job) + 1]
    sync()
    measures = measure(shop, graph.completion)
    sync()
    return measures


@routine
def update_tails(shop: Shop, graph: Graph, last_row: int) -> None:
    """Find the tails from a row back."""
    for row in range(last_row, -1, -members()):
        node = graph.order[max(row - member(), 0) if members() > 1 else row]
        has_row = member() <= row
        place, time = graph.place[node], graph.time[node]
        attached = attached_part(shop, graph.setup[node])
        next_setup = graph.setup[graph.node_at[place + 1]]
        tail = _UNKNOWN
        while True:
            previous = tail
            tail = time + tail_after(shop, graph.job_tail[node], next_setup, graph.tail[place + 1])
            sync()
            if has_row:
                graph.tail[place] = tail
                graph.job_tail[node - 1] = tail + attached
            sync()
            if members() == 1 or not anyone(tail != previous):
                break


@routine
def start_of(graph: Graph, node: int) -> int:
    return graph.job_ready[node + 1] - graph.time[node]
