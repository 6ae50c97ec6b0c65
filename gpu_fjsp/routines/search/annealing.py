"""Simulated annealing that costs `LANES` neighbours at a time, exactly, and so serves any measure.

Each lane draws a move. The winner is the lane with the least `cost − temperature · exponential`,
if that is no more than the present cost. Draws are keyed by step and lane, and ties go to the lower
lane, so every device takes the same path.
"""

import numpy as np
from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import where, widened
from gpu_fjsp.routines.measures import weigh
from gpu_fjsp.routines.memory import Cells
from gpu_fjsp.routines.records import LANES, Array, Record
from gpu_fjsp.routines.search.graph import NO_NODE, Graph, graph_in, load, save
from gpu_fjsp.routines.search.neighbours import (
    Neighbours,
    cost_proposals,
    neighbours_in,
    propose_moves,
)
from gpu_fjsp.routines.search.paths import update_ends
from gpu_fjsp.routines.search.random_moves import Focus, make_move, survey
from gpu_fjsp.routines.search.state import ONE, Searching, chromosome_of
from gpu_fjsp.routines.shop import Shop, Sizes, sizes_of
from gpu_fjsp.routines.team import NO_VALUE, is_leader, least, share, sync

MAX_TEMPERATURE = 2**40
EXPONENTIALS = np.round(-np.log((np.arange(ONE) + 0.5) / ONE) * ONE).astype(np.int32)
"""Quantiles of the exponential distribution, which stand in for −log(random)."""


@routine
def lay_out(
    memory: Cells, sizes: Sizes, time_type: type, index_type: type
) -> tuple[Neighbours, Graph, Cells]:
    lanes, memory = neighbours_in(memory, sizes, time_type)  # first, where vectors are aligned
    graph, memory = graph_in(memory, sizes, index_type)
    return lanes, graph, memory


@routine
def anneal(
    searching: Searching,
    search: Record,
    shop: Shop,
    memory: Cells,
    time_type: type,
    index_type: type,
) -> None:
    lanes, graph, _ = lay_out(memory, sizes_of(shop), time_type, index_type)
    step, steps = widened(search.step), widened(search.steps)
    cost, best_cost = search.cost, search.best_cost
    critical_count = widened(search.critical_count)
    moves_since_survey = widened(search.moves_since_survey)
    if not search.is_loaded:
        load(shop, graph, chromosome_of(searching, search))
        cost = best_cost = weigh(shop, search, update_ends(shop, graph, 0))
        moves_since_survey = widened(search.moves_per_survey)

    pause = min(step + searching.slice_steps, steps)
    while step < pause and best_cost > search.bound:
        if moves_since_survey == search.moves_per_survey:
            critical_count = survey(shop, graph, lanes.by_row, search)
            moves_since_survey = 0
        focus = Focus(widened(search.focus), critical_count)
        propose_moves(shop, graph, lanes, focus, search.key, step)
        cost_proposals(shop, graph, lanes, search)

        temperature = search.start_temperature * (ONE - ONE * step // steps) // ONE
        paid_lanes = min(LANES, steps - step)
        lane = _winner(lanes, paid_lanes, cost, temperature, searching.exponentials)
        step += paid_lanes
        if lane != NO_VALUE:
            cost = lanes.cost[lane]
            row = lanes.by_row.key[lane]
            make_move(shop, graph, lanes.moved[lane], lanes.gene[lane], lanes.after[lane], row)
            moves_since_survey += 1
            if cost < best_cost:
                best_cost = cost
                save(shop, graph, chromosome_of(searching, search))
        sync()

    sync()
    if is_leader():
        search.step = step
        search.steps = steps if best_cost > search.bound else step
        search.cost = cost
        search.best_cost = best_cost
        search.critical_count = critical_count
        search.moves_since_survey = moves_since_survey
        search.is_loaded = True


@routine
def _winner(lanes: Neighbours, count: int, cost: int, temperature: int, exponentials: Array) -> int:
    """One of the first `count` lanes, or `NO_VALUE`."""
    lowest, winner = cost + 1, NO_VALUE
    for lane in share(0, count):
        allowance = temperature * exponentials[uint32(lanes.luck[lane])] // ONE**2
        score = lanes.cost[lane] - allowance
        wins = (score < lowest) & (lanes.moved[lane] != NO_NODE)
        lowest = where(wins, score, lowest)
        winner = where(wins, lane, winner)
    return least(winner if lowest == least(lowest) else NO_VALUE)
