"""Where the package's data lies, and where downloads and compiled code are kept."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parent


def bundled_folder(name: str) -> Path:
    """`kernels` or `instances`: inside an installed package, and beside it in a clone."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name


def cache_folder() -> Path:
    if chosen := os.environ.get("GPUFJSP_CACHE"):
        return Path(chosen)
    import platformdirs

    return Path(platformdirs.user_cache_dir("gpu-fjsp"))
