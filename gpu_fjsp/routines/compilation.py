"""A clock that stands still while code is compiled or loaded, and the loading of the C++."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from gpu_fjsp.routines.features import ALL_FEATURES, Features
from gpu_fjsp.routines.toolchain import Library, loaded

_compiler_lock = threading.RLock()
_seconds_compiling = 0.0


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
def cpu_function(source: str, name: str, features: Features = ALL_FEATURES) -> Any:
    """Of a library that has those features. It runs without the GIL, and checks nothing."""
    with compiling():
        return getattr(loaded(Library.serving(source, features)), name)
