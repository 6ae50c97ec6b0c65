"""Running a campaign on Dask distributed. Each of a worker's threads takes one batch at a time."""

import asyncio
import dataclasses
import logging
import os
import pickle
import queue
import threading
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any, NamedTuple

from gpu_fjsp.campaign.executors.executor import Executor, gpu_capacity
from gpu_fjsp.campaign.executors.perform import (
    Backlog,
    failed,
    perform,
    shipped,
)
from gpu_fjsp.campaign.planner import Capacity, Work
from gpu_fjsp.campaign.store.schema import PackedResult
from gpu_fjsp.devices.placement import Placement, Request
from gpu_fjsp.errors import CampaignError, DeviceError, InputError, excerpt
from gpu_fjsp.version import VERSION

log = logging.getLogger(__name__)
_CONNECT_SECONDS = 10
_DASKS_LOGS = ("distributed", "distributed.client", "tornado.application", "asyncio")
_LEAST_PLANNED_GPUS = 4
"""More may join, and a batch that has begun cannot be shared."""
_ONE_BATCH_PER_GPU = threading.Lock()


class _Survey(NamedTuple):
    version: str
    hardware: str
    gpu_threads: int | None
    free_memory: int


class ClusterExecutor(Executor):
    def __init__(self, address: str, request: Request, width: int, timed: bool) -> None:
        self._client = _connect(address)
        self._running: dict[Any, Work] = {}
        self._had_workers = True
        self._levels = {one: one.level for one in map(logging.getLogger, _DASKS_LOGS)}
        for theirs in self._levels:  # we name a lost scheduler or worker in one line
            theirs.setLevel(logging.CRITICAL)
        try:
            if not self._client.nthreads():
                log.info("waiting for a worker to join %s", address)
                self._client.wait_for_workers(1)
            # A thread is a core, unless the user says that a batch may use several.
            request = dataclasses.replace(request, threads=1 if timed else request.threads or 1)
            self._surveys = _survey_all(self._client, request, width)
        except BaseException:
            self.close()
            raise
        self.hardware = {survey.hardware for survey in self._surveys}
        self.description = f"the cluster at {address} ({', '.join(sorted(self.hardware))})"
        self._terms = request, width, VERSION, self.hardware if timed else None

    def capacity(self) -> Capacity:
        if all(survey.gpu_threads for survey in self._surveys):
            threads = min(survey.gpu_threads or 0 for survey in self._surveys)
            free = min(survey.free_memory for survey in self._surveys)
            return gpu_capacity(max(len(self._surveys), _LEAST_PLANNED_GPUS), free, threads)
        return Capacity(self._threads())

    def _threads(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def run(self, backlog: Backlog) -> Iterator[list[PackedResult]]:
        try:
            yield from self._run(backlog)
        except OSError:  # which Dask's errors of connection are
            raise CampaignError("the connection to the scheduler was lost") from None

    def _run(self, backlog: Backlog) -> Iterator[list[PackedResult]]:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while backlog.waiting or self._running:
            if self._client.status != "running":
                raise CampaignError("the connection to the scheduler was lost")
            self._note_workers()
            idle = self._threads() - len(self._running)  # workers may come and go
            backlog.split_into(idle)
            room = idle + self._threads()
            for _ in range(min(room, len(backlog.waiting))):
                work = backlog.waiting.popleft()
                future = self._client.submit(_perform, shipped(work), *self._terms, pure=False)
                self._running[future] = work
                future.add_done_callback(finished.put)
            try:
                yield self._results(finished.get(timeout=1), backlog)
            except queue.Empty:
                yield []

    def _note_workers(self) -> None:
        has_workers = bool(self._client.nthreads())
        if self._had_workers and not has_workers:
            log.warning("no worker is left; waiting for one to join")
        self._had_workers = has_workers

    def _results(self, future: Any, backlog: Backlog) -> list[PackedResult]:
        work = self._running.pop(future)
        if future.cancelled():
            raise CampaignError("the scheduler cancelled a batch or went away")
        if (error := future.exception()) is None:
            return list(future.result())
        if type(error).__name__ == "KilledWorker":
            return backlog.lose(work, "it died under Dask")
        return failed(work, f"{type(error).__name__}: {error}")

    def close(self) -> None:
        self._client.close()
        for theirs, level in self._levels.items():
            theirs.setLevel(level)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in the project, run pip install ".[cluster]"'
        ) from None
    if not address.strip():  # Dask would start a cluster of its own, and open ports
        raise InputError("the scheduler's address is empty")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, AssertionError):
        raise InputError(f"no Dask scheduler answers at {excerpt(address)}") from None


def _survey_all(client: Any, request: Request, width: int) -> list[_Survey]:
    answers = client.run(_survey_in_thread, request, width, on_error="return")
    for worker, answer in answers.items():
        if isinstance(answer, Exception):
            raise InputError(f"the worker at {worker} cannot run gpu-fjsp: {answer}")
        if answer.version != VERSION:
            raise InputError(f"the worker at {worker} has gpu-fjsp {answer.version}, not {VERSION}")
    return list(answers.values())


async def _survey_in_thread(request: Request, width: int) -> _Survey:
    """Dask calls this on a worker's event loop, whose heartbeats a busy GPU must not stop."""
    return await asyncio.to_thread(_survey, request, width)


def _survey(request: Request, width: int) -> _Survey:
    placement = request.open_one(width)
    with _turn(placement):
        free = placement.open().free_memory()
    return _Survey(VERSION, placement.pace_maker, placement.gpu_threads, free)


def _perform(
    payload: bytes, request: Request, width: int, version: str, timed_on: set[str] | None
) -> list[PackedResult]:
    """A worker that joined after the survey is held to the same terms."""
    work = pickle.loads(payload)
    placement = request.open_one(width)
    if version != VERSION:
        return failed(work, f"its worker has gpu-fjsp {VERSION}, not {version}")
    if timed_on and placement.pace_maker not in timed_on:
        return failed(
            work, f"it is time-limited, and its worker has other hardware: {placement.pace_maker}"
        )
    try:
        with _turn(placement):
            return perform(work, placement)
    except DeviceError as error:
        log.error("the GPU was lost: %s", error)
        os._exit(1)  # the worker's nanny starts a clean process


def _turn(placement: Placement) -> Any:
    return nullcontext() if placement.gpu is None else _ONE_BATCH_PER_GPU
