"""Sorting as many keys as there are lanes, with no branch."""

from typing import NamedTuple

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.memory import Cells, in_lanes, take
from gpu_fjsp.routines.records import LANES
from gpu_fjsp.routines.team import share, sync


class Sorter(NamedTuple):
    """A cell for each lane."""

    key: Cells
    rank: Cells


@routine
def sorter_in(memory: Cells, key_type: type) -> tuple[Sorter, Cells]:
    key, memory = take(memory, LANES, key_type)
    rank, memory = take(memory, LANES, key_type)
    return Sorter(key, rank), memory


@routine
def rank_keys(sorter: Sorter) -> None:
    """Each lane counts the keys before its own. Keys are not negative; ties go by lane."""
    for lane in share(0, LANES):
        sorter.rank[lane] = lane
    sync()
    lane_number = in_lanes(sorter.rank)[0]
    own_key = in_lanes(sorter.key)[0]
    rank = lane_number * 0
    for other in range(LANES):
        loses_ties = lane_number > other
        rank += sorter.key[other] - own_key < loses_ties
    in_lanes(sorter.rank)[0] = rank
    sync()
