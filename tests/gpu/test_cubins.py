import re
import runpy

from tests.support import ROOT

ARCHITECTURES = 70, 90, 120
"""The oldest, an H100 and the newest. The script itself compiles for all between, and the
other kernels too, which the emulator compiles and runs."""


def test_each_hot_kernel_compiles_for_old_and_new_gpus_and_fits_an_h100():
    kernels = runpy.run_path(str(ROOT / "scripts/kernel_report.py"))
    documented = (ROOT / "docs/gpu.md").read_text(encoding="utf-8")
    found = list(kernels["all_kernels"](ARCHITECTURES, only_hot=True))
    assert len(found) == 2 * 3 + 3  # decoders and searches
    for kernel in found:
        assert tuple(kernel.usage) == ARCHITECTURES
        assert not re.search(r"\.f(16|32|64)\b", kernel.ptx), kernel.name
        assert kernel.name in documented
        assert kernel.resident_warps(90) >= 16, kernel.name
        if "decode" in kernel.name:
            assert not any(usage.spilled_bytes for usage in kernel.usage.values()), kernel.name
        if kernel.name in ("tabu_search", "anneal"):
            assert not kernel.usage[90].spilled_bytes, kernel.name
