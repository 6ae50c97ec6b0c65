"""Our own JSON: the one format that holds everything."""

from contextlib import suppress
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, WithJsonSchema

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.json import json_dialects, json_text
from gpu_fjsp.formats.json.json_text import Document, Time
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.clock import Clock, spell_date
from gpu_fjsp.model.extensions.learning import Learning
from gpu_fjsp.model.extensions.power import Power
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation, Setups, SetupTable
from gpu_fjsp.model.progress import Progress
from gpu_fjsp.model.ticks import exact, signed

VERSION = 3
"""A shop is written as the lowest version that holds it."""

BreaksDocument = dict[str, list[tuple[Time, Time]]]
Due = Annotated[Any, PlainValidator(signed), WithJsonSchema({"type": "number"})]
Amount = Annotated[Any, WithJsonSchema({"type": "number", "minimum": 0})]
Rate = Annotated[Any, WithJsonSchema({"type": "number", "minimum": -1, "maximum": 1})]
Predecessor = Annotated[Any, WithJsonSchema({"type": ["string", "integer"]})]


def _time_or_by_worker(value: Any) -> Any:
    """A shop names the place of any fault in a worker's time."""
    return value if isinstance(value, dict) else exact(value)


_TIME = {"type": "number", "minimum": 0}
TimeOrByWorker = Annotated[
    Any,
    PlainValidator(_time_or_by_worker),
    WithJsonSchema({"anyOf": [_TIME, {"type": "object", "additionalProperties": _TIME}]}),
]


Moment = Annotated[Any, WithJsonSchema({"type": ["number", "string"]})]
Remaining = Annotated[Any, WithJsonSchema({"anyOf": [_TIME, {"const": "all"}]})]


class ProgressDocument(Document):
    status: Literal["done", "running", "not_started", "hold", "open"]
    machine: str | None = None
    worker: str | None = None
    setup_start: Moment | None = None
    start: Moment | None = Field(None, description="A time, which may be negative, or a date.")
    end: Moment | None = None
    remaining: Remaining | None = Field(None, description="The working time that is left.")


class OperationDocument(Document):
    times: dict[str, TimeOrByWorker] = Field(
        description="The processing time on each eligible machine, or that of each worker there."
    )
    family: str | None = None
    name: str | None = None
    after: list[Predecessor] | None = Field(
        None, description="Names or places in its job. By default, the operation before it."
    )
    wait: Amount = Field(0, description="From its end until its successors may use the job.")
    progress: ProgressDocument | None = Field(None, description="What the floor reports.")


class JobDocument(Document):
    name: str | None = None
    due: Due | None = None
    release: Time = 0
    weight: Amount = 1
    after: list[str] = Field(default_factory=list, description="The jobs that it waits for.")
    operations: list[OperationDocument]


class TableDocument(Document):
    initial: list[Time] | None = Field(None, description="The setup before the first operation.")
    matrix: list[list[Time]] | None = Field(None, description="[from][to]")


class SetupsDocument(Document):
    mode: Literal["anticipatory", "attached"] = "anticipatory"
    by: Literal["job", "operation", "family"] = "job"
    families: list[str] = Field(default_factory=list)
    machines: dict[str, TableDocument] = Field(description='"*" is every machine not listed.')


class LearningDocument(Document):
    rate: Rate = Field(description="The r-th operation on a machine takes its time × r^rate.")
    setups: bool = False
    decimals: int = 2


class ClockDocument(Document):
    origin: str = Field(description="The local date of time 0, such as 2027-01-11T06:00.")
    unit: Literal["s", "min", "h", "d"] = "min"
    shifts: dict[str, list[str]] = Field(
        default_factory=dict, description='Such as "Mon-Fri 06:00-22:00", by machine or for "*".'
    )


class PowerDocument(Document):
    work: Amount = 0
    setup: Amount = 0
    idle: Amount = Field(0, description="From time 0 to the makespan, but not in breaks.")


class InstanceDocument(Document):
    """A flexible job shop with sequence-dependent setup times."""

    version: Literal[1, 2, 3]
    name: str | None = None
    machines: list[str]
    workers: list[str] = Field(default_factory=list)
    skills: dict[str, list[str]] = Field(default_factory=dict, description="Machines, by worker.")
    attendance: dict[str, Literal["operation", "setup"]] = Field(
        default_factory=dict, description='What holds a worker, by machine or for "*".'
    )
    machine_ready: dict[str, Time] = Field(default_factory=dict)
    jobs: list[JobDocument]
    setups: SetupsDocument | None = None
    transport: dict[str, dict[str, Time]] = Field(default_factory=dict, description="[from][to]")
    learning: LearningDocument | None = None
    breaks: BreaksDocument = Field(default_factory=dict, description='"*" adds to every machine.')
    breakdowns: BreaksDocument = Field(default_factory=dict)
    overtime: BreaksDocument = Field(default_factory=dict, description="Work outside the shifts.")
    break_mode: Literal["pause", "avoid"] = "pause"
    clock: ClockDocument | None = None
    power: dict[str, PowerDocument] = Field(
        default_factory=dict, description='"*" is every machine not listed.'
    )


