import re
import runpy

from tests.support import ROOT


def test_every_kernel_compiles_for_every_architecture_and_fits_an_h100():
    kernels = runpy.run_path(str(ROOT / "scripts/kernel_report.py"))
    documented = (ROOT / "docs/gpu.md").read_text(encoding="utf-8")
    found = list(kernels["all_kernels"]())
    assert len(found) == 4 + 2 * 3 + 11  # decoders, searches and operators
    for kernel in found:
        assert list(kernel.usage) == [70, 75, 80, 86, 89, 90, 100, 120]
        assert not re.search(r"\.f(16|32|64)\b", kernel.ptx), kernel.name
        assert kernel.name in documented
        assert kernel.resident_warps(90) >= 16, kernel.name
        if "decode" in kernel.name:
            assert not any(usage.spilled_bytes for usage in kernel.usage.values()), kernel.name
        if kernel.shared_bytes:
            assert not kernel.usage[90].spilled_bytes, kernel.name
