"""Decoding speed against a scalar C decoder (needs `cc`), on the same chromosomes."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import click
import numpy as np

import gpu_fjsp as fjsp
from benchmarks.timing import median_seconds, print_header, print_machine, print_row

INSTANCES = ("sdst-hudata/la11", "brandimarte/mk10", "behnke/behnke58")
BUNDLED = ("classes/class3-1", "classes/class4-1")
GENES = 10_000_000


class Shop(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int32) for name in ("jobs", "machines", "rows", "classes", "attached")),
        *((name, ctypes.c_void_p) for name in ("options", "setups", "release", "due", "ready")),
    )


@cache
def build_baseline() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library, source = Path(folder, "baseline.so"), Path(__file__).with_name("baseline.c")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", library], check=True)
        return ctypes.CDLL(str(library))


def c_decoder(library: ctypes.CDLL, shop: fjsp.Instance, genes: np.ndarray) -> Callable:
    options, tables = shop.options, shop.setup_tables
    columns = [options["job"], options["machine"], options["time"]]
    columns += [shop.operation_class[options["operation"]]]
    columns += [shop.machine_table[options["machine"]] * tables[0].size]
    arrays = (np.stack(columns, axis=1), tables, shop.release, shop.due, shop.machine_ready)
    kept = [array.clip(max=2**31 - 1).astype(np.int32) for array in arrays]
    sizes = shop.job_count, shop.machine_count, shop.operation_count
    classes, attached = tables.shape[2] * shop.has_setups, shop.setup_mode == "attached"

    def decode() -> fjsp.Costs:
        struct = Shop(*sizes, classes, attached, *(array.ctypes.data for array in kept))
        costs = np.empty((2, len(genes)), dtype=np.int64)
        count = ctypes.c_int64(len(genes))
        library.decode(ctypes.byref(struct), genes.ctypes, count, costs[0].ctypes, costs[1].ctypes)
        return fjsp.Costs(*costs)

    return decode


def rivals_on(shop: fjsp.Instance, genes: np.ndarray, device: str) -> dict[str, Callable]:
    def ours(population: object = genes, validate: bool = False, **where: object) -> Callable:
        return partial(fjsp.Evaluator(shop, **where).evaluate, population, validate=validate)

    rivals = {
        "cpp": ours(threads=1),
        "numba": ours(backend="numba", threads=1),
        "validated": ours(threads=1, validate=True),
        "two threads": ours(threads=2),
        "numpy": ours(backend="numpy"),
    }
    if device != "cpu":
        import cupy

        with cupy.cuda.Device(int(device)):
            resident = cupy.asarray(genes)
        rivals |= {
            gpu: ours(resident, device=device, backend=gpu) for gpu in ("cupy", "numba-cuda")
        }
    return rivals


@click.command(help=__doc__)
@click.option("--device", default="cpu", help="A GPU's index adds both GPU backends.")
@click.option("--rounds", default=15)
@click.option("--bundled", is_flag=True, help="Use no public instance.")
@click.argument("instances", nargs=-1)
def main(device: str, rounds: int, bundled: bool, instances: tuple[str, ...]) -> None:
    library = build_baseline()
    print_machine()
    gpus = [] if device == "cpu" else ["cupy", "numba-cuda"]
    ratios = [("cpp", "C"), ("validated", "cpp"), ("numba", "cpp"), ("numpy", "cpp")]
    ratios.append(("cpp", "two threads"))
    ratios += [("C", gpu) for gpu in gpus]
    print_header("Instance", "C, ns per row", "cpp, ns per row", *map(" / ".join, ratios))
    for name in instances or (BUNDLED if bundled else INSTANCES):
        shop = fjsp.read(name)
        genes = fjsp.random_population(shop, GENES // shop.operation_count)
        rivals = {"C": c_decoder(library, shop, genes), **rivals_on(shop, genes, device)}
        expected = rivals["C"]()
        for rival, decode in rivals.items():
            for field in ("makespan", "total_tardiness"):
                if getattr(decode(), field).tolist() != getattr(expected, field).tolist():
                    raise SystemExit(f"{rival} disagrees with C on {name}")
        seconds = median_seconds(rivals, rounds)
        per_row = [seconds[rival] / genes.size * 1e9 for rival in ("C", "cpp")]
        print_row([name, *per_row, *(seconds[top] / seconds[bottom] for top, bottom in ratios)])
