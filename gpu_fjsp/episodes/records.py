"""The arguments of `kernels/policies/environment.cu`, which explains the fields."""

from typing import Any, NamedTuple

from gpu_fjsp.routines.records import Array, Tables


class Observation(NamedTuple):
    """Its arrays are NumPy's or CuPy's, and hold ticks."""

    mask: Any
    option_times: Any
    job_ready: Any
    work_left: Any
    operations_left: Any
    machine_ready: Any
    machine_load: Any
    worker_ready: Any
    assigned: Any
    operation_end: Any
    done: Any
    measures: Any
    cost: Any
    reward: Any


class Padding(NamedTuple):
    jobs: int
    machines: int
    operations: int
    options: int
    workers: int
    words: int


class StepOrder(NamedTuple):
    copies: int
    shops: int
    measures: int
    is_non_delay: bool
    restarts: bool = False
    action_bytes: int = 0


class Stepping(NamedTuple):
    tables: Tables
    weights: Any
    actions: Any
    before: Any
    after: Any
    cost_before: Any
    genes: Any
    is_refused: Array
    seen: Observation
    padding: Padding
    order: StepOrder
