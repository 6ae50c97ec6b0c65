"""Compiling `kernels/` for the CPU, as `kernels/builds.toml` says.

It needs only the standard library, because installing the package starts here. A library lies in
a folder named after all the source, so an edit is compiled when it is first needed.
"""

import ctypes
import hashlib
import logging
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zlib
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from gpu_fjsp.errors import InputError
from gpu_fjsp.folders import bundled_folder, cache_folder
from gpu_fjsp.routines.features import ALL_FEATURES, Features

KERNELS = bundled_folder("kernels")
PORTABLE_COMPILER = "ziglang"
"""A package that holds Clang."""
log = logging.getLogger(__name__)

_SETTINGS = tomllib.loads((KERNELS / "builds.toml").read_text(encoding="utf-8"))
_SOURCE_SUFFIXES = ".h", ".cu", ".cpp", ".toml"
_NARROWEST = 128
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
ALL_VECTOR_BITS = list(map(int, _SETTINGS["instructions"])) if _IS_X86 else [_NARROWEST]


class Source(NamedTuple):
    """`kernels/builds.toml` explains the fields."""

    path: str
    uses_vectors: bool = False
    always: Sequence[str] = ()
    cheap: Sequence[str] = ()
    kinds: Sequence[Sequence[str]] = ()

    @property
    def cpu_features(self) -> list[Features]:
        common = Features().adding([*self.always, *self.cheap])
        return [*map(common.adding, self.kinds), ALL_FEATURES]


SOURCES = {name: Source(**fields) for name, fields in _SETTINGS["sources"].items()}


class Library(NamedTuple):
    source: str
    features: Features
    vector_bits: int

    @classmethod
    def serving(cls, source: str, needed: Features) -> "Library":
        features = next(one for one in SOURCES[source].cpu_features if one.serves(needed))
        return cls(source, features, vector_bits() if SOURCES[source].uses_vectors else _NARROWEST)

    def __str__(self) -> str:
        return f"{self.source}-{self.features}-{self.vector_bits}"

    def file_name(self, content: bytes) -> str:
        """It holds a checksum, because to load a damaged library can crash the process."""
        return f"{self}.{zlib.crc32(content):08x}.so"


def source_digest(folder: Path) -> str:
    """Of all that a compiler may read there."""
    folders = [folder, *(one for one in folder.glob("*/") if one.name != "built")]
    paths = [path for one in folders for path in one.glob("*") if path.suffix in _SOURCE_SUFFIXES]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()[:16]


def built(library: Library) -> Path:
    """Its file, which is compiled now if it is not there."""
    if found := _found(library):
        return found
    log.info("compiling %s; later starts will find it ready", SOURCES[library.source].path)
    return _compiled(library)


def loaded(library: Library) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(str(built(library)))
    except OSError as error:
        raise InputError(f"cannot load the kernels: {error}") from None


def build_all(widths: Iterable[int]) -> list[Path]:
    libraries = [
        Library(name, features, bits)
        for name, source in SOURCES.items()
        for features in source.cpu_features
        for bits in (widths if source.uses_vectors else [_NARROWEST])
    ]
    paths = [_found(library) for library in libraries]
    missing = [library for library, path in zip(libraries, paths, strict=True) if not path]
    if missing:
        print(f"Compiling {len(missing)} libraries of kernels", file=sys.stderr)
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        for done, path in enumerate(threads.map(_compiled, missing), start=1):
            print(f"Compiled {path.name} ({done} of {len(missing)})", file=sys.stderr)
            paths.append(path)
    return list(filter(None, paths))


@cache
def vector_bits() -> int:
    """The widest that this processor has, unless GPUFJSP_VECTOR_BITS asks for narrower."""
    widest = loaded(Library("host", ALL_FEATURES, _NARROWEST)).vector_bits()
    usable = [str(bits) for bits in ALL_VECTOR_BITS if bits <= widest]
    if (wanted := os.environ.get("GPUFJSP_VECTOR_BITS") or usable[-1]) not in usable:
        raise InputError(f"GPUFJSP_VECTOR_BITS must be {' or '.join(usable)} on this processor")
    return int(wanted)


def system_compiler() -> list[str] | None:
    if chosen := _words_of("CXX"):
        return chosen
    return next(([name] for name in ("c++", "g++", "clang++") if shutil.which(name)), None)


@cache
def _compiler() -> list[str]:
    if not (command := system_compiler()):
        if not find_spec(PORTABLE_COMPILER):
            raise InputError(
                "the kernels must be compiled, but there is no C++ compiler; install g++, or run "
                f"pip install {PORTABLE_COMPILER}"
            )
        # As `cc` it builds no C++ library, and kernels need none. It would tune for this processor.
        command = [sys.executable, "-m", PORTABLE_COMPILER, "cc", "-mcpu=baseline", "-s"]
    is_clang = "clang" in _run([*command, "--version"])
    return [*command, *_SETTINGS["flags"], *_SETTINGS["clang_flags"] * is_clang]


def _run(command: list[str]) -> str:
    try:
        ended = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise InputError(f"cannot run the compiler {command[0]}: {error.strerror}") from None
    if ended.returncode:
        cause = ended.stderr or f"it ended with status {ended.returncode}; is CXX a C++ compiler?"
        raise InputError(f"cannot compile the kernels with {command[0]}:\n{cause}")
    if ended.stderr:
        log.warning("%s", ended.stderr)
    return ended.stdout


def _words_of(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise InputError(f"cannot read {variable}: {error}") from None


def _build_name() -> str:
    parts = [source_digest(KERNELS), platform.machine(), *_words_of("GPUFJSP_CXXFLAGS")]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]


@cache
def _folders() -> list[Path]:
    """Beside the source, where a wheel has its own; then the cache, if that is read-only."""
    own = KERNELS / "built" / _build_name()
    nearest = next(one for one in (own, *own.parents) if one.exists())
    return [own] if os.access(nearest, os.W_OK) else [own, cache_folder() / "built" / own.name]


def _found(library: Library) -> Path | None:
    paths = (path for folder in _folders() for path in folder.glob(f"{library}.*.so"))
    return next((path for path in paths if path.name == library.file_name(path.read_bytes())), None)


def _compiled(library: Library) -> Path:
    """Several processes may do this at once, so each writes a draft of its own."""
    flags = [*_SETTINGS["instructions"][str(library.vector_bits)], *library.features.macros]
    flags += ["-DIN_SHARED_MEMORY=0", f"-I{KERNELS}", *_words_of("GPUFJSP_CXXFLAGS")]
    source, folder = KERNELS / SOURCES[library.source].path, _folders()[-1]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as drafts:
            draft = Path(drafts, f"{library}.so")
            _run([*_compiler(), *flags, "-x", "c++", str(source), "-o", str(draft)])
            if not draft.exists():
                raise InputError(f"{_compiler()[0]} made no library; is CXX a C++ compiler?")
            if _build_name() != folder.name:
                raise InputError("the kernels were edited while this program ran; start it again")
            return draft.replace(folder / library.file_name(draft.read_bytes()))
    except OSError as error:
        raise InputError(f"cannot write kernels to {folder}: {error.strerror}") from None


if __name__ == "__main__":
    try:
        build_all([vector_bits()])
    except InputError as error:
        sys.exit(f"Error: {error}")
