"""What a worker process runs. It imports little, so that it starts quickly."""

import logging
import os
import pickle
import signal
import sys
import threading
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpu_fjsp.devices.placement import Placement


class _LogRelay(logging.Handler):
    def __init__(self, campaign: Connection) -> None:
        super().__init__()
        self._campaign = campaign

    def emit(self, record: logging.LogRecord) -> None:
        self._campaign.send((record.levelno, record.getMessage()))


def start(campaign: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the campaign, which then ends us
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # standard output is for its results
    threading.Thread(target=_end_with, args=(campaign,), daemon=True).start()
    log = logging.getLogger("gpu_fjsp")
    log.addHandler(_LogRelay(campaign))
    log.setLevel(logging.INFO)


def _end_with(campaign: Connection) -> None:
    """However the campaign ends, its end of the pipe closes. It never sends anything."""
    try:
        campaign.recv()
    finally:
        os._exit(0)


def warm_up() -> None:
    """Load numba, by its first compiled call, while the campaign reads its instances."""
    from gpu_fjsp.api.operators import job_crossover, random_population
    from gpu_fjsp.datasets.generator import random_shop

    shop = random_shop(1, 1, 1)
    parents = random_population(shop, 1)
    job_crossover(shop, parents, parents)


def open_device(placement: "Placement") -> int:
    """Returns its free memory."""
    return placement.open().free_memory()


def perform_shipped(work: bytes, placement: "Placement") -> list[Any]:
    from gpu_fjsp.campaign.executors.perform import perform

    results = perform(pickle.loads(work), placement)
    sys.stdout.flush()
    return results
