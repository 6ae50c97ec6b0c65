"""The memory of a local search."""

from typing import NamedTuple

from gpu_fjsp.routines.records import Array, Tables, layout

NODE = layout(
    end="i4",  # its head plus its time
    tail="i4",  # the longest path from its start to the end of the schedule
    time="i4",
    setup="i4",
    job_predecessor="u4",
    machine_predecessor="u4",
    job_successor="u4",
    machine_successor="u4",
    position="i4",  # in a topological order
    row="u4",
    column="u4",
    machine="u4",
    gene="u4",
    saved_end="i4",
    cursor="u4",  # a machine's source remembers the operation last looked at on that machine
    dragged="i4",
)

# One local search. All of its state is here or in its arrays, so it can pause after any step.
SEARCH = layout(
    offset="i8",  # of the chromosome that it starts from, and keeps its best schedule in
    first_node="i8",
    first_word="i8",
    key="u8",
    draws="i8",
    makespan_weight="i8",
    tardiness_weight="i8",
    bound="i8",
    cost="i8",
    best_cost="i8",
    shop="u4",
    step="i4",
    steps="i4",
    makespan="i4",
    best_makespan="i4",
    path_length="i4",
    # Annealing
    heat="i8",  # the first temperature; it falls evenly to 0
    focus="i4",  # how often the operation moved is on a critical path
    # Tabu search
    tenure="i4",  # a broken arc is tabu for 3 + random(tenure) steps
    stretch="i4",  # the most operations of the critical path that a step tries
    thrift="i4",  # sixteenths of a move's extra processing time that count against it
    estimate="i8",  # of the move chosen so far in this step
    ties="i4",
    move_gene="u4",
    move_after="u4",
    padding="(16,)i4",  # keeps two threads' searches out of one cache line
)

TABU_ARCS = 4096
WORDS_PER_OPERATION = 3


class Searching(NamedTuple):
    """What the local searches of one launch read and write."""

    tables: Tables
    genes: Array
    searches: Array
    nodes: Array
    words: Array
    exponentials: Array
    slice_steps: int
