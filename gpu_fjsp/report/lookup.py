"""Finding one stored run."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from gpu_fjsp.campaign.store.reader import distinct_names, open_reader
from gpu_fjsp.campaign.store.schema import RUN_COLUMNS
from gpu_fjsp.datasets.names import read
from gpu_fjsp.errors import InputError, counted, unknown
from gpu_fjsp.formats.schedules import read_schedule
from gpu_fjsp.model.checking.checker import check, schedule_of_lines
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.schedule import Point, Schedule
from gpu_fjsp.report.comparison import study_of
from gpu_fjsp.report.labels import label_settings

_COLUMNS = (*RUN_COLUMNS, "measures", "details")


class StoredSchedule(NamedTuple):
    schedule: Schedule
    fields: dict[str, Any]
    front: list[Point]


def best_run(
    folder: Path,
    instance: str,
    point: int | None,
    algorithm: str | None,
    online: bool | None,
    seed: int | None,
    **goal: Any,
) -> StoredSchedule:
    """The best run that matches, or one point of its front. None matches anything."""
    is_given = any(value is not None for value in goal.values())
    noise = [goal.pop(key, None) for key in ("noise", "risk", "scenarios")]
    wanted = Goal.of(**goal).under(*noise) if is_given else None
    with open_reader(folder) as reader:
        entries = reader.entries()
        names = distinct_names(entry.instance for entry in entries)
        labels = label_settings(list({entry.setting for entry in entries}))
        if instance not in names.values():
            raise unknown(f"instance in {folder}:", instance, names.values())
        matching = [
            (dict(zip(("seed", *_COLUMNS), run, strict=True)), entry)
            for entry in entries
            if names[entry.instance] == instance
            and algorithm in (None, entry.setting.algorithm, labels[entry.setting])
            and (entry.setting.is_checked or algorithm is not None)
            and wanted in (None, entry.setting.goal)
            and online in (None, entry.setting.is_online)
            for run in reader.runs(entry, _COLUMNS)
            if seed in (None, run[0])
        ]
        if not matching:
            own = [entry.setting for entry in entries if names[entry.instance] == instance]
            raise InputError(
                f"{folder} has no finished run on {instance} that matches. Its algorithms are "
                f"{', '.join(sorted({labels[one] for one in own}))}; and its goals, which count "
                f"whole, {'; '.join(sorted({str(one.goal) for one in own}))}"
            )
        _require_one_study({study_of(entry.setting) for _, entry in matching})
        fields, entry = min(matching, key=lambda match: match[0]["objective"])
        setting = entry.setting
        heading = {"instance": instance, "algorithm": labels[setting], "alpha": setting.alpha}
        fields |= {"measures": json.loads(fields["measures"]), "goal": str(setting.goal)}
        fields |= json.loads(fields.pop("details"))
        front = reader.front(entry, fields["seed"])
        if point is not None:
            if point > len(front):
                raise InputError(
                    f"there is no point {point}: that run has {counted(len(front), 'point')}"
                )
            return _of_point(front[point - 1], heading | {"seed": fields["seed"], "point": point})
        if front:
            fields |= {
                "pareto": list(setting.goal.pareto),
                "front": [one.record() for one in front],
            }
        return StoredSchedule(reader.schedule(entry, fields["seed"]), heading | fields, front)


def point_in_file(path: Path, instance: str, point: int) -> StoredSchedule:
    shop = read(instance)
    schedule = schedule_of_lines(shop, read_schedule(path, shop, point=point))
    found = Point(check(shop, schedule).measures, schedule)
    return _of_point(found, {"instance": shop.name, "point": point})


def _of_point(point: Point, heading: dict[str, Any]) -> StoredSchedule:
    fields = {"makespan": point.measures["makespan"], "measures": point.measures}
    return StoredSchedule(point.schedule, heading | fields, front=[])


def _require_one_study(studies: set[Any]) -> None:
    goals = {study.goal for study in studies}
    if len(goals) > 1 and all(goal == Goal(goal.alpha) for goal in goals):
        alphas = sorted(goal.alpha_number for goal in goals)
        raise InputError(f"choose --alpha from {', '.join(f'{one:g}' for one in alphas)}")
    if len(goals) > 1:
        listed = "; ".join(sorted(map(str, goals)))
        raise InputError(f"choose with --alpha, --objective, --pareto or --noise from: {listed}")
    if len(studies) > 1:
        raise InputError("choose --online or --offline")
