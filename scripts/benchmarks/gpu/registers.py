"""Compile every kernel for every architecture, and print its registers, spills and occupancy.

It needs the cuda12 extra, and no GPU.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import click

import gpu_fjsp as fjsp
from benchmarks import ROOT
from gpu_fjsp.routines.features import ALL_FEATURES, Features
from gpu_fjsp.routines.methods import METHODS
from gpu_fjsp.routines.needs import features_of
from gpu_fjsp.routines.records import WARP
from gpu_fjsp.routines.toolchain import SOURCES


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
SHARED_UNIT = 128
"""Shared memory is dealt out in so many bytes; before sm_80, in twice as many."""
SHOPS = {150: (15, 10, 10), 450: (30, 15, 15)}
"""For the searches in shared memory, by their operations."""
LARGE_SHOP = Features(setups=True, many_operations=True, long_times=True)
SEARCHES = [method.source for method in METHODS]


class Usage(NamedTuple):
    registers: int
    spilled_bytes: int


class Kernel(NamedTuple):
    name: str
    has_floats: bool
    usage: dict[int, Usage]
    shared_bytes: int = 0

    def resident_warps(self, architecture: int) -> int:
        """Registers are dealt out in eights, within each quarter of a multiprocessor."""
        processor = PROCESSORS[architecture]
        per_warp = WARP * -(-self.usage[architecture].registers // 8) * 8
        by_registers = 4 * (REGISTERS_PER_PROCESSOR // 4 // per_warp)
        unit = SHARED_UNIT * (1 if architecture >= 80 else 2)
        shared = -(-self.shared_bytes // unit) * unit + 1024 * processor.reserved_kib
        return min(by_registers, processor.blocks, 1024 * processor.shared_kib // max(shared, 1))


class Program(NamedTuple):
    source: str
    features: Features
    in_shared: bool
    title: str = ""
    sizes: tuple[int, ...] = ()
    """Of the shop whose searches lie in shared memory."""


def compiled(own: Program, architecture: int) -> tuple[dict[str, Usage], str]:
    """Each kernel's usage, and the PTX. A warning is an error."""
    from cupy.cuda import nvrtc

    from gpu_fjsp.devices.gpu.compiler import program

    text, options = program(own.source, own.features, own.in_shared)
    handle = nvrtc.createProgram(text, "kernel.cu", [], [])
    nvrtc.compileProgram(handle, [*options, f"-arch=sm_{architecture}", "--ptxas-options=-v"])
    log = nvrtc.getProgramLog(handle)
    if re.search("warning(?!: Architectures prior to)", log):
        raise RuntimeError(log)
    pattern = r"entry function '(\w+)'.*?(\d+) bytes spill stores, (\d+) bytes.*?Used (\d+) reg"
    usages = {
        name: Usage(int(registers), int(stores) + int(loads))
        for name, stores, loads, registers in re.findall(pattern, log, re.DOTALL)
    }
    return usages, nvrtc.getPTX(handle).decode()


COUNT_BYTES = """
import sys
from gpu_fjsp.datasets.generator import generate
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.routines.methods import METHODS
from gpu_fjsp.routines.needs import features_of
from gpu_fjsp.runs.searches import search_words
source, shop = sys.argv[1], generate(*map(int, sys.argv[2:]))
(method,) = (one for one in METHODS if one.source == source)
with (device := Placement(0, "cupy", 1).open()).activated():
    print(4 * search_words(device, method, features_of(shop), [shop])[0])
"""


def shared_bytes(own: Program) -> int:
    """A search's own code counts them, which runs on the emulator."""
    from tests import emulator

    if not own.sizes:
        return 0
    environment = os.environ | emulator.environment(ROOT / ".cache/emulator")
    command = [sys.executable, "-c", COUNT_BYTES, own.source, *map(str, own.sizes)]
    return int(subprocess.check_output(command, env=environment))


def programs() -> Iterator[Program]:
    for source in SEARCHES:
        for operations, sizes in SHOPS.items():
            features = features_of(fjsp.generate(*sizes))
            yield Program(source, features, True, f"{source}, {operations} operations", sizes)
        yield Program(source, LARGE_SHOP, False, f"{source}, global")
        yield Program(source, ALL_FEATURES, False, f"{source}, global, every feature")
    yield Program("decode", Features(setups=True), True)
    yield Program("decode", ALL_FEATURES, False, "decode, global, every feature")
    for source, own in SOURCES.items():
        if source not in (*SEARCHES, "decode") and own.path.endswith(".cu"):
            yield Program(source, ALL_FEATURES, False)


def kernels_of(own: Program, architectures: Sequence[int]) -> Iterator[Kernel]:
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        usages, texts = zip(*threads.map(partial(compiled, own), architectures), strict=True)
    has_floats = bool(re.search(r"\.f(16|32|64)\b", "".join(texts)))
    for name in sorted(usages[0].keys() - {"count_words"}):
        usage = {one: found[name] for one, found in zip(architectures, usages, strict=True)}
        yield Kernel(own.title or name, has_floats, usage, shared_bytes(own))


@click.command(help=__doc__)
@click.option("--sm", "chosen", type=int, multiple=True, help="An architecture; by default all.")
def main(chosen: tuple[int, ...]) -> None:
    architectures = chosen or tuple(PROCESSORS)
    print("| Kernel |", *(f"sm_{one} |" for one in architectures), "Most bytes spilled |")
    print("|---" * (len(architectures) + 2) + "|")
    for kernel in (one for own in programs() for one in kernels_of(own, architectures)):
        usages = kernel.usage.items()
        cells = (f"{usage.registers} / {kernel.resident_warps(one)} |" for one, usage in usages)
        spilled = max(usage.spilled_bytes for _, usage in usages)
        print(f"| {kernel.name} |", *cells, f"{spilled} |", flush=True)
