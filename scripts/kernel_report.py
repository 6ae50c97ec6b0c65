"""Compile every kernel for every architecture, and print its registers, spills and occupancy.

It needs the cuda12 extra, and no GPU.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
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
from gpu_fjsp.devices.gpu.cuda_source import cuda_source
from gpu_fjsp.routines.kinds import Kind, kind_of
from gpu_fjsp.routines.operators.operator import Operator
from gpu_fjsp.routines.search.methods import Annealing, Descent, Tabu
from numba import cuda

import gpu_fjsp as fjsp
from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.gpu import kernels
from gpu_fjsp.devices.gpu.compiler import offer_routines
from gpu_fjsp.devices.hardware import WORD_BYTES
from gpu_fjsp.routines.operators import breed, construct, dispatch, encodings, gaps, start_order
from gpu_fjsp.routines.records import WARP, DecodeOrder
from gpu_fjsp.runs.pool import Pool
from gpu_fjsp.runs.searches import Searches


class Processor(NamedTuple):
    blocks: int
    """Ours are single warps, so this caps the warps too."""
    shared_kib: int
    reserved_kib: int = 1
    """Of shared memory, for each block."""


PROCESSORS = {
    70: Processor(32, 96, 0),
    75: Processor(16, 64, 0),
    80: Processor(32, 164),
    86: Processor(16, 100),
    89: Processor(24, 100),
    90: Processor(32, 228),
    100: Processor(32, 228),
    120: Processor(24, 100),
}
REGISTERS_PER_PROCESSOR = 65_536
SHOP = "classes/class4-1"
"""The searches' shared memory is for its 150 operations."""
SEARCHES = Tabu, Annealing, Descent
OPERATORS = [
    one
    for module in (construct, dispatch, breed, start_order)
    for one in vars(module).values()
    if isinstance(one, Operator)
]


class Usage(NamedTuple):
    registers: int
    spilled_bytes: int


class Kernel(NamedTuple):
    name: str
    ptx: str
    usage: dict[int, Usage]
    shared_bytes: int = 0

    def resident_warps(self, architecture: int) -> int:
        """Registers are dealt out in eights, within each quarter of a multiprocessor."""
        processor = PROCESSORS[architecture]
        per_warp = WARP * -(-self.usage[architecture].registers // 8) * 8
        by_registers = 4 * (REGISTERS_PER_PROCESSOR // 4 // per_warp)
        shared = -(-self.shared_bytes // 256) * 256 + 1024 * processor.reserved_kib
        return min(by_registers, processor.blocks, 1024 * processor.shared_kib // max(shared, 1))


def assemble(ptx: str, entry: str, architecture: int) -> Usage:
    """With the wheel's own ptxas: the system's may be older than the PTX."""
    ptxas = distribution("nvidia-cuda-nvcc-cu12").locate_file("nvidia/cuda_nvcc/bin/ptxas")
    flags = ["-v", f"-arch=sm_{architecture}", "-e", entry]
    if any(method.routine.__name__ in entry for method in SEARCHES):
        flags.append(f"-maxrregcount={kernels.SEARCH_REGISTERS}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.ptx").write_text(ptx)
        command = [str(ptxas), *flags, "kernel.ptx"]
        log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    spills = sum(map(int, re.findall(r"(\d+) bytes spill", log)))
    return Usage(int(re.findall(r"Used (\d+) registers", log)[0]), spills)


def compiled(
    architectures: Sequence[int], name: str, ptx_for: Callable[[int], str], entry: str = ""
) -> Kernel:
    """NVIDIA's compilers have one front end up to sm_90 and another from sm_100."""
    front_ends = {one: 70 if one < 100 else 100 for one in architectures}
    ptx = {front_end: ptx_for(front_end) for front_end in set(front_ends.values())}

    def usage(architecture: int) -> Usage:
        text = ptx[front_ends[architecture]]
        return assemble(text, entry or re.findall(r"\.entry ([\w$]+)", text)[0], architecture)

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        usages = dict(zip(architectures, threads.map(usage, architectures), strict=True))
    return Kernel(name, "".join(ptx.values()), usages)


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


def all_kernels(
    architectures: Sequence[int] = tuple(PROCESSORS), only_hot: bool = False
) -> Iterator[Kernel]:
    """With `only_hot`, the decoders and the searches in shared memory."""
    # The CPU's arguments have the types of the GPU's.
    cpu, shop = cpu_device(), fjsp.read(SHOP)
    pool = Pool(cpu, cpu, [shop], np.zeros(1, int), most_sent=1, most_tasks=1)
    searching = Searches(pool, np.ones(1, int))._searching
    scratch = cpu.scratch(1, 1)
    offer_routines()

    def from_numba(name: str, function: Callable, *arguments: object) -> Kernel:
        return compiled(architectures, name, partial(numba_ptx, function, arguments))

    decoding = pool.tables, pool._decoding, DecodeOrder(1, 1), scratch[0], 1
    for entry in kernels.DECODERS:
        yield compiled(architectures, f"{entry} (cupy)", cupy_ptx, entry)
        yield from_numba(f"{entry} (numba-cuda)", kernels.decode_kernel(entry), *decoding)
    for method in SEARCHES:
        kind, name = method.compiled_kind(kind_of(shop)), method.routine.__name__
        shared = from_numba(name, kernels.search_kernel(method.routine, kind, True), searching, 0)
        yield shared._replace(shared_bytes=WORD_BYTES * method.words(shop, kind))
    if only_hot:
        return
    for method in SEARCHES:
        name = method.routine.__name__
        in_global = kernels.search_kernel(method.routine, Kind(), False)
        yield from_numba(f"{name} (global)", in_global, searching, 0)
    for operator in OPERATORS:
        function = kernels.operator_kernel(operator.routine)
        yield from_numba(operator.routine.__name__, function, pool._breeding, 0, 1, scratch)
    words, bits = np.zeros(1, np.int32), np.zeros(1, np.int64)
    converting = encodings.Converting(pool.tables, bits, bits, words, pool.genes, words)
    for operator in (encodings.FROM_VECTORS[bits.dtype], encodings.from_keys, gaps.fill_gaps):
        function = kernels.operator_kernel(operator.routine)
        yield from_numba(operator.routine.__name__, function, converting, 0, 1, scratch)


def main() -> None:
    shown = (75, 80, 86, 90, 120)
    print("| Kernel |", *(f"sm_{one} |" for one in shown), "Bytes spilled, sm_90 | Most |")
    print("|---" * (len(shown) + 3) + "|")
    for kernel in all_kernels():
        cells = (f"{kernel.usage[one].registers} / {kernel.resident_warps(one)} |" for one in shown)
        spills = (
            kernel.usage[90].spilled_bytes,
            max(one.spilled_bytes for one in kernel.usage.values()),
        )
        print(f"| {kernel.name} |", *cells, *(f"{size} |" for size in spills), flush=True)


if __name__ == "__main__":
    main()
