"""A hash of a user's function and of all their own code and data that it refers to."""

import hashlib
import inspect
import io
import sys
import sysconfig
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

_LIBRARIES = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]
_LIBRARIES.append(Path(__file__).parents[2])
_PLAIN = (str, bytes, int, float, complex, type(None), type(Ellipsis))


def revision_of(function: Callable[..., object]) -> str:
    """It changes with what the function does, not with comments or the script around it."""
    return _hash(_Walk(function).describe(function))


def revisions_of_names(function: Callable[..., object]) -> dict[str, str]:
    """A hash for each global or enclosed name that it uses, to tell which of them has changed."""
    inner = inspect.unwrap(function.func if isinstance(function, partial) else function)
    if not isinstance(inner, FunctionType):
        return {}
    names = _names_in(inner.__code__) & inner.__globals__.keys()
    used = {name: inner.__globals__[name] for name in names}
    used |= inspect.getclosurevars(inner).nonlocals
    return {name: _hash(_Walk(inner).describe(used[name])) for name in sorted(used)}


def _hash(parts: Iterator[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode(errors="backslashreplace")).hexdigest()[:12]


def modules_of(function: Callable[..., object]) -> list[ModuleType]:
    """The user's own modules that the function is made of."""
    walk = _Walk(function)
    deque(walk.describe(function), maxlen=0)
    return list(walk.modules)


def sources_of(function: Callable[..., object]) -> dict[str, str]:
    """The text of the user's modules that it is made of. Where one has no file, as in a notebook,
    that of its functions and classes. Python keeps none of what is typed at its prompt."""
    walk = _Walk(function)
    deque(walk.describe(function), maxlen=0)
    sources = {module.__name__: _text_of(module) for module in walk.modules}
    for one in walk.definitions:
        if not sources.get(one.__module__):
            sources[f"{one.__module__}.{one.__qualname__}"] = _text_of(one)
    return {name: text for name, text in sorted(sources.items()) if text}


def _text_of(thing: Any) -> str:
    try:
        return inspect.getsource(thing)
    except (OSError, TypeError):
        return ""


def _is_users(module: ModuleType | None, home: str) -> bool:
    """A module is the user's own if it is no library, or is in the function's `home` package."""
    if module is None or module.__name__ == "__main__":
        return True
    file = getattr(module, "__file__", None)
    if file is None:
        return False
    in_library = any(Path(file).is_relative_to(folder) for folder in _LIBRARIES)
    return not in_library or module.__name__.partition(".")[0] == home


class _Pickler(cloudpickle.Pickler):
    def persistent_id(self, value: Any) -> Any:
        """PyTorch pickles a tensor with its address, which differs in each process."""
        if hasattr(type(value), "__dlpack__") and hasattr(type(value), "detach"):
            with suppress(RuntimeError):  # a sparse one has no list
                return str(value.dtype), value.tolist()
        return None


def _pickled(value: Any) -> bytes:
    _Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


class _Walk:
    def __init__(self, function: Callable[..., object]) -> None:
        inner = function.func if isinstance(function, partial) else function
        self._home = (inner.__module__ or "").partition(".")[0]
        self.modules: set[ModuleType] = set()
        self.definitions: list[Any] = []
        self._seen: dict[int, tuple[int, Any]] = {}
        """By id: its number, and the value itself, which keeps that id its own."""

    def describe(self, value: Any) -> Iterator[str]:
        if isinstance(value, _PLAIN):
            yield repr(value)
        elif id(value) in self._seen:
            yield f"again {self._seen[id(value)][0]}"
        else:
            if not isinstance(value, tuple | CodeType):  # which Python shares as it pleases
                self._seen[id(value)] = len(self._seen), value
            parts = self._parts(value)
            yield f"{type(value).__qualname__} of {len(parts)}"
            for part in parts:
                yield from self.describe(part)

    def _parts(self, value: Any) -> list[Any]:
        match value:
            case tuple() | list():
                return list(value)
            case set() | frozenset():
                return sorted(map(repr, value))
            case dict():
                return list(value.items())
            case np.ndarray() if value.dtype != object:
                return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()]
            case CodeType():
                return [value.co_code, value.co_consts, value.co_names, value.co_exceptiontable]
            case partial():
                return [value.func, value.args, value.keywords]
            case property():
                return [value.fget, value.fset]
            case ModuleType():
                return self._module_parts(value)
            case FunctionType() | type():
                return self._definition_parts(value)
        for holder in ("py_func", "__wrapped__", "__func__"):  # compiled, cached or bound
            if inspect.isfunction(inner := getattr(value, holder, None)):
                return [inner, getattr(value, "__self__", None)]
        if self._owns(type(value)) and hasattr(value, "__dict__"):
            return [type(value), vars(value)]
        try:
            return [_pickled(value)]
        except Exception:  # a lock or an open file says nothing about the algorithm
            return []

    def _module_parts(self, module: ModuleType) -> list[Any]:
        if not self._owns(module):
            return [module.__name__]
        return [(name, one) for name, one in vars(module).items() if not name.startswith("__")]

    def _definition_parts(self, value: Any) -> list[Any]:
        if not self._owns(value):
            return [value.__module__, value.__qualname__, getattr(value, "__wrapped__", None)]
        self.definitions.append(value)
        if isinstance(value, type):
            members = vars(value).items()
            kept = [(name, one) for name, one in members if callable(one) or name[:2] != "__"]
            return [value.__bases__, *kept]
        names = sorted(_names_in(value.__code__))
        used = [value.__globals__.get(name, self._imported(name)) for name in names]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *cells, *used]

    def _imported(self, name: str) -> ModuleType | None:
        """The user's module of this name, which the function may import as it runs."""
        module = sys.modules.get(name)
        return module if module and self._owns(module) else None

    def _owns(self, value: Any) -> bool:
        module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
        owned = _is_users(module, self._home)
        if owned and module and sys.modules.get(module.__name__) is module:
            self.modules.add(module)
        return owned


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(one) for one in code.co_consts if isinstance(one, CodeType))
    return set(code.co_names).union(*inner)
