"""The chain of operations that decides when a costly job ends."""

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.search.graph import (
    Graph,
    is_operation,
    job_ready,
    last_operation,
    roll,
)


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
