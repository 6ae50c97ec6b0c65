"""Putting what is done or on hold back among the jobs of a shop that a program has changed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.progress import Status


def with_what_was_set_aside(shop: Any, jobs: Sequence[Job]) -> list[Job] | None:
    """`jobs` are to replace `shop.jobs`. None if it is open where the others belong."""
    listed: dict[str, Job] = {job.name: job for job in shop.parts["jobs"]}
    left: dict[str, Job] = {job.name: job for job in shop.jobs}
    whole = []
    for job in jobs:
        name = str(job.name)
        if name in left:
            if (steps := _operations(job.operations, left[name], listed[name])) is None:
                return None
            dropped = [one for one in listed[name].after if one not in (*left, *job.after)]
            job = replace(job, operations=steps, after=[*job.after, *dropped])
        whole.append(job)
    given = left.keys() | {job.name for job in jobs}
    for place, job in enumerate(listed.values()):
        if job.name not in given:
            whole.insert(place, job)
    return whole


def _operations(steps: Sequence[Operation], left: Job, listed: Job) -> list[Operation] | None:
    names = [one.name or str(place) for place, one in enumerate(listed.operations, 1)]
    places = [names.index(one.name) for one in left.operations if one.name in names]
    aside = [one for place, one in enumerate(listed.operations) if place not in places]
    given = {one.name for one in steps} - {None}
    is_whole = any(one.name in given for one in aside) or (len(steps) == len(names) and not given)
    if len(left.operations) == len(names) or is_whole:
        return list(steps)
    if [(one.name, one.after) for one in steps] == [
        (one.name, one.after) for one in left.operations
    ]:
        whole = list(listed.operations)
        for place, step in zip(places, steps, strict=True):
            whole[place] = replace(step, name=whole[place].name, after=whole[place].after)
        return whole
    is_chain = all(one.after is None for one in (*steps, *listed.operations))
    are_done = all(one.progress and one.progress.status == Status.DONE for one in aside)
    return [*aside, *steps] if is_chain and are_done and places[0] == len(aside) else None
