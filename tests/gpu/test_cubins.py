import pytest

from benchmarks.gpu import registers
from tests.support import ROOT

ARCHITECTURES = 70, 90, 120
"""The oldest, an H100 and the newest. The script itself compiles for all between."""
LEAST_WARPS = {"150 operations": 24, "450 operations": 12, "global, every feature": 8}
"""On an H100."""


@pytest.mark.parametrize("sources", ["tabu", "annealing", "descent", "the others"])
def test_each_kernel_compiles_for_old_and_new_gpus_and_fits_an_h100(sources):
    documented = (ROOT / "docs/research/gpu.md").read_text(encoding="utf-8")
    kernels = [
        kernel
        for own in registers.programs()
        if sources == (own.source if own.source in registers.SEARCHES else "the others")
        for kernel in registers.kernels_of(own, ARCHITECTURES if "every" in own.title else [90])
    ]
    assert any(tuple(kernel.usage) == ARCHITECTURES for kernel in kernels)
    for kernel in kernels:
        assert f"| {kernel.name} |" in documented
        assert (kernel.has_floats, kernel.usage[90].spilled_bytes) == (False, 0), kernel.name
        least = LEAST_WARPS.get(kernel.name.partition(", ")[2], 12)
        assert kernel.resident_warps(90) >= least, kernel.name
