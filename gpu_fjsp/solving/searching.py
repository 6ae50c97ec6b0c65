"""Handing a batch of runs to its algorithm."""

from collections.abc import Callable, Sequence
from typing import cast

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import DeviceError
from gpu_fjsp.runs.counting import count_nested_run
from gpu_fjsp.runs.on_host import schedule_of
from gpu_fjsp.runs.progress import RawResult, RunProgress
from gpu_fjsp.runs.spec import RunSpec, Watch
from gpu_fjsp.solving.judging import judged
from gpu_fjsp.solving.result import Result


def search(
    runs: Sequence[RunSpec],
    placement: Placement,
    watch: Watch | None,
    rescue: Callable[[RawResult], Result] | None = None,
) -> list[RawResult]:
    """The runs must have one algorithm with one number of slots, and one time limit.

    If the device fails under a lone run, the error's result is what `rescue` makes of its backup.
    """
    placement.open()
    progress = RunProgress(runs, watch)
    try:
        schedules = cast(Algorithm, runs[0].algorithm).find_schedules(progress, placement)
    except DeviceError as error:
        if rescue and progress.backup:
            chromosome, cost = progress.backup
            (raw,) = progress.close([[schedule_of(runs[0].instance, chromosome)]])
            kept = [one for one in raw.improvements if one.cost >= cost]
            raw = raw._replace(cost=cost, improvements=kept, stopped_by="device_error")
            error.result = rescue(judged(runs[0], raw))
        raise
    count_nested_run(int(progress.evaluations.sum()))
    return list(map(judged, runs, progress.close(schedules)))
