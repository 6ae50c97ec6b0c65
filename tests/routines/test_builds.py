"""Other builds of the kernels than this machine's usual one, and what Python assumes of all."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from gpu_fjsp.model import limits, measures
from gpu_fjsp.routines import records, toolchain
from gpu_fjsp.routines.features import ALL_FEATURES
from gpu_fjsp.routines.toolchain import KERNELS
from tests.support import ROOT, program

RECORDS = {
    "ShopRecord": records.SHOP,
    "Job": records.JOB,
    "Machine": records.MACHINE,
    "Operation": records.OPERATION,
    "Option": records.OPTION,
    "Break": records.BREAK,
    "Sizes": records.SIZES,
    "Tile": records.TILE,
    "Slot": records.SLOT,
    "Task": records.TASK,
    "Search": records.SEARCH,
}
ARGUMENTS = {
    "decode.cu": [records.Tables, records.DecodeOrder, records.Decoding],
    "operators/breeding.h": [records.Breeding],
    "operators/converting.h": [records.Converting],
    "search/searching.h": [records.Searching, records.Sizing],
}


def check_syntax(source):
    command = [*toolchain.system_compiler(), "-std=c++17", f"-I{KERNELS}"]
    command += [*ALL_FEATURES.macros, "-DIN_SHARED_MEMORY=0", "-fsyntax-only", "-x", "c++", source]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


def assert_layouts(header, layouts):
    """The compiler checks each struct's size, and its members' offsets."""
    lines = [f'#include "{header}"']
    for name, (size, offsets) in layouts.items():
        lines.append(f"static_assert(sizeof({name}) == {size});")
        lines += [
            f"static_assert(__builtin_offsetof({name}, {member}) == {offset});"
            for member, offset in offsets.items()
        ]
    Path("layouts.cpp").write_text("\n".join(lines))
    check_syntax("layouts.cpp")


def layout_of_argument(struct):
    offsets, size = {}, 0
    for name, kind in struct.__annotations__.items():
        offsets[name] = size
        size += layout_of_argument(kind)[0] if hasattr(kind, "_fields") else 8
    return size, offsets


def test_each_dtype_has_its_structs_layout():
    layouts = {
        name: (dtype.itemsize, {member: field[1] for member, field in dtype.fields.items()})
        for name, dtype in RECORDS.items()
    }
    assert_layouts("core/records.h", layouts)


@pytest.mark.parametrize("header", ARGUMENTS)
def test_so_has_each_argument_of_a_kernel(header):
    assert_layouts(header, {one.__name__: layout_of_argument(one) for one in ARGUMENTS[header]})


def test_the_kernels_number_the_measures_as_the_model_does():
    numbers = [records.CONSTANTS[name.upper()] for name in measures.MEASURES]
    assert numbers == list(range(records.CONSTANTS["MEASURE_COUNT"]))


def test_the_kernels_have_bits_for_every_strand():
    assert 2 ** records.CONSTANTS["STRAND_BITS"] >= limits.OPERATIONS.most


def test_each_narrower_vector_gives_the_pinned_results():
    for bits in {128, min(256, toolchain.vector_bits())}:
        assert_keeps_the_pins(bits)


def assert_keeps_the_pins(bits):
    environment = os.environ | {"GPUFJSP_VECTOR_BITS": str(bits)}
    script = "from gpu_fjsp.routines.toolchain import vector_bits; print(vector_bits())"
    assert int(subprocess.check_output([sys.executable, "-c", script], env=environment)) == bits
    pins = [sys.executable, "-m", "pytest", "-q", "tests/algorithms/test_pins.py"]
    pins += ["-k", "(memetic or vns) and not (online or 33)"]
    assert subprocess.run(pins, cwd=ROOT, env=environment).returncode == 0


def test_a_width_that_the_processor_lacks_is_refused(monkeypatch):
    monkeypatch.setenv("GPUFJSP_VECTOR_BITS", "1024")
    refusal = program("solve", "classes/class1-1", status=2).stderr
    assert "GPUFJSP_VECTOR_BITS must be 128" in refusal
