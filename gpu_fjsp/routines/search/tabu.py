"""Tabu search on the critical path, after González, Vela and Varela (2013).

A step estimates the moves of one critical path, makes the best that is not tabu, and costs it
exactly. The members of a team share the estimates, and the new ends and tails.
"""

from numpy import int64, uint32, uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import where, widened
from gpu_fjsp.routines.measures import weigh
from gpu_fjsp.routines.memory import Cells
from gpu_fjsp.routines.random import derive, draw
from gpu_fjsp.routines.records import Record
from gpu_fjsp.routines.search.choice import NO_CHOICE, Step, agree, gene_and_place, share_estimate
from gpu_fjsp.routines.search.graph import (
    NO_ROW,
    Graph,
    graph_in,
    last_node,
    load,
    node_of,
    save,
)
from gpu_fjsp.routines.search.insertions import mover_of, try_other_machines, try_own_machine
from gpu_fjsp.routines.search.moves import mend_rows, relink
from gpu_fjsp.routines.search.paths import last_end, update_ends, update_tails
from gpu_fjsp.routines.search.state import Searching, chromosome_of
from gpu_fjsp.routines.search.tabu_list import TabuList, clear, forbid_return, tabu_list_in
from gpu_fjsp.routines.shop import Shop, Sizes, sizes_of
from gpu_fjsp.routines.team import (
    NO_VALUE,
    from_leader,
    is_leader,
    least,
    share,
    squad,
    squads,
    sync,
)
from gpu_fjsp.routines.timing import attached_part

LEAST_TENURE = 3

_JOB, _TIES, _SAMPLE, _TENURE = range(-4, 0)
"""What a step draws. The hashes of its moves take the counters from 0."""


@routine
def lay_out(
    memory: Cells, sizes: Sizes, time_type: type, index_type: type
) -> tuple[TabuList, Graph, Cells]:
    tabu, memory = tabu_list_in(memory, sizes)
    graph, memory = graph_in(memory, sizes, index_type)
    return tabu, graph, memory


@routine
def tabu_search(
    searching: Searching,
    search: Record,
    shop: Shop,
    memory: Cells,
    time_type: type,
    index_type: type,
) -> None:
    tabu, graph, _ = lay_out(memory, sizes_of(shop), time_type, index_type)
    step, steps = widened(search.step), widened(search.steps)
    best_cost, best_makespan = search.best_cost, widened(search.best_makespan)
    if not search.is_loaded:
        clear(tabu)
        load(shop, graph, chromosome_of(searching, search))
        best_cost = best_makespan = NO_VALUE

    pause = step + searching.slice_steps
    first_row, last_row = 0, shop.operations.size - 1
    while True:
        measures = update_ends(shop, graph, first_row)
        makespan = last_end(shop, graph, measures)
        best_makespan = min(best_makespan, makespan)
        cost = weigh(shop, search, measures)
        if cost < best_cost:
            best_cost = cost
            save(shop, graph, chromosome_of(searching, search))
        if best_cost <= search.bound:
            steps = step
        if step >= min(pause, steps):
            break

        update_tails(shop, graph, last_row)
        key = derive(search.key, step)
        length = _trace_critical_path(shop, graph, makespan, key)
        terms = Step(step, key, tabu, best_makespan, search.time_penalty, search.path_sample)
        move = _choose_move(shop, graph, terms, length)
        if move == NO_VALUE:  # the path is a single job on its only machines
            steps = step
            break
        step += 1
        until = step + LEAST_TENURE + draw(key, _TENURE, widened(search.tenure))
        first_row, last_row = _make_move(shop, graph, tabu, move, until)

    sync()
    if is_leader():
        search.step = step
        search.steps = steps
        search.best_cost = best_cost
        search.best_makespan = best_makespan
        search.is_loaded = True


@routine
def _trace_critical_path(shop: Shop, graph: Graph, makespan: int, key: uint64) -> int:
    """List a random longest path from its end back. Returns its length."""
    jobs = shop.jobs.size
    first_job, turn = draw(key, _JOB, jobs), NO_VALUE
    for job in share(0, jobs):
        if graph.completion[job] == makespan:
            turn = min(turn, job + jobs * (job < first_job))
    turn = least(turn)
    node = last_node(shop, turn - jobs * (turn >= jobs))

    length = 0
    if is_leader():
        coins = int64(derive(key, _TIES))
        while graph.row[node] != NO_ROW:
            graph.listed[length] = node
            place, setup = graph.place[node], graph.setup[node] if shop.has_setups else 0
            job_allows = graph.job_ready[node] + attached_part(shop, setup)
            machine_allows = graph.end[place - 1] + setup
            by_job = job_allows + (coins >> (length & 63) & 1) > machine_allows
            node = where(by_job, node - 1, graph.node_at[place - 1])
            length += 1
    sync()
    return from_leader(length)


@routine
def _choose_move(shop: Shop, graph: Graph, step: Step, length: int) -> int:
    sample = step.path_sample
    first, count = 0, min(length, sample)
    if length > sample:  # a step must stay cheap, however long the path grows
        first = min(max(draw(step.key, _SAMPLE, length + sample) - sample, 0), length - sample)

    choice = NO_CHOICE
    block = 0, 0
    for turn in range(first, first + count, squads()):
        index = turn + squad()
        if index < first + count:
            node = graph.listed[index]
            if not block[0] <= graph.place[node] <= block[1]:
                block = _block_around(graph, index, length)
            choice = try_own_machine(shop, graph, step, choice, mover_of(shop, graph, node), block)
        choice = share_estimate(choice)
    for turn in range(first, first + count, squads()):
        index = turn + squad()
        if index < first + count:
            mover = mover_of(shop, graph, graph.listed[index])
            choice = try_other_machines(shop, graph, step, choice, mover)
        choice = share_estimate(choice)
    return agree(choice).move


@routine
def _block_around(graph: Graph, index: int, length: int) -> tuple[int, int]:
    """The first and last place of a stretch of the listed path that stays on one machine."""
    mirror = graph.place[graph.listed[index]] + index  # the path is listed backwards
    first = last = mirror - index
    while (
        mirror - first + 1 < length and graph.node_at[first - 1] == graph.listed[mirror - first + 1]
    ):
        first -= 1
    while mirror - last > 0 and graph.node_at[last + 1] == graph.listed[mirror - last - 1]:
        last += 1
    return first, last


@routine
def _make_move(shop: Shop, graph: Graph, tabu: TabuList, move: int, until: int) -> tuple[int, int]:
    """Returns the first row whose end, and the last row whose tail, may have changed."""
    gene, after = gene_and_place(move)
    option = shop.options[uint32(gene)]
    node = node_of(shop.option_operations[uint32(gene)], option.job)
    place = graph.place[node]
    old_before, old_behind = graph.node_at[place - 1], graph.node_at[place + 1]
    new_behind = graph.node_at[after + 1]
    sync()
    if is_leader():
        forbid_return(tabu, graph, node, widened(option.machine), after, until)
    relink(shop, graph, node, gene, after)
    first_row = mend_rows(graph, node)
    if shop.has_learning | shop.has_breaks:  # every later operation may take another time
        return first_row, shop.operations.size - 1
    rows = graph.row
    last_row = max(rows[node], rows[old_before], rows[old_behind], rows[new_behind])
    if shop.has_transport:  # its job successor's travel is part of its own tail
        last_row = max(last_row, rows[node + 1])
    return first_row, last_row
