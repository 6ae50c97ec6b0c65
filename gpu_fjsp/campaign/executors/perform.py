"""What every worker does with a batch, and what a campaign does when a worker is lost."""

import gc
import logging
import traceback
from collections import Counter, deque
from collections.abc import Iterable

import cloudpickle

from gpu_fjsp.campaign.planner import Work
from gpu_fjsp.campaign.store.schema import PackedResult, run_row
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import DeviceError
from gpu_fjsp.solving.execute import execute

log = logging.getLogger(__name__)
_TRIES = 3


def perform(work: Work, placement: Placement) -> list[PackedResult]:
    """A batch that runs out of memory or fails is halved, until the runs at fault stand alone."""
    try:
        results = execute(work.specs(), placement)
    except DeviceError as error:
        error.result = None
        raise  # this process's CUDA context may be poisoned
    except (Exception, SystemExit) as error:
        cause = describe(error)
    else:
        pairs = zip(work, results, strict=True)
        return [PackedResult(series.key, seed, run_row(result)) for (series, seed), result in pairs]
    if len(work) == 1:
        return failed(work, cause)
    gc.collect()  # the failed attempt's buffers
    return [result for half in work.halves() for result in perform(half, placement)]


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; lower the population, or use a larger device"
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({frame.filename}, line {frame.lineno})"


def failed(work: Work, cause: str) -> list[PackedResult]:
    cause = cause.encode(errors="backslashreplace").decode()  # a file name need not be valid text
    return [PackedResult(series.key, seed, cause=cause) for series, seed in work]


def shipped(work: Work) -> bytes:
    """A batch with all it needs: its instances, and the user's own code as it was hashed."""
    modules = work.portions[0].series.spec.algorithm.own_modules()
    modules = [
        one for one in modules if one.__name__ not in cloudpickle.list_registry_pickle_by_value()
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(work)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


class Backlog:
    """The batches not yet handed out."""

    def __init__(self, batches: Iterable[Work]) -> None:
        self.waiting = deque(batches)
        self._losses: Counter[tuple[str, int]] = Counter()

    def split_into(self, count: int) -> None:
        """Halve the largest batches until so many workers each find one."""
        while (
            self.waiting
            and len(self.waiting) < count
            and len(largest := max(self.waiting, key=len)) > 1
        ):
            self.waiting = deque(
                [*largest.halves(), *(one for one in self.waiting if one is not largest)]
            )

    def lose(self, work: Work, cause: str) -> list[PackedResult]:
        """Its worker died. It is tried again in halves; a run that keeps killing workers fails."""
        log.warning("a worker was lost (%s); its runs start again", cause)
        if len(work) > 1:
            self.waiting.extendleft(work.halves())
            return []
        ((series, seed),) = work
        self._losses[series.key, seed] += 1
        if self._losses[series.key, seed] == _TRIES:
            return failed(work, f"its worker was lost {_TRIES} times: {cause}")
        self.waiting.appendleft(work)
        return []
