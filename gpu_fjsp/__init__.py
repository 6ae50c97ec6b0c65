"""The flexible job shop with sequence-dependent setup times, on CPUs and GPUs.

The names here are the whole public interface; docs/api.md describes them. Each is imported when
first used, so that importing the package compiles nothing and touches no GPU.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gpu_fjsp.errors import CampaignError, InputError, InputWarning
from gpu_fjsp.version import VERSION as __version__

if TYPE_CHECKING:
    from gpu_fjsp.algorithms.custom.function import Run
    from gpu_fjsp.api.evaluator import Costs, Evaluator
    from gpu_fjsp.api.operators import (
        decode,
        job_crossover,
        mutate,
        order_crossover,
        random_population,
    )
    from gpu_fjsp.api.solve import solve
    from gpu_fjsp.campaign.bench import Campaign, bench
    from gpu_fjsp.datasets.generator import generate
    from gpu_fjsp.datasets.names import read
    from gpu_fjsp.formats.registry import write
    from gpu_fjsp.formats.schedules import read_schedule, write_schedule
    from gpu_fjsp.model.checker import Verdict, check
    from gpu_fjsp.model.chromosome import from_matrix, from_vectors, to_matrix, to_vectors
    from gpu_fjsp.model.instance import Instance
    from gpu_fjsp.model.parts import Job, Operation, Setups, SetupTable
    from gpu_fjsp.model.schedule import Schedule, ScheduledOperation
    from gpu_fjsp.report.gantt.files import write_gantt
    from gpu_fjsp.report.page import write_report
    from gpu_fjsp.runs.spec import Result

_MODULES = {
    "algorithms.custom.function": "Run",
    "runs.spec": "Result",
    "api.solve": "solve",
    "campaign.bench": "Campaign bench",
    "api.evaluator": "Costs Evaluator",
    "api.operators": "decode job_crossover mutate order_crossover random_population",
    "datasets.generator": "generate",
    "datasets.names": "read",
    "formats.registry": "write",
    "formats.schedules": "read_schedule write_schedule",
    "model.checker": "Verdict check",
    "model.chromosome": "from_matrix from_vectors to_matrix to_vectors",
    "model.instance": "Instance",
    "model.parts": "Job Operation Setups SetupTable",
    "model.schedule": "Schedule ScheduledOperation",
    "report.gantt.files": "write_gantt",
    "report.page": "write_report",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = ["CampaignError", "InputError", "InputWarning", "__version__", *_HOME]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
