"""How a child's steps are shared between the nominal times and the scenarios."""

from collections.abc import Mapping
from typing import Any

from gpu_fjsp.devices.hardware import MOST_THREAD_VISITS
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.trials import ROUND_STEPS

_STEPS_PER_OPERATION = 50


def has_short_rounds(instance: Instance) -> bool:
    """Whether they are short enough for a time limit, and for a GPU's watchdog."""
    return ROUND_STEPS * instance.operation_count <= MOST_THREAD_VISITS


def steps_under_noise(
    instance: Instance, objective: Objective, defaults: Mapping[str, Any]
) -> dict[str, int]:
    if not objective.goal.uncertainty or not has_short_rounds(instance):
        return {"scenario_steps": 0}
    return {"scenario_steps": _STEPS_PER_OPERATION * instance.operation_count}
