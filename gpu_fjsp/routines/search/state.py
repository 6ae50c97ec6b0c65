"""What the host and a local search tell each other."""

from typing import NamedTuple

from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.memory import Cells, cells_of, from_cell
from gpu_fjsp.routines.records import Array, Record, Tables, layout

ONE = 256
"""Shares, temperatures and exponentials are integers in units of 1 / ONE."""

# One local search. All of its state is here or in its words, so it can pause after any step.
SEARCH = layout(
    offset="i8",  # of the chromosome that it starts from, and keeps its best schedule in
    first_word="i8",
    word_count="i8",
    key="u8",
    weights=f"({len(MEASURES)},)i8",
    caps=f"({len(MEASURES)},)i8",
    steepness="i8",  # a unit above its measure's cap costs this many weights more
    measure_count="i8",  # no later one has a weight
    bound="i8",  # no schedule costs less
    cost="i8",
    best_cost="i8",
    shop="u4",
    is_loaded="i4",
    step="i4",  # the schedules costed so far
    steps="i4",
    # Annealing and descent
    start_temperature="i8",
    focus="i4",
    moves_per_survey="i4",
    sort_point="i4",
    critical_count="i4",
    moves_since_survey="i4",
    # Tabu search
    best_makespan="i4",
    tenure="i4",
    path_sample="i4",
    time_penalty="i4",
)


class Searching(NamedTuple):
    """What the local searches of one launch read and write."""

    tables: Tables
    genes: Array
    searches: Array
    words: Array
    exponentials: Array
    slice_steps: int


@routine
def chromosome_of(searching: Searching, search: Record) -> Cells:
    return from_cell(cells_of(searching.genes), search.offset)
