"""Running a campaign on this machine: a spawned process for each GPU, or for each core."""

import dataclasses
import logging
import queue
from collections.abc import Iterator

from gpu_fjsp.campaign.executors.crew import Crew, Worker
from gpu_fjsp.campaign.executors.executor import Executor, gpu_capacity
from gpu_fjsp.campaign.executors.perform import Backlog, Outcome, perform, shipped
from gpu_fjsp.campaign.planner import Capacity
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError

log = logging.getLogger(__name__)
_PATIENCE_SECONDS = 1
_MOST_FALSE_STARTS = 3


def likely_workers(placements: list[Placement]) -> int:
    """Before the work is known. On one CPU thread the campaign's own process does it."""
    first = placements[0]
    if first.gpu is not None:
        return len(placements)
    return first.threads if first.threads > 1 else 0


class LocalExecutor(Executor):
    def __init__(self, placements: list[Placement], timed: bool, crew: Crew) -> None:
        self.description = " and ".join(map(str, placements))
        self.hardware = {placement.hardware for placement in placements}
        self._placements, self._timed, self._crew = placements, timed, crew
        self._workers: list[Worker] = []
        self._logged: set[str] = set()
        self._false_starts = 0

    def capacity(self) -> Capacity:
        if self._placements[0].gpu is None:
            return Capacity(self._placements[0].threads)
        # Only the workers open the GPUs, so only they can tell how much memory is free.
        self._workers = self._crew.hire(self._placements)
        while any(worker.free_memory is None for worker in self._workers):
            self._receive(Backlog([]))
        threads = min(placement.gpu_threads or 0 for placement in self._placements)
        free = min(worker.free_memory or 0 for worker in self._workers)
        return gpu_capacity(len(self._workers), free, threads)

    def run(self, backlog: Backlog) -> Iterator[list[Outcome]]:
        if not self._workers:
            shares = self._share_cores(len(backlog.waiting))
            if len(shares) == 1:
                self._crew.close()
                yield from (perform(work, shares[0]) for work in backlog.waiting)
                return
            self._workers = self._crew.hire(shares)
        self._hand_out(backlog)
        while backlog.waiting or any(worker.work for worker in self._workers):
            outcomes = self._receive(backlog)
            self._hand_out(backlog)  # before the store is written, so that no worker waits for that
            yield outcomes

    def _share_cores(self, batches: int) -> list[Placement]:
        whole = self._placements[0]
        count = min(whole.threads, batches)
        return [
            dataclasses.replace(whole, threads=1 if self._timed else whole.threads // count)
        ] * count

    def _hand_out(self, backlog: Backlog) -> None:
        for worker in self._workers:
            if backlog.waiting and worker.free_memory is not None and worker.work is None:
                worker.work = backlog.waiting.popleft()
                worker.send(shipped(worker.work))

    def _receive(self, backlog: Backlog) -> list[Outcome]:
        try:
            worker, kind, content = self._crew.messages.get(timeout=_PATIENCE_SECONDS)
        except queue.Empty:
            return []
        match kind:
            case "ready":
                worker.free_memory, self._false_starts = content, 0
            case "done":
                worker.work = None
                return list(content)
            case "log" if content[1] not in self._logged:
                self._logged.add(content[1])
                log.log(content[0], "%s", content[1])
            case "refused":
                raise InputError(content)
            case "lost":
                return self._replace(worker, backlog, content)
        return []

    def _replace(self, worker: Worker, backlog: Backlog, cause: str) -> list[Outcome]:
        worker.end()
        self._false_starts += worker.free_memory is None
        if self._false_starts > _MOST_FALSE_STARTS * len(self._workers):
            raise InputError(f"no worker can start on {worker.placement}: {cause}")
        self._workers.remove(worker)
        self._workers += self._crew.hire([worker.placement])
        return backlog.lose(worker.work, cause) if worker.work else []

    def close(self) -> None:
        for worker in self._workers:
            worker.end()
