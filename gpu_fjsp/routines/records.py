"""The records and constants of `kernels/core/records.h`, and the arguments that kernels take."""

import re
from typing import Any, NamedTuple

import numpy as np

from gpu_fjsp.routines.toolchain import KERNELS

Array = Any
"""A NumPy array on the CPU, or a `GpuArray`."""

_HEADER = re.sub(r"//.*", "", (KERNELS / "core/records.h").read_text(encoding="utf-8"))
CONSTANTS = {
    name: int(value) for name, value in re.findall(r"constexpr int (\w+) = (.+);", _HEADER)
}
for _members in re.findall(r"enum \w+ {(.*?)}", _HEADER, re.DOTALL):
    CONSTANTS |= {name: value for value, name in enumerate(re.findall(r"\w+", _members))}


def _record(name: str) -> np.dtype:
    (body,) = re.findall(rf"struct (?:alignas\(\d+\) )?{name} {{(.*?)}}", _HEADER, re.DOTALL)
    fields = [
        (field, kind, (CONSTANTS[length],) if length else ())
        for kind, field, length in re.findall(r"(\w+) (\w+)(?:\[(\w+)\])?;", body)
    ]
    return np.dtype(fields, align=True)


WARP, LANES, ONE = CONSTANTS["WARP"], CONSTANTS["LANES"], CONSTANTS["ONE"]
NO_TIMES, SETUP_STARTS = CONSTANTS["NO_TIMES"], CONSTANTS["SETUP_STARTS"]
STARTS, ENDS = CONSTANTS["STARTS"], CONSTANTS["ENDS"]
UNATTENDED, FOR_SETUP = CONSTANTS["UNATTENDED"], CONSTANTS["FOR_SETUP"]
THROUGHOUT = CONSTANTS["THROUGHOUT"]
STAGE_PITCH = CONSTANTS["STAGE_PITCH"]
FULL_WEIGHT, NO_GENE = CONSTANTS["FULL_WEIGHT"], CONSTANTS["NO_GENE"]
MOST_WIDTH, MOST_WINDOW = CONSTANTS["MOST_WIDTH"], CONSTANTS["MOST_WINDOW"]
MOST_TRIED, NEAR_JOINS = CONSTANTS["MOST_TRIED"], CONSTANTS["NEAR_JOINS"]
MOST_WORK_WEIGHT = CONSTANTS["MOST_WORK_WEIGHT"]

SHOP, JOB, MACHINE = _record("ShopRecord"), _record("Job"), _record("Machine")
OPERATION, OPTION, BREAK = _record("Operation"), _record("Option"), _record("Break")
STRAND, ARC = _record("Strand"), _record("Arc")
WORKER, TIES = _record("Worker"), _record("Ties")
SIZES, TILE, SLOT = _record("Sizes"), _record("Tile"), _record("Slot")
TASK, SEARCH = _record("Task"), _record("Search")

# Each of these is the struct of its name in `kernels/`, which explains the fields.


class Tables(NamedTuple):
    shops: Array
    jobs: Array
    machines: Array
    operations: Array
    options: Array
    option_operations: Array
    setups: Array
    factors: Array
    transports: Array
    breaks: Array
    strands: Array
    arcs: Array
    workers: Array
    ties: Array
    ranked: Array


class DecodeOrder(NamedTuple):
    tiles: int
    chromosomes: int
    validate: bool
    times: int
    measures: int
    details: bool


class Decoding(NamedTuple):
    tables: Tables
    tiles: Array
    offsets: Array
    genes: Array
    measures: Array
    malformed: Array
    times: Array
    order: DecodeOrder


class Breeding(NamedTuple):
    tables: Tables
    slots: Array
    genes: Array
    tasks: Array
    answers: Array


class Converting(NamedTuple):
    tables: Tables
    sequences: Array
    machines: Array
    workers: Array
    gene_of: Array
    genes: Array
    is_malformed: Array


class Searching(NamedTuple):
    tables: Tables
    genes: Array
    searches: Array
    words: Array
    exponentials: Array
    slice_steps: int


class Sizing(NamedTuple):
    sizes: Array
    words: Array


def members_of(struct: tuple[Any, ...]) -> list[int]:
    """As a kernel takes them, in 64 bits each. An array is its address, or null if it is empty."""
    members = []
    for member in struct:
        if isinstance(member, np.ndarray):
            members.append(member.ctypes.data if member.size else 0)
        elif isinstance(member, tuple):
            members += members_of(member)
        else:
            members.append(getattr(member, "address", member))
    return members
