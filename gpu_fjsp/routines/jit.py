"""Python that numba compiles when it is first called, and keeps in our own cache."""

import hashlib
import logging
import shutil
import sys
import zlib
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

_NUMBAS_FILES = "*/*.nb[ic]"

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
        _remove_damaged(folder)
        if not (any(folder.glob("*/*.nbi")) and any(folder.glob("*/*.nbc"))):
            log.info("compiling %s; later starts will find it ready", function.__name__)
        folder.mkdir(parents=True, exist_ok=True)
        with _caching_in(folder, config):
            dispatcher = compile_it(cache=True)
        for path in folder.glob(_NUMBAS_FILES):
            if not (seal := _seal_of(path)).exists():  # the cache may be read-only by now
                seal.touch()
        return dispatcher
    except Exception as error:  # unpickling a damaged file can raise anything
        dispatcher = compile_it()
        log.warning("cannot use the cache in %s, so compiling: %s", folder, error)
        shutil.rmtree(folder, ignore_errors=True)
        return dispatcher


def _remove_damaged(folder: Path) -> None:
    """numba would run damaged machine code. It compiles again what is missing."""
    for path in folder.glob(_NUMBAS_FILES):
        if not _seal_of(path).exists():
            path.unlink(missing_ok=True)


def _seal_of(path: Path) -> Path:
    """An empty file, whose name vouches for that content."""
    return path.with_name(f"{path.name}.{zlib.crc32(path.read_bytes()):08x}")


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
