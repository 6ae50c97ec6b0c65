"""Random shops after Table 4 of the paper, and setups or other parts for existing ones."""

import dataclasses
import math
from itertools import pairwise
from numbers import Integral

import numpy as np

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.power import Power
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import OTHER_MACHINES, Job, Operation, Setups, SetupTable
from gpu_fjsp.model.ticks import exact, signed

Range = tuple[int, int]

CLASSES = {1: (10, 5, 5), 2: (10, 5, 8), 3: (10, 10, 5), 4: (15, 10, 10)}
"""Jobs, operations per job and machines of the paper's four classes."""
TIMES, SETUP_TIMES, INITIAL_TIMES = (20, 100), (20, 60), (20, 40)
TIGHTNESS, SPREAD = 0.2, 1.0
TRANSPORT_TIMES, BREAK_TIMES, WEIGHTS = (5, 30), (20, 60), (1, 4)
POWERS = (8, 20), (3, 8), (1, 3)
"""For work, setup and idle."""
WAIT_TIMES = (20, 200)
BRANCH_LENGTHS = (1, 3)
FORK_SHARE = 0.5
"""Of a job's stages, those that are two branches side by side."""
COMPONENT_SHARE = 0.3
"""Of the jobs, those that a later one waits for."""
_SHOP, _SETUPS, _DUE_DATES, _TRANSPORT, _BREAKS, _BREAKDOWNS, _ARRIVALS, _WEIGHTS, _POWER = range(9)
_SKILLS, _STAGES, _COMPONENTS, _WAITS = range(9, 13)


def generate(jobs: int, operations: int, machines: int, *, seed: int = 0) -> Instance:
    """A shop of the paper's kind, with attached setups and due dates."""
    return add_due_dates(
        add_setups(random_shop(jobs, operations, machines, seed=seed), seed=seed), seed=seed
    )


def random_shop(
    jobs: int,
    operations: int,
    machines: int,
    *,
    seed: int = 0,
    times: Range = TIMES,
    most_eligible: int | None = None,
) -> Instance:
    if min(jobs, operations, machines) < 1:
        raise InputError("a shop needs at least one job, one operation and one machine")
    limits.OPERATIONS.enforce(jobs * operations)
    limits.MACHINES.enforce(machines)
    random = _stream(seed, _SHOP)
    names = [f"M{number}" for number in range(1, machines + 1)]

    def operation() -> Operation:
        count = int(_uniform(random, (1, min(most_eligible or machines, machines)), ()))
        eligible = np.sort(random.choice(machines, count, replace=False))
        drawn = _uniform(random, times, (count,)).tolist()
        return Operation({names[one]: time for one, time in zip(eligible, drawn, strict=True)})

    chains = [Job([operation() for _ in range(operations)]) for _ in range(jobs)]
    return Instance(names, chains, name=f"{jobs}x{operations}x{machines}-{seed}")


def add_setups(
    instance: Instance,
    *,
    seed: int = 0,
    times: Range = SETUP_TIMES,
    initial: Range = INITIAL_TIMES,
    mode: str = "attached",
) -> Instance:
    """A job × job table for each machine, with no setup within a job."""
    if instance.setup_by is not None:
        raise InputError(f"{instance.name} has setups already")
    jobs = instance.job_count
    limits.SETUP_CELLS.enforce(instance.machine_count * jobs**2)
    random = _stream(seed, _SETUPS)
    tables = {}
    for machine in instance.machines:
        matrix = _uniform(random, times, (jobs, jobs))
        np.fill_diagonal(matrix, 0)
        tables[machine] = SetupTable(matrix, _uniform(random, initial, (jobs,)))
    return instance.replace(setups=Setups(tables, mode))


def add_due_dates(
    instance: Instance, *, seed: int = 0, tightness: float = TIGHTNESS, spread: float = SPREAD
) -> Instance:
    """Due dates uniform in μ(1 ± spread/2) after the release, where μ is the job's mean
    processing time, times 1 + tightness · jobs / machines. Waits and predecessors add to it."""
    if instance.has_due_dates:
        raise InputError(f"{instance.name} has due dates already")
    if not (0 <= tightness <= 1000 and 0 <= spread <= 2):
        raise InputError("tightness (T) must be from 0 to 1000, and spread (R) from 0 to 2")
    random = _stream(seed, _DUE_DATES)
    stretch = 1 + tightness * instance.job_count / instance.machine_count
    jobs = []
    for job, earliest, mean in zip(instance.jobs, *_allowances(instance, stretch), strict=True):
        low, high = math.ceil(mean * (1 - spread / 2)), math.floor(mean * (1 + spread / 2))
        due = earliest + int(_uniform(random, (low, max(low, high)), ()))
        jobs.append(dataclasses.replace(job, due=instance.time(due)))
    return instance.replace(jobs=jobs)


