"""The CUDA packages that are installed, and whether they fit each other and a GPU."""

import importlib.metadata

from gpu_fjsp.devices import hardware
from gpu_fjsp.errors import InputError

COMPILERS = {
    12: {
        "NVVM": "nvidia-cuda-nvcc-cu12",
        "NVRTC": "nvidia-cuda-nvrtc-cu12",
        "nvJitLink": "nvidia-nvjitlink-cu12",
    },
    13: {"NVVM": "nvidia-nvvm", "NVRTC": "nvidia-cuda-nvrtc", "nvJitLink": "nvidia-nvjitlink"},
}
"""The package of each, by CUDA's major version."""
_LAST_WITH_ROW_STACK = [0, 30]
"""Of numba-cuda, as far as we have tried. It overloads that function, which NumPy 2.5 removed."""


def installed(package: str) -> str | None:
    """A package's version, found without importing it."""
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return None


def require_libraries(gpu: hardware.Gpu, backend: str = hardware.GPU_BACKENDS[0]) -> None:
    builds = [cuda for cuda in COMPILERS if installed(f"cupy-cuda{cuda}x")]
    fitting = gpu.cuda_versions
    if not fitting:
        raise InputError(f"{gpu} is too old: sm_70 is needed; use --device cpu")
    if len(builds) > 1:
        raise InputError("CuPy is installed for both CUDA 12 and 13; uninstall both, then add one")
    if not (builds or installed("cupy")):
        raise InputError(
            "the CUDA packages are not installed; in the project, run "
            f'pip install ".[cuda{fitting[0]}]"'
        )
    for cuda in builds:
        if cuda not in fitting:
            raise InputError(
                f"CUDA {cuda} cannot compile for {gpu}; use the cuda{fitting[0]} extra"
            )
        hardware.require_driver(1000 * cuda, "update the driver, or use the cuda12 extra")
    if backend == "numba-cuda":
        _require_numba_cuda(fitting[0])
        for cuda in builds:
            _require_matching_linker(COMPILERS[cuda])


def _require_numba_cuda(cuda: int) -> None:
    import numpy as np

    if not (version := installed("numba-cuda")):
        raise InputError(
            f'numba-cuda is not installed; in the project, run pip install ".[cuda{cuda}]", or use '
            "--backend cupy"
        )
    if not hasattr(np, "row_stack") and _release(version) <= _LAST_WITH_ROW_STACK:
        raise InputError(
            f"numba-cuda {version} fails under NumPy {np.__version__}; run pip install "
            '"numpy<2.5", or use --backend cupy'
        )


def _require_matching_linker(packages: dict[str, str]) -> None:
    """nvJitLink cannot read what a later NVVM writes. PyTorch often leaves an older one behind."""
    compiler, linker = installed(packages["NVVM"]), installed(packages["nvJitLink"])
    if compiler and linker and _release(linker) < _release(compiler):
        wanted = ".".join(map(str, _release(compiler)))
        raise InputError(
            f"nvJitLink {linker} is older than NVVM {compiler}; run "
            f'pip install "{packages["nvJitLink"]}>={wanted}"'
        )


def _release(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:2]]
