"""Every kernel on a GPU against the same box's CPU. It needs only CuPy, NumPy, numba and click."""

from collections.abc import Iterator
from functools import partial
from itertools import compress
from statistics import median
from typing import Any

import click
import numpy as np

from benchmarks.timing import CORES, median_seconds, print_header, print_machine, print_row
from gpu_fjsp.datasets import generator
from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.conversion import Converter
from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.device import Device
from gpu_fjsp.devices.evaluation import TickEvaluator, to_host
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.devices.self_test import self_test
from gpu_fjsp.episodes.stepping import NON_DELAY, Episodes
from gpu_fjsp.model.extensions.learning import Learning
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES, PAPER_MEASURES, Mask, mask_of
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines import operators
from gpu_fjsp.routines.methods import Annealing, Descent, LocalSearch, Tabu
from gpu_fjsp.runs.on_host import children_of
from gpu_fjsp.runs.pace import seconds_per_step
from gpu_fjsp.runs.pool import Pool
from gpu_fjsp.runs.scalarization import Scalarization
from gpu_fjsp.runs.searches import Searches, resident_searches

# About what `memetic` chooses for the paper's fourth class.
TABU = Tabu(steps=40, min_tenure=3, tenures=15, path_sample=29, time_penalty=0)
ANNEALING = Annealing(steps=640, start_temperature=60_000, focus=160, moves_per_survey=2)
SEARCHES = {"tabu": TABU, "annealing": ANNEALING, "descent": Descent(steps=40, focus=128)}
MAKESPAN, WITH_TARDINESS = (np.pad(one, (0, len(MEASURES) - 2)) for one in ((1, 0), (5, 1)))
EVERY_MEASURE = np.ones(len(MEASURES), int)

CHECKED = 3
"""Chromosomes, in each comparison."""
CHOICES = {"noise": 1, "rule": 1, "urgency": 4, "first_kept_row": 2, "kept_rows": 9}
CHOICES |= {"row_moves": 3, "machine_changes": 3}
CONSTRUCTORS = operators.at_random, operators.by_rule, operators.greedily, operators.by_dispatch
CHANGES = (
    *(operators.order_crossover, operators.job_crossover, operators.balance_mutation),
    *(operators.shake, operators.clone, operators.restore_start_order),
)
MEASURED_SHOPS = (10, 10, 5), (15, 10, 10), (30, 15, 15), (100, 20, 20)
SLICE_SECONDS = 0.2
DECODED_GENES = 2**24


def open_gpu(number: int) -> Any:
    from gpu_fjsp.devices.gpu.device import GpuDevice  # here, so that --help needs no CuPy

    return GpuDevice(hardware.gpu(number), "cupy")


def shops() -> Iterator[tuple[str, Instance, np.ndarray]]:
    plain = generator.generate(8, 6, 4)
    wider = generator.add_breaks(generator.add_transport(plain), "breaks", 3)
    yield "setups", plain, WITH_TARDINESS
    wider = generator.add_waits(generator.add_assemblies(generator.add_workers(wider, 3)), 0.3)
    yield "workers", generator.add_workers(generator.random_shop(8, 6, 4), 3), MAKESPAN
    yield "every extension", wider.replace(learning=Learning(-0.2, True, 0)), EVERY_MEASURE


def random_pool(device: Device, shop: Instance, measures: Mask = PAPER_MEASURES) -> Pool:
    slots = np.arange(3 * CHECKED)
    pool = Pool(device, device, [shop], 0 * slots, len(slots), len(slots), measures)
    pool.apply(operators.at_random, slots, key=slots)
    return pool


def bred(device: Device, shop: Instance) -> list[Any]:
    pool, found = random_pool(device, shop), []
    targets, first, second = np.arange(3 * CHECKED).reshape(3, -1)
    for operator in (*CONSTRUCTORS, *CHANGES):
        pool.apply(operator, targets, key=second, first=first, second=second, **CHOICES)
        found += [pool.read(slot).tolist() for slot in targets]
    questions = operators.fingerprint, operators.distance
    return found + [pool.ask(one, targets, first=second).tolist() for one in questions]


def searched(device: Device, shop: Instance, weights: np.ndarray, search: LocalSearch) -> list[Any]:
    pool, slots = (
        random_pool(device, shop, mask_of(compress(MEASURES, weights))),
        np.arange(CHECKED),
    )
    fields = vars(search) | Scalarization.plain([weights], np.array([-1])).search_fields
    fields |= {"offset": pool.send(slots), "key": slots}
    *_, records = Searches(pool, np.array([CHECKED])).slices(type(search), slots, fields, list)
    chromosomes = [pool.read(slot).tolist() for slot in slots]
    return [
        records["best_cost"].tolist(),
        np.array([*pool.decode().values()]).tolist(),
        chromosomes,
    ]