def _allowances(instance: Instance, stretch: float) -> tuple[list[int], list[float]]:
    """For each job, when it would end if work took no time; and what its stretched work adds."""
    means = [sum(ticks.values()) / len(ticks) for ticks in instance.eligible]
    if not (instance.has_graph or instance.has_waits):
        chains = pairwise(instance.first_operation.tolist())
        return instance.release.tolist(), [stretch * sum(means[a:b]) for a, b in chains]
    earliest = _longest_paths(instance, instance.waits)
    stays = instance.waits + np.rint(stretch * np.array(means)).astype(np.int64)
    return earliest.tolist(), (_longest_paths(instance, stays) - earliest).tolist()


def _longest_paths(instance: Instance, stays: np.ndarray) -> np.ndarray:
    """From any release to each job's end."""
    ends = instance.precedence.heads(stays, instance.strand_releases) + stays
    return np.maximum.reduceat(ends, instance.first_operation[:-1])


def add_workers(
    instance: Instance, count: int, *, seed: int = 0, attendance: str = "operation"
) -> Instance:
    """Each machine is in the skills of 1 to all of them, and each of them has a machine."""
    if instance.workers:
        raise InputError(f"{instance.name} has workers already")
    if attendance == "setup" and not instance.has_setups:
        raise InputError(f"{instance.name} has no setups for workers to attend; add setups too")
    limits.WORKERS.enforce(count)
    random = _stream(seed, _SKILLS)
    crews = _uniform(random, (1, count), (instance.machine_count,))
    limits.OPTIONS_WITH_WORKERS.enforce(int(crews[instance.options["machine"]].sum()))
    names = [f"W{number}" for number in range(1, count + 1)]
    skills: dict[str, list[str]] = {name: [] for name in names}
    for machine, crew in zip(instance.machines, crews.tolist(), strict=True):
        for worker in random.choice(count, crew, replace=False):
            skills[names[worker]].append(machine)
    for machines in skills.values():
        if not machines:
            machines.append(instance.machines[random.integers(instance.machine_count)])
    return instance.replace(workers=names, skills=skills, attendance={OTHER_MACHINES: attendance})


def add_assemblies(instance: Instance, *, seed: int = 0) -> Instance:
    """Operations fork and merge within their jobs, and some jobs are components of later ones."""
    if instance.has_graph:
        raise InputError(f"{instance.name} has assemblies already")
    stages, random = _stream(seed, _STAGES), _stream(seed, _COMPONENTS)
    components: list[list[str]] = [[] for _ in instance.jobs]
    for index, name in enumerate(instance.job_names[:-1]):
        if random.random() < COMPONENT_SHARE:
            components[random.integers(index + 1, instance.job_count)].append(name)
    jobs = [
        dataclasses.replace(job, operations=_in_stages(job, stages), after=own)
        for job, own in zip(instance.jobs, components, strict=True)
    ]
    return instance.replace(jobs=jobs)


def _in_stages(job: Job, random: np.random.Generator) -> list[Operation]:
    """A stage is one operation or two branches. Two branches always merge in one operation."""
    afters: list[list[int]] = []

    def add_branch(length: int, after: list[int]) -> int:
        """Returns its last place, from 1."""
        for _ in range(length):
            afters.append(after)
            after = [len(afters)]
        return len(afters)

    ends: list[int] = []
    while left := len(job.operations) - len(afters):
        room = (left - 1) // 2
        if room and random.random() < FORK_SHARE:
            lengths = _uniform(random, BRANCH_LENGTHS, (2,)).clip(max=room)
            ends = [add_branch(length, ends) for length in lengths.tolist()]
        ends = [add_branch(1, ends)]
    pairs = zip(job.operations, afters, strict=True)
    return [dataclasses.replace(operation, after=after) for operation, after in pairs]


