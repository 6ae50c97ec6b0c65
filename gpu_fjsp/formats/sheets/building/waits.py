"""Rows that have a wait and no work, such as a subcontractor's.

Each is an operation of no time on a machine of its own, so it is in the plan and never queues.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gpu_fjsp.formats.sheets.building.calendars.weeks import ALWAYS
from gpu_fjsp.formats.sheets.remarks import Remarks
from gpu_fjsp.model.extensions.power import Power
from gpu_fjsp.model.parts import OTHER_MACHINES, SetupTable


def waiting_place(job: str, operation: str, machine: str | None) -> str:
    """It stays the same in a later export, so that a replanning knows it again."""
    return f"{machine or 'wait'} ({job}/{operation})"


def with_waiting_places(
    parts: dict[str, Any], places: Mapping[str, Sequence[str]], remarks: Remarks
) -> dict[str, Any]:
    """The arguments of `Instance`, such that nothing said of all machines holds for the places.

    `places` has the machines that each one's row names, whose transport times it takes.
    """
    if not places:
        return parts
    machines = parts["machines"]
    changes = {name: [*parts[name], *places] for name in ("machines", "listed_machines")}
    parts = parts | changes
    for kind in ("breaks", "breakdowns"):
        lists = dict(parts.get(kind, {}))
        if common := lists.pop(OTHER_MACHINES, None):
            parts[kind] = lists | {one: [*lists.get(one, ()), *common] for one in machines}
    if (clock := parts["clock"]) and OTHER_MACHINES in clock.shifts:
        parts["clock"] = replace(clock, shifts=clock.shifts | dict.fromkeys(places, ALWAYS))
    if OTHER_MACHINES in parts["power"]:
        parts["power"] = parts["power"] | dict.fromkeys(places, Power(0, 0, 0))
    if (setups := parts["setups"]) and OTHER_MACHINES in setups.machines:
        parts["setups"] = replace(setups, machines=_setup_tables(setups.machines, machines, places))
    if setups and setups.families:
        parts["jobs"] = [_with_family(job, places, setups.families[0]) for job in parts["jobs"]]
    if transport := parts.get("transport"):
        parts["transport"] = _with_transport(transport, places, remarks)
    return parts


def _setup_tables(
    tables: Mapping[str, SetupTable], machines: Sequence[str], places: Mapping[str, Any]
) -> dict[str, SetupTable]:
    """Each table that is listed takes memory, so it lists whichever are fewer."""
    if len(places) < len(machines):
        return {**tables, **dict.fromkeys(places, SetupTable())}
    return {machine: tables.get(machine, tables[OTHER_MACHINES]) for machine in machines}


def _with_family(job: Any, places: Mapping[str, Any], family: str) -> Any:
    """Every operation needs one. Which one changes nothing here."""
    operations = [
        replace(one, family=one.family or family) if one.times.keys() <= places.keys() else one
        for one in job.operations
    ]
    return replace(job, operations=operations)


def _with_transport(
    transport: Mapping[str, Mapping[str, Any]],
    places: Mapping[str, Sequence[str]],
    remarks: Remarks,
) -> dict[str, dict[str, Any]]:
    listed = {*transport, *(target for row in transport.values() for target in row)}
    twins = {place: own[0] for place, own in places.items() if own and own[0] in listed}
    if len(twins) < len(places):
        cause = "no transport leads to or from a row with no work, unless its machine has some"
        remarks.notes[cause] = None
    rows = {
        source: {**row, **{place: row[twin] for place, twin in twins.items() if twin in row}}
        for source, row in transport.items()
    }
    return rows | {place: rows[twin] for place, twin in twins.items() if twin in rows}
