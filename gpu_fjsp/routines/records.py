"""The memory layouts that the host and the routines share. CUDA C gets its structs from these."""

from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.model.measures import PAPER_MEASURES

Array = Any
"""A NumPy array on the CPU, or a numba device array on a GPU."""
Record = Any
"""One element of a record array. Inside compiled code it is a reference, not a copy."""

WARP = 32
LANES = WARP
"""The neighbours that annealing costs in one pass, on every device."""
RUN = 8
"""The neighbouring places that tabu search estimates at once: a vector, or a quarter of a warp."""


def layout(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


SHOP = layout(
    first_setup="i8",
    setup_count="i8",
    first_option="i8",
    first_extra="i8",
    extra_count="i8",
    option_count="i4",
    first_job="i4",
    job_count="i4",
    first_machine="i4",
    machine_count="i4",
    first_operation="i4",
    operation_count="i4",
    classes="i4",  # also the index of a column of zeros; none in a shop without setups
    attached="i4",  # all ones or zero: `setup & attached` is the part that needs the job
    cheap_setup="i4",  # what a setup takes where the machine has its pick of the jobs
    # Its extras begin with the measures of its past. These say where the others begin, or are 0.
    factors_at="i4",  # by position
    transport_at="i4",  # [from][to]
    breaks_at="i4",  # a begin and an end each
    learns_setups="i4",
    avoids_breaks="i4",
)
JOB = layout(
    first_operation="u4",
    operation_count="i4",
    release="i4",
    due="i4",
    weight="i4",
    origin="i4",  # the row of the transport table for its first operation
)
MACHINE = layout(
    ready="i4",
    first_setup="u4",
    start_row="u4",
    first_break="i4",
    break_stop="i4",  # one past its last
    past_load="i4",
    past_count="i4",
)
OPERATION = layout(first_option="i4", option_count="i4", job="u4", home="i4")
# The setup from option a to option b on their machine is setups[a.row + b.column].
OPTION = layout(time="i4", row="u4", job="u4", machine="u2", column="u2")

# Up to a warp of chromosomes of one shop, decoded side by side.
TILE = layout(shop="u4", first="i4", count="i4")
# A place for one chromosome.
SLOT = layout(offset="i8", shop="u4")
# One application of an operator: slots, and the choices drawn for it.
TASK = layout(
    key="u8",
    target="u4",
    first="u4",
    second="u4",
    first_kept_row="i4",  # order_crossover
    kept_rows="i4",
    row_moves="i4",  # shake
    machine_changes="i4",
    noise="i2",  # by_rule and greedily
    rule="i1",
    urgency="i1",
)

# What a decoder can write for each row, beside the measures.
NO_TIMES, SETUP_STARTS, STARTS, ENDS = range(4)


class Tables(NamedTuple):
    """Several shops, packed end to end. Indices inside a shop count from its own start."""

    shops: Array
    jobs: Array
    machines: Array
    operations: Array
    options: Array
    option_operations: Array
    setups: Array
    extras: Array


class Decoding(NamedTuple):
    """What a decoder reads and writes."""

    tiles: Array
    offsets: Array
    genes: Array
    measures: Array
    """[measure][chromosome]. Any details follow as further rows."""
    malformed: Array
    """By tile, and only when validating. The other results of such a tile mean nothing."""
    times: Array
    """Beside the genes."""


class DecodeOrder(NamedTuple):
    """What is asked of a decoder."""

    tiles: int
    chromosomes: int
    validate: bool = False
    times: int = NO_TIMES
    measures: int = PAPER_MEASURES
    """How many: these, or all."""
    details: bool = False
    """With all measures: also each job's completion, and then each machine's load."""


class Breeding(NamedTuple):
    """What an operator reads and writes."""

    tables: Tables
    slots: Array
    genes: Array
    tasks: Array
    answers: Array
