"""Our own JSON: the one format that holds everything."""

from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.json import json_dialects, json_text
from gpu_fjsp.formats.json.json_text import Document, Time
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation, Setups, SetupTable

VERSION = 1


class OperationDocument(Document):
    times: dict[str, Time] = Field(description="The processing time on each eligible machine.")
    family: str | None = None


class JobDocument(Document):
    name: str | None = None
    due: Time | None = None
    release: Time = 0
    operations: list[OperationDocument]


class TableDocument(Document):
    initial: list[Time] | None = Field(None, description="The setup before the first operation.")
    matrix: list[list[Time]] | None = Field(None, description="[from][to]")


class SetupsDocument(Document):
    mode: Literal["anticipatory", "attached"] = "anticipatory"
    by: Literal["job", "operation", "family"] = "job"
    families: list[str] = Field(default_factory=list)
    machines: dict[str, TableDocument] = Field(description='"*" is every machine not listed.')


class InstanceDocument(Document):
    """A flexible job shop with sequence-dependent setup times."""

    version: Literal[1]
    name: str | None = None
    machines: list[str]
    machine_ready: dict[str, Time] = Field(default_factory=dict)
    jobs: list[JobDocument]
    setups: SetupsDocument | None = None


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
            [Operation(one.times, one.family) for one in job.operations],
            job.name,
            job.due,
            job.release,
        )
        for job in shop.jobs
    ]
    setups = None
    if written := shop.setups:
        tables = {
            name: SetupTable(one.matrix, one.initial) for name, one in written.machines.items()
        }
        setups = Setups(tables, written.mode, written.by, written.families)
    name = shop.name or default_name
    return Instance(shop.machines, jobs, setups, shop.machine_ready, name, round_to=round_to)


def to_document(instance: Instance) -> dict[str, Any]:
    jobs = []
    for job in instance.jobs:
        operations = [_given(times=one.times, family=one.family) for one in job.operations]
        jobs.append(
            _given(name=job.name, due=job.due, release=job.release or None, operations=operations)
        )
    return _given(
        version=VERSION,
        name=instance.name or None,
        machines=list(instance.machines),
        machine_ready=instance.ready_times or None,
        jobs=jobs,
        setups=_setups_document(setups) if (setups := instance.setups) else None,
    )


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
