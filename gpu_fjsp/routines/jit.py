"""Python that numba compiles when it is first called, and keeps in our own cache."""

import hashlib
import logging
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from gpu_fjsp.folders import cache_folder
from gpu_fjsp.routines.compilation import compiling
from gpu_fjsp.routines.toolchain import KERNELS, source_digest

log = logging.getLogger(__name__)

_COMPILED_SOURCES = ("routines/host/*.py", "routines/floor.py", "devices/*/numba_decoder.py")
"""Every file with code that numba compiles. Its constants and records are those of `kernels/`."""

_helpers: list[Callable[..., Any]] = []


def helper(function: Any) -> Any:
    """Make a plain function callable from compiled Python, on either device."""
    _helpers.append(function)
    return function


class Compiled:
    """A function for the CPU, which runs without the GIL. numba is imported at its first call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._dispatcher: Any = None

    def prepare(self, *arguments: Any) -> None:
        """Compile it for these types, which are then the only ones that it takes."""
        with compiling():
            if self._dispatcher is None:
                import numba

                def compile_it(**caching: bool) -> Any:
                    signature = tuple(map(numba.typeof, arguments))
                    options = {"nogil": True, "error_model": "numpy", **caching}
                    return numba.njit(signature, **options)(self.function)

                self._dispatcher = through_cache(self.function, compile_it, numba.config)

    def __call__(self, *arguments: Any) -> Any:
        if self._dispatcher is None:
            self.prepare(*arguments)
        return self._dispatcher(*arguments)


def through_cache(function: Callable[..., Any], compile_it: Callable[..., Any], config: Any) -> Any:
    """A cache that is damaged, full or read-only costs a compilation, never a run."""
    from numba.extending import register_jitable

    while _helpers:
        register_jitable(_helpers.pop())
    folder = _code_cache() / function.__qualname__.replace("<locals>", "")
    try:
        if not any(folder.glob("*/*.nbi")):
            log.info("compiling %s; later starts will find it ready", function.__name__)
        folder.mkdir(parents=True, exist_ok=True)
        with _caching_in(folder, config):
            return compile_it(cache=True)
    except Exception as error:  # unpickling a damaged file can raise anything
        dispatcher = compile_it()
        log.warning("cannot use the cache in %s, so compiling: %s", folder, error)
        shutil.rmtree(folder, ignore_errors=True)
        return dispatcher


@contextmanager
def _caching_in(folder: Path, config: Any) -> Iterator[None]:
    """Without moving the cache of the user's own numba code."""
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        yield
    finally:
        config.CACHE_DIR = theirs


def compiled_sources() -> list[Path]:
    package = Path(__file__).parents[1]
    return sorted(path for pattern in _COMPILED_SOURCES for path in package.glob(pattern))


@cache
def _code_cache() -> Path:
    """A folder named after all compiled source: numba alone would miss a change in a callee."""
    digest = hashlib.sha256(f"{sys.prefix} {source_digest(KERNELS)}".encode())
    for source in compiled_sources():
        digest.update(source.read_bytes())
    return cache_folder() / "compiled" / digest.hexdigest()[:16]
