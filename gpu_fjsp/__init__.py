"""The flexible job shop with sequence-dependent setup times, on CPUs and GPUs.

`__init__.pyi` lists the whole public interface. Each name is imported when first used, so that
importing the package compiles nothing, touches no GPU and needs no other package.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

_MODULES = {
    alias.name: str(statement.module)
    for statement in ast.parse(Path(f"{__file__.removesuffix('.py')}.pyi").read_bytes()).body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
