"""Packing runs into batches that fill a device, fit its memory, and end within minutes."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gpu_fjsp.campaign.series import Series
from gpu_fjsp.routines.needs import features_of
from gpu_fjsp.routines.packing import table_bytes
from gpu_fjsp.runs.budget import UNLIMITED
from gpu_fjsp.runs.incumbents import form_for
from gpu_fjsp.runs.searches import search_bytes
from gpu_fjsp.runs.spec import RunSpec
from gpu_fjsp.runs.trials import scenario_bytes

CPU_BATCH_BYTES = 32 * 2**20
GPU_BATCH_BYTES = 4 * 2**30
"""The host mirrors much of a GPU's batch, so even a large GPU gets no more."""
_CPU_BATCH_EFFORT = 2 * 10**9
"""Evaluations × operations: from ten seconds to a minute of one core."""
_CPU_BATCH_RUNS = 256
_GPU_FILLS = 2
"""Beyond twice what fills a GPU, a batch only takes longer."""
_BATCHES_PER_CORE = 4
_SIZE_RATIO = 4
_GENERATIONS_PER_STALL = 5
_BYTES_PER_TASK = 80
"""Its record and its answer, and the offset and the measures of a chromosome."""


@dataclass(frozen=True)
class Capacity:
    workers: int
    memory: int = CPU_BATCH_BYTES
    gpu_threads: int | None = None
    """The threads that fill a worker's GPU."""


class Portion(NamedTuple):
    series: Series
    seeds: Sequence[int]


@dataclass(frozen=True)
class Work:
    """One batch of runs."""

    portions: tuple[Portion, ...]

    def __len__(self) -> int:
        return sum(len(portion.seeds) for portion in self.portions)

    def __iter__(self) -> Iterator[tuple[Series, int]]:
        return ((series, seed) for series, seeds in self.portions for seed in seeds)

    def specs(self) -> list[RunSpec]:
        return [dataclasses.replace(series.spec, seed=seed) for series, seed in self]

    def halves(self) -> tuple["Work", "Work"]:
        runs = tuple(Portion(series, [seed]) for series, seed in self)
        return Work(runs[: len(runs) // 2]), Work(runs[len(runs) // 2 :])

    @property
    def effort(self) -> int:
        return sum(effort(series.spec) * len(seeds) for series, seeds in self.portions)

    @property
    def threads(self) -> int:
        return len(self) * self.portions[0].series.spec.algorithm.footprint.threads


def plan(portions: Iterable[Portion], capacity: Capacity) -> list[Work]:
    """The batches, longest first, so that no worker starts a long one as the others finish."""
    everything = Work(tuple(portions))
    groups: dict[object, list[Portion]] = defaultdict(list)
    for portion in everything.portions:
        spec = portion.series.spec
        room = spec.algorithm.footprint.slots, spec.algorithm.footprint.methods
        kind = spec.algorithm.label, room, features_of(spec.instance), spec.budget.time_limit
        groups[kind].append(portion)
    if capacity.gpu_threads:
        most_effort = everything.effort // capacity.workers + 1
    else:
        share = everything.effort // (_BATCHES_PER_CORE * capacity.workers) + 1
        most_effort = min(share, _CPU_BATCH_EFFORT)
    batches = [work for group in groups.values() for work in _pack(group, capacity, most_effort)]
    return sorted(batches, key=lambda work: work.effort, reverse=True)


def _pack(portions: list[Portion], capacity: Capacity, most_effort: int) -> Iterator[Work]:
    """Fill each batch with the next largest runs, up to the first of its limits."""
    portions.sort(key=lambda portion: -portion.series.spec.instance.operation_count)
    limits = (_most_runs(portions[0].series.spec, capacity), capacity.memory, most_effort)
    batch: list[Portion] = []
    room = list(limits)
    for series, seeds in portions:
        instance = series.spec.instance
        needs, first = (1, run_bytes(series.spec), effort(series.spec)), 0
        while first < len(seeds):
            room[1] -= table_bytes(instance)
            fitting = min(left // need for left, need in zip(room, needs, strict=True))
            largest = batch[0].series.spec.instance.operation_count if batch else 0
            if batch and (fitting < 1 or largest > _SIZE_RATIO * instance.operation_count):
                yield Work(tuple(batch))
                batch, room = [], list(limits)
                continue
            taken = seeds[first : first + max(fitting, 1)]
            batch.append(Portion(series, taken))
            room = [left - len(taken) * need for left, need in zip(room, needs, strict=True)]
            first += len(taken)
    yield Work(tuple(batch))


def _most_runs(spec: RunSpec, capacity: Capacity) -> int:
    if not spec.algorithm.shares_launches:
        return 1
    if capacity.gpu_threads:
        return -(-_GPU_FILLS * capacity.gpu_threads // spec.algorithm.footprint.threads)
    return 1 if spec.budget.time_limit else _CPU_BATCH_RUNS


def effort(spec: RunSpec) -> int:
    """A guess at evaluations × operations."""
    budget = spec.budget
    if budget.time_limit:
        return math.ceil(budget.time_limit)
    generations = budget.generations or _GENERATIONS_PER_STALL * (budget.stall or UNLIMITED)
    evaluations = min(budget.evaluations or UNLIMITED, spec.algorithm.evaluations_in(generations))
    return max(evaluations, 1) * spec.instance.operation_count


def run_bytes(spec: RunSpec) -> int:
    """The memory of one run on a device, without its instance's tables."""
    needs, instance = spec.algorithm.footprint, spec.instance
    kept = form_for(spec.objective).places_per_run
    chromosomes = 4 * instance.operation_count * (needs.slots + kept)
    searches = needs.searches * search_bytes(instance, spec.objective.measures, needs.methods)
    return (
        chromosomes
        + searches
        + needs.tasks * _BYTES_PER_TASK
        + scenario_bytes(instance, spec.objective)
    )
