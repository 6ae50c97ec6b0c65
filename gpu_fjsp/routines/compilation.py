"""Compiling with numba: one source for two targets, a safe disk cache, and a clock that stands
still meanwhile."""

import hashlib
import logging
import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import overload

from gpu_fjsp.folders import cache_folder
from gpu_fjsp.routines.inlining import InliningCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

ROUTINES: list[Callable[..., Any]] = []
log = logging.getLogger(__name__)

_COMPILED_SOURCES = (
    "routines/**/*.py",
    "devices/cpu/loops.py",
    "devices/cpu/numba_decoder.py",
    "devices/gpu/kernels.py",
    "devices/gpu/warp.py",
    "model/measures.py",
)
"""Every file with code or constants that numba compiles. A test holds the list to that."""

# Without numba's reference counting, an array is passed and sliced at no cost.
_CPU_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_MOST_WAITING_SECONDS = 120

_compiler_lock = threading.RLock()
_seconds_compiling = 0.0


def routine(function: Function) -> Function:
    """Make a plain function callable from compiled code on either device."""
    options = {
        **_CPU_OPTIONS,
        "forceinline": True,
        "pipeline_class": InliningCompiler,
        **_NO_WRAPPERS,
    }
    overload(function, options, strict=False, target="cpu")(lambda *_: function)
    ROUTINES.append(function)
    return function


class Compiled:
    """A function that Python calls and numba runs on the CPU, without the GIL.

    It is compiled for the types of its first call, and refuses any others.
    """

    def __init__(self, function: Callable[..., Any], variant: str = "") -> None:
        function.__qualname__ = function.__name__ + variant  # names its files in the cache
        self._function = function
        self._dispatcher: Any = None

    def prepare(self, *arguments: Any) -> None:
        if self._dispatcher is not None:
            return
        with compiling():
            dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_CPU_OPTIONS)(
                self._function
            )
            enable_caching(dispatcher, numba.config)
            dispatcher.compile(tuple(map(numba.typeof, arguments)))
            dispatcher.disable_compile()
            self._dispatcher = dispatcher

    def __call__(self, *arguments: Any) -> Any:
        self.prepare(*arguments)
        return self._dispatcher(*arguments)


def clock() -> float:
    """Seconds, not counting those spent on compiling or loading code."""
    return time.perf_counter() - _seconds_compiling


@contextmanager
def compiling() -> Iterator[None]:
    global _seconds_compiling
    with _compiler_lock:
        started = clock()
        try:
            yield
        finally:
            _seconds_compiling += clock() - started


@cache
def announce_compilation() -> None:
    log.info("compiling kernels; later starts will find them in the cache")


def enable_caching(dispatcher: Any, config: Any) -> None:
    """Cache under our own folder, without moving the cache of the user's own numba code."""
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(code_cache())
    try:
        dispatcher.enable_caching()
    finally:
        config.CACHE_DIR = theirs
    dispatcher._cache = _SharedCache(dispatcher._cache, dispatcher.py_func.__qualname__)


class _SharedCache:
    """Of several processes that miss the same code, one compiles it and the others wait.

    A cache that is damaged, full or without locks costs a compilation, never a run.
    """

    def __init__(self, inner: Any, name: str) -> None:
        self._inner = inner
        self._lock_path = code_cache() / f"{re.sub(r'[^A-Za-z0-9_]', '', name)}.lock"
        self._turn = ExitStack()

    def load_overload(self, *arguments: Any) -> Any:
        if (found := self._load(*arguments)) is not None:
            return found
        from filelock import FileLock

        with suppress(OSError, NotImplementedError):
            self._turn.enter_context(FileLock(self._lock_path, timeout=_MOST_WAITING_SECONDS))
        if (found := self._load(*arguments)) is None:
            announce_compilation()
        else:
            self._turn.close()
        return found

    def _load(self, *arguments: Any) -> Any:
        try:
            return self._inner.load_overload(*arguments)
        except Exception:  # unpickling a damaged file can raise anything
            self._attempt(self._inner.flush)
            return None

    def save_overload(self, *arguments: Any) -> None:
        with self._turn:
            self._attempt(self._inner.save_overload, *arguments)

    def _attempt(self, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(*arguments)
        except OSError as error:
            log.warning("cannot cache compiled code: %s", error)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)


def compiled_sources() -> list[Path]:
    package = Path(__file__).parents[1]
    return sorted(path for pattern in _COMPILED_SOURCES for path in package.glob(pattern))


@cache
def code_cache() -> Path:
    """A folder named after all compiled source: numba alone would miss a change in a callee."""
    digest = hashlib.sha256()
    for source in compiled_sources():
        digest.update(source.read_bytes())
    folder = cache_folder() / "compiled" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    log.warning("cannot write to %s, so every start will compile; set GPUFJSP_CACHE", folder)
    return Path(_scratch_cache().name)


@cache
def _scratch_cache() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="gpu-fjsp-")