def beside(device: Device, array: np.ndarray) -> Any:
    import cupy

    return array if device.name == "cpu" else cupy.asarray(array)


def converted(device: Device, shop: Instance) -> list[Any]:
    converter = Converter(shop, TickEvaluator(shop, device))
    keys = np.random.default_rng(0).random((CHECKED, 2 * shop.operation_count))
    first_options = shop.first_option[:-1]
    vectors = [shop.operation_strand, shop.options["machine"][first_options]]
    vectors += [shop.option_workers[first_options]] if shop.workers else []
    populations = {
        "keys": beside(device, keys),
        "vectors": [beside(device, one[None].astype(np.int32)) for one in vectors],
    }
    return [
        to_host(converter.chromosomes(one, name, True)).tolist()
        for name, one in populations.items()
    ]


def stepped(device: Device, shop: Instance) -> list[Any]:
    placement = Placement(None if device.name == "cpu" else int(device.name), device.backend, 1)
    episodes = Episodes([shop], [Objective.of(shop, Goal.of())], CHECKED, NON_DELAY, placement)
    rng, states = np.random.default_rng(0), [episodes.reset()]
    for _ in range(episodes.longest):
        mask = to_host(states[-1].mask)
        states.append(episodes.step((mask * (1 + rng.random(mask.shape))).argmax(axis=1)))
    arrays = ((one.mask, one.start, one.end, one.setup, one.reward) for one in states)
    return [array.tolist() for own in arrays for array in own]


@click.command()
@click.option("--device", default=0)
def check(device: int) -> None:
    """Whether every kernel gives the CPU's results on a GPU. It times nothing."""
    in_shared, in_global = open_gpu(device).code_paths()
    self_test(in_shared)
    print_header("Shop", "Kernels", "The CPU's results")
    outcomes = []
    for title, shop, weights in shops():
        trials = {"operators": (bred, in_shared), "conversions": (converted, in_shared)}
        trials["environment"] = stepped, in_shared
        for name, search in SEARCHES.items():
            run = partial(searched, weights=weights, search=search)
            trials |= {f"{name}, shared": (run, in_shared), f"{name}, global": (run, in_global)}
        for name, (run, gpu) in trials.items():
            with gpu.activated():
                outcomes.append(run(gpu, shop) == run(cpu_device(), shop))
            print_row([title, name, "yes" if outcomes[-1] else "NO"])
    if not all(outcomes):
        raise SystemExit("the GPU and the CPU disagree")


def search_pace(device: Device, shop: Instance, search: LocalSearch, rounds: int) -> float:
    """In million steps a second, on a full device."""
    at_once = resident_searches(device, type(search), shop)
    weights = MAKESPAN if search is TABU else WITH_TARDINESS
    trial = partial(seconds_per_step, device, shop, weights, search, at_once, SLICE_SECONDS)
    return at_once / median(trial() for _ in range(rounds)) / 1e6


def decoding_pace(device: Device, shop: Instance, rounds: int) -> float:
    """In million chromosomes a second, of a population that is on the device."""
    count = DECODED_GENES // shop.operation_count
    population = children_of(shop, operators.at_random, [], count, key=np.arange(count))
    decode = partial(
        TickEvaluator(shop, device).evaluate, beside(device, population), validate=False
    )
    return count / median_seconds({"decode": decode}, rounds)["decode"] / 1e6


@click.command()
@click.option("--device", default=0)
@click.option("--rounds", default=3)
def measure(device: int, rounds: int) -> None:
    """The pace of the full GPU, of one core and of all cores."""
    gpu = open_gpu(device)
    devices = cpu_device(), cpu_device(threads=CORES), gpu
    print_machine()
    print_header("Operations", "Work", "At once", "One core, million/s", "All", "GPU", "In cores")
    with gpu.activated():
        for shop in (generator.generate(*sizes) for sizes in MEASURED_SHOPS):
            for name, search in (("tabu", TABU), ("annealing", ANNEALING)):
                paces = [search_pace(one, shop, search, rounds) for one in devices]
                at_once = resident_searches(gpu, type(search), shop)
                print_row([shop.operation_count, name, at_once, *paces, paces[2] / paces[0]])
            paces = [decoding_pace(one, shop, rounds) for one in devices]
            print_row([shop.operation_count, "decoding", "", *paces, paces[2] / paces[0]])
