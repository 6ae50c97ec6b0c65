"""Running a campaign on this machine: a spawned process for each GPU, or for each core."""

import dataclasses
import logging
import re
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, wait

from loky import BrokenProcessPool

from gpu_fjsp.campaign.executors.executor import Executor, gpu_capacity
from gpu_fjsp.campaign.executors.perform import Backlog, perform, shipped
from gpu_fjsp.campaign.executors.processes import Process, Spares
from gpu_fjsp.campaign.executors.worker import open_device, perform_shipped
from gpu_fjsp.campaign.planner import Capacity, Work
from gpu_fjsp.campaign.store.schema import PackedResult
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import DeviceError, InputError

log = logging.getLogger(__name__)
_PATIENCE_SECONDS = 1
_MOST_FALSE_STARTS = 3


def likely_workers(placements: list[Placement]) -> int:
    """Before the work is known. On one CPU thread the campaign's own process does it."""
    first = placements[0]
    if first.gpu is not None:
        return len(placements)
    return first.threads if first.threads > 1 else 0


class _Worker:
    def __init__(self, process: Process, placement: Placement) -> None:
        self.process = process
        self.placement = placement
        self.free_memory: int | None = None
        """Known once it has opened its device."""
        self.work: Work | None = None
        self.task = process.submit(open_device, placement)

    @property
    def is_idle(self) -> bool:
        return self.free_memory is not None and self.work is None

    def begin(self, work: Work) -> None:
        self.work = work
        self.task = self.process.submit(perform_shipped, shipped(work), self.placement)


class LocalExecutor(Executor):
    def __init__(self, placements: list[Placement], timed: bool, spares: Spares) -> None:
        self.description = " and ".join(map(str, placements))
        self.hardware = {placement.pace_maker for placement in placements}
        self._placements = placements
        self._timed = timed
        self._spares = spares
        self._workers: list[_Worker] = []
        self._logged: set[str] = set()
        self._false_starts = 0
        if placements[0].gpu is not None:
            self._open_gpus()

    def _open_gpus(self) -> None:
        """Only the workers open them, so only they can tell whether they can be used."""
        self._hire(self._placements)
        try:
            while not all(worker.is_idle for worker in self._workers):
                self._receive(Backlog([]))
        except BaseException:
            self.close()
            raise

    def capacity(self) -> Capacity:
        if self._placements[0].gpu is None:
            return Capacity(self._placements[0].threads)
        threads = min(placement.gpu_threads or 0 for placement in self._placements)
        free = min(worker.free_memory or 0 for worker in self._workers)
        return gpu_capacity(len(self._workers), free, threads)

    def run(self, backlog: Backlog) -> Iterator[list[PackedResult]]:
        if not self._workers:
            shares = self._share_cores(len(backlog.waiting))
            if len(shares) == 1:
                self._spares.close()
                self.is_in_process = True
                yield from (perform(work, shares[0]) for work in backlog.waiting)
                return
            self._hire(shares)
        self._hand_out(backlog)
        while backlog.waiting or any(worker.work for worker in self._workers):
            results = self._receive(backlog)
            self._hand_out(backlog)  # before the store is written, so that no worker waits for that
            yield results

    def _share_cores(self, batches: int) -> list[Placement]:
        whole = self._placements[0]
        count = min(whole.threads, batches)
        threads = 1 if self._timed else whole.threads // count
        return [dataclasses.replace(whole, threads=threads)] * count

    def _hire(self, placements: list[Placement]) -> None:
        self._workers += map(_Worker, self._spares.take(len(placements)), placements)

    def _hand_out(self, backlog: Backlog) -> None:
        for worker in self._workers:
            if backlog.waiting and worker.is_idle:
                worker.begin(backlog.waiting.popleft())

    def _receive(self, backlog: Backlog) -> list[PackedResult]:
        busy = {worker.task: worker for worker in self._workers if not worker.is_idle}
        done, _ = wait(busy, _PATIENCE_SECONDS, FIRST_COMPLETED)
        for worker in busy.values():
            for level, text in worker.process.log_records():
                if text not in self._logged:
                    self._logged.add(text)
                    log.log(level, "%s", text)
        return [result for task in done for result in self._collect(busy[task], backlog)]

    def _collect(self, worker: _Worker, backlog: Backlog) -> list[PackedResult]:
        error = worker.task.exception()
        if error and worker.work is None and not isinstance(error, BrokenProcessPool):
            raise error  # it cannot open its device
        if error:
            return self._replace(worker, backlog, _cause(error))
        if worker.work is None:
            worker.free_memory = worker.task.result()
            self._false_starts = 0
            return []
        worker.work = None
        return list(worker.task.result())

    def _replace(self, worker: _Worker, backlog: Backlog, cause: str) -> list[PackedResult]:
        worker.process.end()
        self._false_starts += worker.free_memory is None
        if self._false_starts > _MOST_FALSE_STARTS * len(self._workers):
            raise InputError(f"no worker can start on {worker.placement}: {cause}")
        self._workers.remove(worker)
        self._hire([worker.placement])
        return backlog.lose(worker.work, cause) if worker.work else []

    def close(self) -> None:
        for worker in self._workers:
            worker.process.end()


def _cause(error: BaseException) -> str:
    """loky explains a death at length. Its exit code is in `{EXIT(9)}` or `{SIGKILL(-9)}`."""
    if isinstance(error, BrokenProcessPool):
        code = re.search(r"\((-?[0-9]+)\)\}", str(error))
        return f"exit status {code[1]}" if code else "its process ended"
    return str(error) if isinstance(error, DeviceError) else f"{type(error).__name__}: {error}"
