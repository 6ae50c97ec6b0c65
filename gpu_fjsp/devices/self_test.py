"""The test that a GPU must pass before it is trusted with a run."""

import numpy as np

from gpu_fjsp.api.evaluator import TickEvaluator
from gpu_fjsp.datasets.generator import generate
from gpu_fjsp.devices.cpu.device import CpuDevice
from gpu_fjsp.devices.device import Device
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import from_vectors
from gpu_fjsp.routines.records import WARP

_SHOPS = ((5, 8, 3), (40, 1, 30))
"""The decoders' state fits shared memory for the first, and not for the second."""


def self_test(device: Device) -> None:
    """Decode small populations on the device and with NumPy, and refuse it if they differ."""
    random = np.random.default_rng(0)
    for size in _SHOPS:
        shop = generate(*size)
        choices = [list(eligible) for eligible in shop.eligible]
        population = [
            from_vectors(
                shop,
                random.permutation(shop.operation_job),
                [machines[index % len(machines)] for machines in choices],
            )
            for index in range(WARP + 1)
        ]
        expected, found = (
            vars(TickEvaluator(shop, one).evaluate(population, starts=True))
            for one in (CpuDevice("numpy", 1), device)
        )
        for name, values in expected.items():
            if not np.array_equal(values, found[name]):
                raise InputError(
                    f"device {device.name} failed its self-test: {device.backend} and NumPy "
                    f"disagree on {name}; please report this with `gpufjsp doctor --json`"
                )
