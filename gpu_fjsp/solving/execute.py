"""A batch of runs in, checked results out."""

from collections.abc import Sequence
from functools import partial

from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.runs.spec import RunSpec, Watch
from gpu_fjsp.solving.checking import checked
from gpu_fjsp.solving.online import execute_online
from gpu_fjsp.solving.result import Result
from gpu_fjsp.solving.searching import search


def execute(
    runs: Sequence[RunSpec], placement: Placement, watch: Watch | None = None
) -> list[Result]:
    if runs[0].options.online:
        return execute_online(runs, placement, watch)
    found = search(runs, placement, watch, rescue=partial(checked, runs[0], placement=placement))
    return [checked(run, raw, placement) for run, raw in zip(runs, found, strict=True)]
