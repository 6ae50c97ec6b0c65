"""Each operation's option and time, and what it waits for."""

from itertools import product
from typing import Any

from gpu_fjsp.algorithms.cpsat.variables import Variables


def add_jobs(of: Variables) -> None:
    model = of.model
    for operation in of.operations():
        genes = of.genes_of(operation)
        model.add_exactly_one(of.is_chosen[gene] for gene in genes)
        time = sum(of.time[gene] * of.is_chosen[gene] for gene in genes)
        model.add(of.ends[operation] == of.starts[operation] + time)
        model.add(of.starts[operation] >= of.arrivals[operation])
        _add_arrival(of, operation)


def left_at(of: Variables, operation: int) -> Any:
    """When its successors may use the job."""
    return of.ends[operation] + int(of.shop.waits[operation])


def _add_arrival(of: Variables, operation: int) -> None:
    model, shop, arrival = of.model, of.shop, of.arrivals[operation]
    job, predecessors = shop.operation_job[operation], shop.precedence.predecessors[operation]
    release = int(shop.release[job])
    if not predecessors:
        _add_arc(of, operation, release, [(shop.past.origins[job], [])])
    elif shop.has_graph:  # they may belong to other jobs
        model.add(arrival >= release)
    for before in predecessors:
        if of.ranks:
            model.add(of.ranks[operation] > of.ranks[before])
        sources = [(post.machine, [post.is_chosen]) for post in of.posts[before]]
        _add_arc(of, operation, left_at(of, before), sources)
    if shop.past.arrivals.size:
        for gene in of.genes_of(operation):
            model.add(arrival >= int(shop.past.arrivals[gene])).only_enforce_if(of.is_chosen[gene])


def _add_arc(
    of: Variables, operation: int, free: Any, sources: list[tuple[int, list[Any]]]
) -> None:
    """A source is a machine, and the conditions under which the job comes from there."""
    model, shop, arrival = of.model, of.shop, of.arrivals[operation]
    model.add(arrival >= free if shop.has_transport or shop.has_graph else arrival == free)
    if shop.has_transport:
        for (source, there), post in of.in_time(product(sources, of.posts[operation])):
            travel = int(shop.transport_table[source, post.machine])
            model.add(arrival >= free + travel).only_enforce_if([*there, post.is_chosen])
