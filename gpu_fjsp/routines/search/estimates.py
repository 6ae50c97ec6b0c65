"""The paths that a move changes, estimated from the present ends and tails.

A move's estimate is the longest of them. It leaves out every path that touches no moved operation.
"""

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import where
from gpu_fjsp.routines.search.graph import NO_NODE, Graph, setup_between
from gpu_fjsp.routines.shop import Shop
from gpu_fjsp.routines.timing import attached_part, start_after, tail_after


@routine
def path_past_gap(shop: Shop, graph: Graph, node: int) -> int:
    """Through the machine successor of an operation that leaves its machine."""
    place = graph.place[node]
    behind = graph.node_at[place + 1]
    setup = setup_between(shop, graph, graph.machine[node], graph.node_at[place - 1], behind)
    start = start_after(shop, graph.job_ready[behind], graph.end[place - 1], setup)
    return where(behind == NO_NODE, 0, start + graph.tail[place + 1])


@routine
def gains_of_leaving(shop: Shop, graph: Graph, node: int) -> tuple[int, int]:
    """By how much, at most, the ends behind an operation and the tails before it would fall."""
    place = graph.place[node]
    before, behind = graph.node_at[place - 1], graph.node_at[place + 1]
    setup = setup_between(shop, graph, graph.machine[node], before, behind)
    end = start_after(shop, graph.job_ready[behind], graph.end[place - 1], setup)
    tail = tail_after(shop, graph.job_tail[before], setup, graph.tail[place + 1])
    end_gain = graph.end[place + 1] - (end + graph.time[behind])
    return end_gain, graph.tail[place - 1] - (tail + graph.time[before])


@routine
def paths_on_other_machine(shop: Shop, graph: Graph, node: int, machine: int, after: int) -> int:
    """Beside the path through the moved operation: the one into its follower's new setup."""
    following = graph.node_at[after + 1]
    setup = setup_between(shop, graph, machine, node, following)
    return _path_from_job(shop, graph, following, setup, graph.tail[after + 1])


@routine
def paths_on_own_machine(shop: Shop, graph: Graph, node: int, after: int) -> int:
    """Through the moved operation, and through each that it passes."""
    place, machine = graph.place[node], graph.machine[node]
    ready, tail, longest = graph.end[after], graph.tail[after + 1], 0
    setup = setup_between(shop, graph, machine, graph.node_at[place - 1], graph.node_at[place + 1])
    if after > place:
        ready, longest = _move_up(shop, graph, place, after, setup)
    else:
        tail, longest = _move_down(shop, graph, place, after, setup)
    setup = setup_between(shop, graph, machine, graph.node_at[after], node)
    end = start_after(shop, graph.job_ready[node], ready, setup) + graph.time[node]
    following = graph.node_at[after + 1]
    setup = setup_between(shop, graph, machine, node, following)
    through = end + tail_after(shop, graph.job_tail[node], setup, tail)
    return max(longest, through, _path_from_job(shop, graph, following, setup, tail))


@routine
def _move_up(shop: Shop, graph: Graph, gap: int, last: int, setup: int) -> tuple[int, int]:
    """The places behind a gap close it. Returns the last one's end, and their longest path."""
    end, longest = graph.end[gap - 1], 0
    for place in range(gap + 1, last + 1):
        passed = graph.node_at[place]
        end = start_after(shop, graph.job_ready[passed], end, setup) + graph.time[passed]
        longest = max(longest, end + graph.job_tail[passed])
        setup = graph.setup[graph.node_at[place + 1]]
    return end, longest


@routine
def _move_down(shop: Shop, graph: Graph, gap: int, stop: int, setup: int) -> tuple[int, int]:
    """The places before a gap close it. Returns the first one's tail, and their longest path."""
    following, tail, longest = graph.node_at[gap + 1], graph.tail[gap + 1], 0
    for place in range(gap - 1, stop, -1):
        passed = graph.node_at[place]
        longest = max(longest, _path_from_job(shop, graph, following, setup, tail))
        tail = graph.time[passed] + tail_after(shop, graph.job_tail[passed], setup, tail)
        longest = max(longest, graph.job_ready[passed] + tail)
        following, setup = passed, graph.setup[passed]
    return tail, longest


@routine
def _path_from_job(shop: Shop, graph: Graph, node: int, setup: int, tail: int) -> int:
    """The path into a node from its job, if the node's new setup is part of it; else 0."""
    attached = attached_part(shop, setup)
    return where(attached > 0, graph.job_ready[node] + attached + tail, 0)
