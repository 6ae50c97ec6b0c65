"""The test that a GPU must pass before it is trusted with a run."""

from itertools import product

import numpy as np

from gpu_fjsp.datasets.generator import generate
from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.evaluation import Decoded, TickEvaluator
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import from_vectors
from gpu_fjsp.routines.records import WARP


def self_test(device: Device) -> None:
    """Decode a small population on each of the device's code paths, and compare with NumPy."""
    # One more than a warp, of both chromosomes and rows, leaves some lanes with nothing to do.
    shop = generate(jobs=3, operations=11, machines=3)
    random = np.random.default_rng(0)
    choices = [list(eligible) for eligible in shop.eligible]
    population = [
        from_vectors(
            shop,
            random.permutation(shop.operation_job),
            [machines[index % len(machines)] for machines in choices],
        )
        for index in range(WARP + 1)
    ]
    plain = TickEvaluator(shop, cpu_device("numpy"))
    for path, details in product(device.code_paths(), (False, True)):
        expected, found = (
            evaluator.evaluate(population, starts=True, details=details)
            for evaluator in (plain, TickEvaluator(shop, path))
        )
        for name, ours, theirs in zip(Decoded._fields, found, expected, strict=True):
            if not np.array_equal(ours, theirs):
                raise InputError(
                    f"device {device.name} failed its self-test: {path.backend} and NumPy "
                    f"disagree on {name}; please report this with `gpufjsp doctor --json`"
                )