def add_waits(
    instance: Instance, share: float, *, seed: int = 0, times: Range = WAIT_TIMES
) -> Instance:
    """A wait follows that `share` of the operations."""
    if instance.has_waits:
        raise InputError(f"{instance.name} has waits already")
    if not 0 <= share <= 1:
        raise InputError(f"the share of the operations with a wait is from 0 to 1, not {share}")
    random, count = _stream(seed, _WAITS), instance.operation_count
    has_wait = random.permutation(count) < round(share * count)
    waits = iter((_uniform(random, times, (count,)) * has_wait).tolist())
    jobs = []
    for job in instance.jobs:
        operations = [dataclasses.replace(one, wait=next(waits)) for one in job.operations]
        jobs.append(dataclasses.replace(job, operations=operations))
    return instance.replace(jobs=jobs)


def add_weights(instance: Instance, *, seed: int = 0) -> Instance:
    weights = _uniform(_stream(seed, _WEIGHTS), WEIGHTS, (instance.job_count,)).tolist()
    pairs = zip(instance.jobs, weights, strict=True)
    return instance.replace(jobs=[dataclasses.replace(job, weight=one) for job, one in pairs])


def add_power(instance: Instance, *, seed: int = 0) -> Instance:
    random = _stream(seed, _POWER)
    drawn = (_uniform(random, bounds, (instance.machine_count,)).tolist() for bounds in POWERS)
    return instance.replace(power=dict(zip(instance.machines, map(Power, *drawn), strict=True)))


def add_transport(instance: Instance, *, seed: int = 0, times: Range = TRANSPORT_TIMES) -> Instance:
    """The same time both ways between two machines."""
    limits.TRANSPORT_MACHINES.enforce(instance.machine_count)
    drawn = np.triu(_uniform(_stream(seed, _TRANSPORT), times, (instance.machine_count,) * 2), 1)
    rows = zip(instance.machines, (drawn + drawn.T).tolist(), strict=True)
    return instance.replace(
        transport={source: dict(zip(instance.machines, row, strict=True)) for source, row in rows}
    )


def add_breaks(
    instance: Instance, part: str, count: int, *, seed: int = 0, times: Range = BREAK_TIMES
) -> Instance:
    """`count` "breaks" or "breakdowns" for each machine, which begin within the `_usual_span`."""
    limits.LISTED_BREAKS.enforce(count * instance.machine_count)
    random = _stream(seed, _BREAKS if part == "breaks" else _BREAKDOWNS)
    lists = {name: list(spans) for name, spans in getattr(instance, part).items()}
    for machine in instance.machines:
        begins = _uniform(random, (1, _usual_span(instance)), (count,))
        spans = np.column_stack([begins, begins + _uniform(random, times, (count,))])
        lists.setdefault(machine, []).extend(spans.tolist())
    return instance.replace(**{part: lists})


def add_arrivals(instance: Instance, share: float, *, seed: int = 0) -> Instance:
    """The last `share` of the jobs arrive in the first half of the `_usual_span`. Their due dates
    move with them."""
    if not 0 <= share <= 1:
        raise InputError(f"the share of the jobs that arrive later is from 0 to 1, not {share}")
    jobs, count = list(instance.jobs), round(share * instance.job_count)
    delays = _uniform(_stream(seed, _ARRIVALS), (1, -(-_usual_span(instance) // 2)), (count,))
    for index, delay in enumerate(np.sort(delays).tolist(), len(jobs) - count):
        job = jobs[index]
        due = None if job.due is None else signed(job.due) + delay
        jobs[index] = dataclasses.replace(job, release=exact(job.release) + delay, due=due)
    return instance.replace(jobs=jobs)


def _usual_span(instance: Instance) -> int:
    """The mean time of all operations shared among the machines, or that of the longest job."""
    firsts = instance.first_option
    means = np.add.reduceat(instance.options["time"], firsts[:-1]) / np.diff(firsts)
    longest_job = np.add.reduceat(means, instance.first_operation[:-1]).max()
    return max(math.ceil(instance.time(max(means.sum() / instance.machine_count, longest_job))), 1)


def _stream(seed: int, purpose: int) -> np.random.Generator:
    if seed < 0:
        raise InputError(f"a seed cannot be negative, as {seed} is")
    return np.random.default_rng([seed, purpose])


def _uniform(random: np.random.Generator, bounds: Range, shape: tuple[int, ...]) -> np.ndarray:
    match np.asarray(bounds, object).tolist():
        case (Integral() as low, Integral() as high):
            if 0 <= int(low) <= int(high) < 2**62:
                return random.integers(int(low), int(high), shape, endpoint=True)
            raise InputError(f"{low}-{high} is not a range of times")
    raise InputError(f"a range is a pair of whole numbers, such as (20, 60), not {excerpt(bounds)}")
