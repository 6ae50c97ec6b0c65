"""Facts that cannot all be true."""

from itertools import pairwise

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.replanning.rows import Row, by_worker


def refuse_contradictions(instance: Instance, facts: list[Row], now: int) -> None:
    """The facts are in order, and have their ends. One may cut a wait or a transport short."""
    _refuse_shared_machines(instance, facts)
    _refuse_shared_workers(instance, facts)
    _refuse_broken_arcs(instance, facts, now)


def _refuse_shared_machines(instance: Instance, facts: list[Row]) -> None:
    for earlier, later in pairwise(sorted(facts, key=lambda row: row.machine or 0)):
        if earlier.machine == later.machine and later.setup_start < earlier.end:
            raise _contradiction(
                f"{earlier} holds machine {excerpt(later.line.machine)} until "
                f"{instance.time(earlier.end)}, but {later} begins there at "
                f"{instance.time(later.setup_start)}"
            )


def _refuse_shared_workers(instance: Instance, facts: list[Row]) -> None:
    for one, other in by_worker(instance, facts):
        earlier, later = facts[one], facts[other]
        if later.setup_start < (let_go := earlier.let_go(instance)):
            raise _contradiction(
                f"{earlier} holds worker {excerpt(later.worker_name)} until "
                f"{instance.time(let_go)}, but {later} begins with that worker at "
                f"{instance.time(later.setup_start)}"
            )


def _refuse_broken_arcs(instance: Instance, facts: list[Row], now: int) -> None:
    by_operation = {row.operation: row for row in facts if row.operation is not None}
    for operation, fact in by_operation.items():
        for predecessor in instance.precedence.predecessors[operation]:
            before = by_operation.get(predecessor)
            if fact.start >= now or (before and before.end <= fact.start):
                continue
            state = f"ends at {instance.time(before.end)}" if before else "has not begun"
            raise _contradiction(
                f"{fact} started at {instance.time(fact.start)}, but "
                f"{instance.label(predecessor)} {state}"
            )


def _contradiction(cause: str) -> InputError:
    return InputError(f"the facts contradict each other: {cause}")
