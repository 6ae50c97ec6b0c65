"""Finding one stored run."""

import json
from pathlib import Path
from typing import Any

from gpu_fjsp.campaign.store.reader import distinct_names, open_reader
from gpu_fjsp.campaign.store.schema import RUN_FACTS
from gpu_fjsp.errors import InputError, unknown
from gpu_fjsp.model.objective import parse_alpha
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.report.comparison import label_settings

_COLUMNS = (*RUN_FACTS, "measures")


def best_run(
    folder: Path, instance: str, algorithm: str | None, alpha: object | None, seed: int | None
) -> tuple[Schedule, dict[str, Any]]:
    """The schedule and the facts of the best run that matches; None matches anything."""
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
            and (alpha is None or float(parse_alpha(alpha)) == entry.setting.alpha)
            for run in reader.runs(entry, _COLUMNS)
            if seed in (None, run[0])
        ]
        if not matching:
            raise InputError(f"{folder} has no finished run on {instance} that matches")
        if len(alphas := {entry.setting.alpha for _, entry in matching}) > 1:
            raise InputError(
                f"choose --alpha from {', '.join(f'{one:g}' for one in sorted(alphas))}"
            )
        facts, entry = min(matching, key=lambda match: match[0]["objective"])
        heading = {
            "instance": instance,
            "algorithm": labels[entry.setting],
            "alpha": entry.setting.alpha,
        }
        facts["measures"] = json.loads(facts["measures"])
        return reader.schedule(entry, facts["seed"]), heading | facts
