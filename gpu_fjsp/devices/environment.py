"""The versions and the hardware that a result or a bug report should name."""

import importlib.metadata
import platform
from typing import Any

from gpu_fjsp.devices import hardware
from gpu_fjsp.devices.libraries import COMPILERS, installed
from gpu_fjsp.version import VERSION

_LIBRARIES = (
    *("numpy", "numba", "llvmlite", "scipy", "moocore", "ortools", "distributed"),
    *("numba-cuda", "cupy-cuda12x", "cupy-cuda13x", "cupy"),
)


def environment() -> dict[str, Any]:
    libraries = {name: version for name in _LIBRARIES if (version := installed(name))}
    for packages in COMPILERS.values():
        libraries |= {name: found for name, one in packages.items() if (found := installed(one))}
    return {
        "versions": {"gpu-fjsp": VERSION, "python": platform.python_version(), **libraries},
        "system": f"{platform.system()} {platform.machine()}",
        "processor": hardware.processor_name(),
        "cores": hardware.usable_cores(),
    }


def all_packages() -> dict[str, str]:
    """A user's algorithm may import any of them as it runs."""
    found = (one.metadata for one in importlib.metadata.distributions())
    return {one["Name"]: one["Version"] for one in found if "Name" in one}
