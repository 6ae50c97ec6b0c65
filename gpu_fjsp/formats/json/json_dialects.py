"""The JSON in which SchedulingLab, FJSPLib and JobShopLib publish their instances."""

from functools import partial
from typing import Any

from pydantic import ConfigDict, NonNegativeInt, PositiveInt

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.json import json_text
from gpu_fjsp.formats.json.json_text import Document, Time
from gpu_fjsp.formats.text.arcs import jobs_of
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.ticks import Number

Choice = tuple[int, Number]


class Commented(Document):
    """A document that may carry notes (its author, its year) beside the shop."""

    model_config = ConfigDict(extra="allow")

    def refuse_other_data(self) -> None:
        for key, value in (self.model_extra or {}).items():
            if isinstance(value, list | dict) and value:
                raise InputError(f"{key}: this part of the file is not supported")


class LabChoice(Document):
    machine: NonNegativeInt
    processing: Time


class LabShop(Commented):
    machines: PositiveInt
    jobs: list[list[list[LabChoice]]]


class LibraryChoice(Document):
    operation: int
    option: int | None = None
    job: int | None = None
    machine: NonNegativeInt
    duration: Time


class LibraryArc(Document):
    before: int
    after: int
    job: int | None = None


class LibraryShop(Commented):
    operations: list[LibraryChoice]
    precedences: list[LibraryArc]


class MatrixShop(Commented):
    duration_matrix: list[list[Time]]
    machines_matrix: list[list[NonNegativeInt | list[NonNegativeInt]]]
    metadata: Any = None


def read_jobshoplib(source: Source, options: ReadOptions) -> Instance:
    shop = json_text.validated(MatrixShop, json_text.parse(source.text))
    shop.refuse_other_data()
    if list(map(len, shop.duration_matrix)) != list(map(len, shop.machines_matrix)):
        raise InputError("duration_matrix and machines_matrix must be of one shape")
    jobs = [
        [
            [(machine, time) for machine in (own if isinstance(own, list) else [own])]
            for own, time in zip(machines, times, strict=True)
        ]
        for machines, times in zip(shop.machines_matrix, shop.duration_matrix, strict=True)
    ]
    return _instance(source, options, _chains(jobs), None)


def read_schedulinglab(source: Source, options: ReadOptions) -> Instance:
    shop = json_text.validated(LabShop, json_text.parse(source.text))
    shop.refuse_other_data()
    jobs = [[[(one.machine, one.processing) for one in step] for step in job] for job in shop.jobs]
    return _instance(source, options, _chains(jobs), shop.machines)


def read_fjsplib(source: Source, options: ReadOptions) -> Instance:
    shop = json_text.validated(LibraryShop, json_text.parse(source.text))
    shop.refuse_other_data()
    choices: dict[int, list[Choice]] = {}
    for one in shop.operations:
        choices.setdefault(one.operation, []).append((one.machine, one.duration))
    arcs = [(arc.before, arc.after) for arc in shop.precedences]
    for index, arc in enumerate(arcs):
        if not choices.keys() >= set(arc):
            raise InputError(f"precedences[{index}]: names an operation that is not listed")
    operations = {number: _operation(own) for number, own in choices.items()}
    return _instance(source, options, jobs_of(operations, arcs), None)


def _chains(jobs: list[list[list[Choice]]]) -> list[Job]:
    return [Job([_operation(step) for step in job]) for job in jobs]


def _instance(source: Source, options: ReadOptions, jobs: list[Job], count: int | None) -> Instance:
    used = {int(machine) for job in jobs for step in job.operations for machine in step.times}
    first = options.first_machine
    if first is None:
        first = 1 if 0 not in used and (count is None or count in used) else 0
    count = count or max(used, default=first) + 1 - first
    limits.MACHINES.enforce(count)
    machines = [str(first + index) for index in range(count)]
    return Instance(machines, jobs, name=source.path.stem, round_to=options.round_to)


def _operation(choices: list[Choice]) -> Operation:
    times = {str(machine): time for machine, time in choices}
    if len(times) < len(set(choices)):
        raise InputError("an operation has two different times on one machine")
    return Operation(times)


def _marked_by(key: str, source: Source) -> bool:
    ours = json_text.has_key(source.text, "times")
    return json_text.is_json(source) and json_text.has_key(source.text, key) and not ours


DIALECTS = (
    Format("schedulinglab", partial(_marked_by, "processing"), read_schedulinglab),
    Format("fjsplib", partial(_marked_by, "precedences"), read_fjsplib),
    Format("jobshoplib", partial(_marked_by, "duration_matrix"), read_jobshoplib),
)
