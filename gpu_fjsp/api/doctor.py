"""What `gpufjsp doctor` finds: the machine, and whether and how fast each backend runs."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from gpu_fjsp.api.evaluator import Evaluator
from gpu_fjsp.api.operators import random_population
from gpu_fjsp.api.solve import solve
from gpu_fjsp.datasets.names import read
from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.environment import environment
from gpu_fjsp.devices.hardware import CPU_BACKENDS, GPU_BACKENDS
from gpu_fjsp.devices.placement import Placement, Request, gpu_obstacle
from gpu_fjsp.devices.self_test import self_test
from gpu_fjsp.errors import InputError
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.routines.records import WARP

_INSTANCE = "classes/class4-1"
_SECONDS = 0.5
_GPU_PATIENCE = 4
"""A generation takes longer on a GPU, where it is much wider."""
_POPULATION = 8
_CPU_CHROMOSOMES = 16_384


def diagnose() -> dict[str, Any]:
    driver, gpus, problem = None, [], gpu_obstacle()
    with suppress(InputError):  # it is the `problem`
        driver = hardware.cuda_name(hardware.driver_version())
        gpus = hardware.gpus()
    trials = [("cpu", backend) for backend in CPU_BACKENDS]
    trials += [(str(gpu.index), backend) for gpu in gpus for backend in GPU_BACKENDS if not problem]
    return environment() | {
        "driver": driver,
        "gpus": list(map(asdict, gpus)),
        "gpu_problem": problem,
        "instance": _INSTANCE,
        "backends": [_try(device, backend) for device, backend in trials],
    }


def _try(device: str, backend: str) -> dict[str, Any]:
    trial: dict[str, Any] = {"device": device, "backend": backend, "problem": None}
    trial |= dict.fromkeys(("evaluations_per_second", "iterations_per_second"))
    try:
        placement = Request(device, backend).place_one(width=0)
        self_test(placement.open())
        trial["evaluations_per_second"] = _evaluation_rate(placement, device)
        trial["iterations_per_second"] = _search_rate(placement, device)
    except Exception as error:  # whatever went wrong is the finding
        trial["problem"] = f"{type(error).__name__}: {error}"
    return trial


def _evaluation_rate(placement: Placement, device: str) -> float:
    """With the population already in the device's memory."""
    shop = read(_INSTANCE)
    population = random_population(shop, 2 * (placement.gpu_threads or 0) or _CPU_CHROMOSOMES)
    if placement.gpu is not None:
        import cupy

        with placement.open().activated():
            population = cupy.asarray(population)
    evaluator, count, started = Evaluator(shop, device, placement.backend), 0, clock()
    while count == 0 or clock() - started < _SECONDS:
        count += len(evaluator.evaluate(population, validate=False).makespan)
    return count / (clock() - started)


def _search_rate(placement: Placement, device: str) -> float:
    """A memetic search with enough islands to fill the device. Its costs are cross-checked."""
    searches = (placement.gpu_threads or 0) // WARP or placement.threads
    islands = -(-searches // _POPULATION)
    params = {"population": _POPULATION, "islands": islands, "epochs": 1}
    where: dict[str, Any] = {"device": device, "backend": placement.backend, "breed": "device"}
    seconds = _SECONDS * (1 if placement.gpu is None else _GPU_PATIENCE)
    result = solve(_INSTANCE, params=params, time_limit=seconds, **where)
    return result.evaluations / result.seconds
