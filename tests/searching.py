"""One local search by itself, on any device."""

import numpy as np

from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.model.measures import MEASURES, mask_of
from gpu_fjsp.routines.methods import Annealing, Beam, Descent, JobAnnealing, Sweeps, Tabu
from gpu_fjsp.runs.pool import Pool
from gpu_fjsp.runs.scalarization import Scalarization
from gpu_fjsp.runs.searches import Searches

STEEPNESS = 7
EVERY_MEASURE = 2, 1, 1, 1, 5, 1, 1, 1, 3, 0, 2, 1
EXAMPLES = {
    "tabu": Tabu(
        steps=30, min_tenure=2, tenures=7, path_sample=9, time_penalty=64, setup_penalty=128
    ),
    "annealing": Annealing(
        steps=333,
        start_temperature=4000,
        focus=128,
        moves_per_survey=2,
        sort_point=99,
        kept_options=70,
        brevity=2,
        work_penalty=300,
    ),
    "descent": Descent(steps=60, focus=100),
    "sweeps": Sweeps(steps=6, start_temperature=3000, time_penalty=100),
    "job annealing": JobAnnealing(
        steps=40, work_weight=500, blur=30, start_temperature=9000, longest_wait=40
    ),
    "beam": Beam(
        steps=470, work_weight=500, blur=30, width=3, window=4, overtaking=9000, spare_jobs=2
    ),
}


def gpu_device(**options):
    from gpu_fjsp.devices.gpu.device import GpuDevice

    return GpuDevice(hardware.gpu(0), "cupy", **options)


def search(shop, genes, method, key=5, weights=(1, 0), device=None, features=None, caps=None):
    """The best chromosome that it finds, and the cost that it claims for it.

    The `weights` and `caps` are those of the first measures.
    """
    measures = mask_of([*MEASURES][: len(weights)])
    scalarization = Scalarization.plain(
        [np.pad(weights, (0, len(MEASURES) - len(weights)))], np.array([-1])
    )
    if caps:
        scalarization.caps[0, : len(caps)], scalarization.steepness[0] = caps, STEEPNESS
    device, only = device or cpu_device(), np.zeros(1, np.int64)
    with device.activated():
        pool = Pool(device, device, [shop], only, most_sent=1, most_tasks=1, measures=measures)
        pool.features = features or pool.features
        pool.write(0, np.array(genes))
        fields = {"offset": pool.send(only), "key": key, **scalarization.search_fields}
        slices = Searches(pool, only + 1).slices(type(method), only, vars(method) | fields, list)
        *_, records = slices
        return pool.read(0).tolist(), int(records["best_cost"][0])