def resembles(source: Source) -> bool:
    return json_text.is_json(source) and not any(
        dialect.resembles(source) for dialect in json_dialects.DIALECTS
    )


def read(source: Source, options: ReadOptions) -> Instance:
    return from_text(source.text, source.path.stem, options.round_to)


def from_text(text: str, default_name: str = "", round_to: int | None = None) -> Instance:
    value = json_text.parse(text)
    version = value.get("version") if isinstance(value, dict) else None
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"format version {version} needs a newer gpu-fjsp")
    with suppress(KeyError, TypeError):  # validation explains those
        limits.OPERATIONS.enforce(sum(len(job["operations"]) for job in value["jobs"]))
    shop = json_text.validated(InstanceDocument, value)
    jobs = [
        Job(
            list(map(_operation, job.operations)),
            job.name,
            job.due,
            job.release,
            job.weight,
            job.after,
        )
        for job in shop.jobs
    ]
    setups = None
    if written := shop.setups:
        tables = {
            name: SetupTable(one.matrix, one.initial) for name, one in written.machines.items()
        }
        setups = Setups(tables, written.mode, written.by, written.families)
    return Instance(
        shop.machines,
        jobs,
        setups,
        shop.machine_ready,
        shop.name or default_name,
        round_to=round_to,
        transport=shop.transport,
        learning=Learning(**dict(shop.learning)) if shop.learning else None,
        breaks=shop.breaks,
        breakdowns=shop.breakdowns,
        overtime=shop.overtime,
        break_mode=shop.break_mode,
        clock=Clock(**dict(shop.clock)) if shop.clock else None,
        power={name: Power(**dict(own)) for name, own in shop.power.items()},
        workers=shop.workers,
        skills=shop.skills,
        attendance=shop.attendance,
    )


def _operation(one: OperationDocument) -> Operation:
    progress = Progress(**dict(one.progress)) if one.progress else None
    return Operation(one.times, one.family, one.name, one.after, one.wait, progress)


def to_document(instance: Instance) -> dict[str, Any]:
    parts = instance.parts
    return _given(
        version=_version_for(instance),
        name=instance.name or None,
        machines=list(instance.machines),
        workers=list(instance.workers) or None,
        skills=instance.skills or None,
        attendance=instance.attendance or None,
        machine_ready=instance.ready_times or None,
        jobs=list(map(_job_document, parts["jobs"])),
        setups=_setups_document(setups) if (setups := parts["setups"]) else None,
        transport=instance.transport or None,
        learning=asdict(instance.learning) if instance.learning else None,
        breaks=instance.breaks or None,
        breakdowns=instance.breakdowns or None,
        overtime=instance.overtime or None,
        break_mode=None if instance.break_mode == "pause" else instance.break_mode,
        clock=_clock_document(instance.clock) if instance.clock else None,
        power={name: asdict(own) for name, own in instance.power.items()} or None,
    )


def _version_for(instance: Instance) -> int:
    if instance.has_power or instance.has_ties or instance.overtime or instance.reports:
        return 3
    return 2 if instance.has_later_parts or instance.operation_names else 1


def _job_document(job: Job) -> dict[str, Any]:
    return _given(
        name=job.name,
        due=job.due,
        release=job.release or None,
        weight=None if job.weight == 1 else job.weight,
        after=list(job.after) or None,
        operations=[_operation_document(*pair) for pair in enumerate(job.operations, 1)],
    )


def _operation_document(place: int, one: Operation) -> dict[str, Any]:
    after = None if one.after is None else list(one.after)
    return _given(
        name=None if one.name == str(place) else one.name,
        times=one.times,
        family=one.family,
        after=after,
        wait=one.wait or None,
        progress=one.progress and _progress_document(one.progress),
    )


def _progress_document(progress: Progress) -> dict[str, Any]:
    fields = _given(**asdict(progress)).items()
    return {key: float(value) if isinstance(value, Decimal) else value for key, value in fields}


def _clock_document(clock: Clock) -> dict[str, Any]:
    origin = spell_date(clock.origin).replace(" ", "T")
    return _given(origin=origin, unit=clock.unit, shifts=clock.shifts or None)


def _setups_document(setups: Setups) -> dict[str, Any]:
    tables = {
        name: _given(
            initial=table.initial.tolist() if table.initial.any() else None,
            matrix=table.matrix.tolist(),
        )
        for name, table in setups.machines.items()
    }
    families = list(setups.families) or None
    return _given(mode=setups.mode, by=setups.by, families=families, machines=tables)


def _given(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def write(instance: Instance, path: Path) -> dict[Path, bytes]:
    return {path: (json_text.dump(to_document(instance)) + "\n").encode()}


FORMAT = Format("json", resembles, read, ".json", write)
