"""Hatchling's hook: a wheel carries the CPU's kernels, compiled for every width of vector."""

import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

sys.path.insert(0, str(Path(__file__).parents[1]))

from gpu_fjsp.routines import toolchain


class KernelsHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return [] if toolchain.system_compiler() else [toolchain.PORTABLE_COMPILER]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # it runs in the clone, on this machine
            toolchain.build_all([toolchain.vector_bits()])
            return
        for library in toolchain.build_all(toolchain.ALL_VECTOR_BITS):
            inside = Path("gpu_fjsp/kernels/built", library.parent.name, library.name)
            build_data["force_include"][str(library)] = inside.as_posix()
        # The libraries know nothing of Python, so one wheel serves all its versions.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
