"""Compile every kernel for every architecture, and print its registers, spills and occupancy.

It needs the cuda12 extra, and no GPU.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import distribution
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import numba
import numpy as np
from cuda.bindings import nvrtc
from numba import cuda

import gpu_fjsp as fjsp
from gpu_fjsp.devices.gpu import kernels as gpu_kernels
from gpu_fjsp.devices.gpu.decoder import cuda_source
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.routines.operators import breed, construct, start_order
from gpu_fjsp.routines.search import annealing, tabu
from gpu_fjsp.runs.pool import Pool
from gpu_fjsp.runs.searches import LocalSearch

# The blocks that a multiprocessor holds. Ours are single warps, so this caps the warps too.
MOST_BLOCKS = {70: 32, 75: 16, 80: 32, 86: 16, 89: 24, 90: 32, 100: 32, 120: 24}
REGISTERS_PER_PROCESSOR = 65_536
OPERATORS = (
    *(construct.at_random, construct.by_rule, construct.greedily),
    *(breed.clone, breed.order_crossover, breed.job_crossover, breed.balance_mutation, breed.shake),
    *(start_order.restore_start_order, start_order.fingerprint, start_order.distance),
)


class Usage(NamedTuple):
    registers: int
    spilled_bytes: int


class Kernel(NamedTuple):
    name: str
    ptx: str
    usage: dict[int, Usage]


def assemble(ptx: str, entry: str, architecture: int) -> Usage:
    """With the wheel's own ptxas: the system's may be older than the PTX."""
    ptxas = distribution("nvidia-cuda-nvcc-cu12").locate_file("nvidia/cuda_nvcc/bin/ptxas")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.ptx").write_text(ptx)
        command = [str(ptxas), "-v", f"-arch=sm_{architecture}", "-e", entry, "kernel.ptx"]
        log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    spills = sum(map(int, re.findall(r"(\d+) bytes spill", log)))
    return Usage(int(re.findall(r"Used (\d+) registers", log)[0]), spills)


def kernel(name: str, ptx_for: Callable[[int], str], entry: str = "") -> Kernel:
    """NVIDIA's compilers have one front end up to sm_90 and another from sm_100."""
    older, newer = ptx_for(70), ptx_for(100)

    def usage(architecture: int) -> Usage:
        ptx = older if architecture < 100 else newer
        return assemble(ptx, entry or re.findall(r"\.entry ([\w$]+)", ptx)[0], architecture)

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        usages = dict(zip(MOST_BLOCKS, threads.map(usage, MOST_BLOCKS), strict=True))
    return Kernel(name, older + newer, usages)


def cupy_ptx(architecture: int) -> str:
    _, program = nvrtc.nvrtcCreateProgram(cuda_source().encode(), b"decode.cu", 0, [], [])
    (status,) = nvrtc.nvrtcCompileProgram(program, 1, [b"-arch=compute_%d" % architecture])
    if status != nvrtc.nvrtcResult.NVRTC_SUCCESS:
        raise RuntimeError(f"decode.cu does not compile for sm_{architecture}")
    ptx = bytearray(nvrtc.nvrtcGetPTXSize(program)[1])
    nvrtc.nvrtcGetPTX(program, ptx)
    return ptx.decode().rstrip("\0")


def numba_ptx(function: Callable, arguments: tuple, architecture: int) -> str:
    capability = divmod(architecture, 10)
    device = SimpleNamespace(compute_capability=capability)
    with mock.patch("numba.cuda.dispatcher.get_current_device", return_value=device):
        return cuda.compile_ptx(function, tuple(map(numba.typeof, arguments)), cc=capability)[0]


def all_kernels() -> Iterator[Kernel]:
    # The CPU's arguments have the types of the GPU's.
    cpu, shops = Placement(None, "numba", 1).open(), [fjsp.read("example")]
    pool = Pool(cpu, cpu, shops, np.zeros(1, int), 1, 1)
    searching, scratch = LocalSearch(pool, shops, np.ones(1, int))._searching, cpu.scratch(1, 1)
    gpu_kernels.offer_routines()

    for shared, entry in ((True, "decode_shared"), (False, "decode_global")):
        arguments = (pool.tables, pool._decoding, 1, True, True, scratch[0], 1)
        yield kernel(f"{entry} (cupy)", cupy_ptx, entry)
        yield kernel(
            f"{entry} (numba-cuda)",
            partial(numba_ptx, gpu_kernels.decode_kernel(shared), arguments),
        )
    for routines, context in (
        ((tabu.tabu_search, annealing.anneal), searching),
        (OPERATORS, pool._breeding),
    ):
        for routine in routines:
            function = gpu_kernels.routine_kernel(routine)
            yield kernel(routine.__name__, partial(numba_ptx, function, (context, 1, scratch)))


def resident_warps(registers: int, architecture: int) -> int:
    """Registers are dealt out in eights, within each quarter of a multiprocessor."""
    per_warp = 32 * -(-registers // 8) * 8
    return min(4 * (REGISTERS_PER_PROCESSOR // 4 // per_warp), MOST_BLOCKS[architecture])


def main() -> None:
    shown = (75, 80, 86, 90, 120)
    print("| Kernel |", *(f"sm_{architecture} |" for architecture in shown), "Most bytes spilled |")
    print("|---" * (len(shown) + 2) + "|")
    for name, _, usage in all_kernels():
        cells = (
            f"{usage[one].registers} / {resident_warps(usage[one].registers, one)} |"
            for one in shown
        )
        print(f"| {name} |", *cells, max(one.spilled_bytes for one in usage.values()), "|")


if __name__ == "__main__":
    main()
