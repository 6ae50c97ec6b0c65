"""Who the shop offers for an operation on a machine, and the shop that offers what has happened."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation

Choice = tuple[int, int, int]
"""An operation, its machine and its worker."""


def staff(instance: Instance, operation: int, machine: int | None) -> dict[int, int]:
    """The ticks of each worker who may do it there, or those of `NO_WORKER`."""
    if machine is None or machine not in instance.eligible[operation]:
        return {}
    if not instance.workers:
        return {NO_WORKER: instance.eligible[operation][machine]}
    own = slice(*instance.first_option[operation : operation + 2])
    options, workers = instance.options[own], instance.option_workers[own]
    is_there = options["machine"] == machine
    return dict(zip(workers[is_there].tolist(), options["time"][is_there].tolist(), strict=True))


def sole_machine(instance: Instance, operation: int) -> int | None:
    machines = instance.eligible[operation]
    return next(iter(machines)) if len(machines) == 1 else None


def stand_in(instance: Instance, operation: int, machine: int, worker: int) -> int:
    """The worker of a line's option. For a line that names none and may need none, any will do."""
    gene = instance.option(operation, machine) if instance.workers and worker == NO_WORKER else None
    if gene is None or not instance.may_need_nobody[gene]:
        return worker
    return int(instance.option_workers[gene])


def offering(instance: Instance, choices: Iterable[Choice]) -> dict[str, Any]:
    """The jobs and skills of a shop that has these options too. A new one takes no time."""
    lacking = [one for one in choices if one[2] not in staff(instance, *one[:2])]
    # Only a machine in nobody's skills runs unattended, so its skills move into the times.
    unattended = {machine for _, machine, worker in lacking if worker == NO_WORKER}
    unskilled = {instance.machines[one] for one in unattended if instance.skilled[one]}
    steps = [step for job in instance.jobs for step in job.operations]
    for operation, step in enumerate(steps if unskilled else ()):
        for machine in unattended & instance.eligible[operation].keys():
            steps[operation] = step = _with(
                step, instance.machines[machine], _named(instance, operation, machine) or None
            )
    for operation, machine, worker in lacking:
        times: Any = 0
        if worker != NO_WORKER:
            times = _named(instance, operation, machine) | {instance.workers[worker]: 0}
        steps[operation] = _with(steps[operation], instance.machines[machine], times)
    skills = {
        worker: [one for one in own if one not in unskilled]
        for worker, own in instance.skills.items()
    }
    return {"jobs": _jobs_of(instance, steps) if lacking else instance.jobs, "skills": skills}


def _named(instance: Instance, operation: int, machine: int) -> dict[str, Any]:
    own = staff(instance, operation, machine).items()
    return {instance.workers[one]: instance.time(time) for one, time in own if one != NO_WORKER}


def _with(step: Operation, machine: str, times: Any) -> Operation:
    return step if times is None else replace(step, times={**step.times, machine: times})


def _jobs_of(instance: Instance, steps: list[Operation]) -> list[Job]:
    firsts = instance.first_operation
    return [
        replace(job, operations=steps[firsts[index] : firsts[index + 1]])
        for index, job in enumerate(instance.jobs)
    ]
