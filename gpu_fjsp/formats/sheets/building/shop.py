"""The shop of a reading."""

import dataclasses
from collections.abc import Collection

import numpy as np

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import Kind
from gpu_fjsp.formats.sheets.building.calendars.tables import CalendarTables
from gpu_fjsp.formats.sheets.building.extensions import ExtensionTables
from gpu_fjsp.formats.sheets.building.open_jobs import OpenJobs
from gpu_fjsp.formats.sheets.building.operations import ShopTables
from gpu_fjsp.formats.sheets.building.own_setups import with_added_setups, with_own_setups
from gpu_fjsp.formats.sheets.building.setup_rows import SetupLine, SetupReader
from gpu_fjsp.formats.sheets.building.setups import setups_of_lines, with_a_family_for_all
from gpu_fjsp.formats.sheets.building.subjects import Subjects
from gpu_fjsp.formats.sheets.building.waits import with_waiting_places
from gpu_fjsp.formats.sheets.reading.reading import Reading
from gpu_fjsp.formats.sheets.reading.settings import learning_of
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import SETUP_MODES, Job


def shop_of(reading: Reading, name: str, round_to: int | None, remarks: Remarks) -> Instance:
    """The reading's problems are refused together with those of the rows."""
    for cause in reading.problems:
        remarks.add(cause)
    if (times := reading.times) is None:
        raise remarks.refusal()
    tables, settings = ShopTables(reading, times, remarks), reading.settings
    tables.read()
    machines = tables.machines
    subjects = Subjects(machines, tables.workers.labels, remarks)
    extensions = CalendarTables(reading, times, machines, subjects, remarks).read()
    extensions |= ExtensionTables(reading, times, machines, subjects, remarks).read()
    lines = _setup_lines(reading, SetupReader(times, machines.known(), remarks), remarks)
    remarks.refuse_any()
    names = {"machine": machines.labels, "worker": tables.workers.labels}
    open_jobs = OpenJobs(reading, tables.jobs, names, remarks)
    jobs, own_setups = open_jobs.built()
    remarks.refuse_any()

    mode = settings.get("setup mode", SETUP_MODES[0])
    setups = setups_of_lines(lines, jobs, machines, mode, reading.setups_by, remarks)
    if setups and setups.families:
        jobs, setups = with_a_family_for_all(jobs, setups)
    if tables.jobs.families.index and not (setups and setups.families):
        remarks.notes["the families are not read, because no setups are by family"] = None
        jobs = list(map(_without_families, jobs))
    if any(any(own.values()) for own in own_setups):
        if setups:
            remarks.notes["the setups of the column and those of the table add up"] = None
            jobs, setups = with_added_setups(jobs, own_setups, setups)
        else:
            jobs, setups = with_own_setups(jobs, own_setups, mode)
    parts = {
        "machines": tables.sorted_machines,
        "listed_machines": list(machines.labels.index),
        "jobs": jobs,
        "setups": setups,
        **extensions,
    }
    shop = Instance(
        machine_ready=machines.ready,
        name=settings.get("name") or name,
        round_to=round_to,
        cancelled=open_jobs.cancelled,
        learning=learning_of(settings),
        break_mode=settings.get("break mode", "pause"),
        **tables.workers.arguments(),
        **with_waiting_places(parts, open_jobs.waiting_places, remarks),
    )
    _note_missing_setters(shop, machines.attendance, remarks)
    return shop


def _note_missing_setters(shop: Instance, wanting: Collection[str], remarks: Remarks) -> None:
    unattended = np.unique(shop.options["machine"][shop.option_workers == NO_WORKER])
    for machine in (shop.machines[one] for one in unattended):
        if machine in wanting:
            cause = "is to have a setter, but is in nobody's skills; its setups need nobody"
            remarks.notes[f"machine {excerpt(machine)} {cause}"] = None


def _setup_lines(reading: Reading, reader: SetupReader, remarks: Remarks) -> list[SetupLine]:
    lines: list[SetupLine] = []
    for kind, read in (
        (Kind.SETUP_LIST, reader.of_list),
        (Kind.SETUP_MATRICES, reader.of_matrices),
    ):
        for table in reading.tables[kind]:
            with remarks.gathering():
                lines += read(table)
    return lines


def _without_families(job: Job) -> Job:
    operations = [dataclasses.replace(one, family=None) for one in job.operations]
    return dataclasses.replace(job, operations=operations)
