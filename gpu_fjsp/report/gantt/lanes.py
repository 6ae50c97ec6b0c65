"""Which lane of a chart each machine and worker has."""

from typing import NamedTuple

import numpy as np

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule


class Lanes(NamedTuple):
    names: tuple[str, ...]
    """Of the machines' lanes."""
    of_machines: dict[int, int]
    """It lacks a subcontractor's own machine that has no line."""
    of_workers: list[int]
    waiting_places: set[int]
    """Machines. Those of one subcontractor share a lane."""


def lanes_of(schedule: Schedule) -> Lanes:
    instance = schedule.instance
    owners = _owners_of_waiting_places(instance)
    used = set(instance.options["machine"][schedule.chromosome].tolist())
    numbers = {name: machine for machine, name in enumerate(instance.machines)}
    subcontractors = set(owners.values())
    lanes: dict[tuple[str, bool], int] = {}
    of_machines = {}
    for name in instance.listed_machines:
        machine = numbers[name]
        if name in subcontractors and machine not in used:
            lanes.setdefault((name, True), len(lanes))
        else:
            key = owners.get(machine, name), machine in owners
            of_machines[machine] = lanes.setdefault(key, len(lanes))
    names = tuple(
        f"{name} (waiting)" if is_shared and (name, False) in lanes else name
        for name, is_shared in lanes
    )
    of_workers = [len(names) + 1 + worker for worker in range(len(instance.workers))]
    return Lanes(names, of_machines, of_workers, set(owners))


def _owners_of_waiting_places(instance: Instance) -> dict[int, str]:
    """A shop does not mark them, so they are known by the names that a spreadsheet's reader gives.

    Each has one operation, of no time, and is called as in "Galv (A17/30)".
    """
    options, owners = instance.options, {}
    is_alone = np.bincount(options["machine"])[options["machine"]] == 1
    for job, machine in options[is_alone & (options["time"] == 0)][["job", "machine"]].tolist():
        owner, _, step = instance.machines[machine].rpartition(f" ({instance.job_names[job]}/")
        if owner and step.endswith(")"):
            owners[machine] = owner
    return owners
