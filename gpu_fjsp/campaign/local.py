"""Running a campaign on this machine: a spawned process for each GPU, or for each core."""

import dataclasses
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from gpu_fjsp.campaign.executor import Executor, gpu_capacity
from gpu_fjsp.campaign.perform import Backlog, Outcome, perform, shipped
from gpu_fjsp.campaign.planner import Capacity, Work
from gpu_fjsp.compute.placement import Placement
from gpu_fjsp.errors import InputError

log = logging.getLogger(__name__)
_PATIENCE_SECONDS = 1
_MOST_FALSE_STARTS = 3


class LocalExecutor(Executor):
    def __init__(self, placements: list[Placement], timed: bool) -> None:
        self.description = " and ".join(map(str, placements))
        self.hardware = {placement.hardware for placement in placements}
        self._placements, self._timed = placements, timed
        self._workers: list[_Worker] = []
        self._messages: queue.SimpleQueue[tuple[_Worker, str, Any]] = queue.SimpleQueue()
        self._logged: set[str] = set()
        self._false_starts = 0

    def capacity(self) -> Capacity:
        if self._placements[0].gpu is None:
            return Capacity(self._placements[0].threads)
        # Only the workers open the GPUs, so only they can tell how much memory is free.
        self._workers = [_Worker(placement, self._messages) for placement in self._placements]
        while any(worker.free_memory is None for worker in self._workers):
            self._receive(Backlog([]))
        threads = min(placement.gpu_threads or 0 for placement in self._placements)
        free = min(worker.free_memory or 0 for worker in self._workers)
        return gpu_capacity(len(self._workers), free, threads)

    def run(self, backlog: Backlog) -> Iterator[list[Outcome]]:
        if not self._workers:
            shares = self._share_cores(len(backlog.waiting))
            if len(shares) == 1:
                yield from (perform(work, shares[0]) for work in backlog.waiting)
                return
            self._workers = [_Worker(share, self._messages) for share in shares]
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
            worker, kind, content = self._messages.get(timeout=_PATIENCE_SECONDS)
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

    def _replace(self, worker: "_Worker", backlog: Backlog, cause: str) -> list[Outcome]:
        worker.end()
        self._false_starts += worker.free_memory is None
        if self._false_starts > _MOST_FALSE_STARTS * len(self._workers):
            raise InputError(f"no worker can start on {worker.placement}: {cause}")
        self._workers[self._workers.index(worker)] = _Worker(worker.placement, self._messages)
        return backlog.lose(worker.work, cause) if worker.work else []

    def close(self) -> None:
        for worker in self._workers:
            worker.end()


class _Worker:
    """Unlike multiprocessing's children, it does not run the user's main script again."""

    def __init__(self, placement: Placement, messages: queue.SimpleQueue[Any]) -> None:
        self.placement = placement
        self.free_memory: int | None = None
        self.work: Work | None = None
        search_path = [*map(os.path.realpath, sys.path), os.environ.get("PYTHONPATH")]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "gpu_fjsp.campaign.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, search_path))},
            start_new_session=True,  # Ctrl-C is for the campaign, which then ends its workers
        )
        threading.Thread(target=self._relay, args=(messages,), daemon=True).start()
        self.send(pickle.dumps(placement))

    def send(self, payload: bytes) -> None:
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):  # the relay reports its death
            pickle.dump(payload, self._process.stdin)
            self._process.stdin.flush()

    def _relay(self, messages: queue.SimpleQueue[Any]) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            kind = None
            while kind != "lost":
                try:
                    kind, content = pickle.load(pipe)
                except (EOFError, pickle.UnpicklingError):
                    kind, content = "lost", f"exit status {self._process.wait()}"
                messages.put((self, kind, content))

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(BrokenPipeError):
            assert self._process.stdin is not None
            self._process.stdin.close()
