"""Reading a file's bytes as people save them, and writing files whole or not at all."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import chardet

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model import limits

_MARKED_ENCODINGS = ("utf-8-sig", "utf-16", "utf-32")
"""A byte-order mark wins over --encoding, so that the plans which we write can be read back."""
_WIDE_ENCODINGS = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_ENCODINGS = (*_MARKED_ENCODINGS, "utf-8", *_WIDE_ENCODINGS, "cp1252")
_END_OF_DOS_FILE = b"\x1a"


class Source:
    """A file, read once."""

    def __init__(self, path: Path, encoding: str | None = None, *, is_draft: bool = False) -> None:
        self.path = path
        self.is_draft = is_draft
        """Whether we wrote it ourselves, only to read it back."""
        try:
            self._encoding = encoding and codecs.lookup(encoding).name
        except LookupError:
            raise InputError(f"unknown encoding {excerpt(encoding)}") from None
        try:
            limits.FILE_BYTES.enforce(path.stat().st_size)
            with path.open("rb") as file:
                self.data = b""
                # A pipe has no size to ask for.
                for chunk in iter(lambda: file.read(2**24), b""):
                    self.data += chunk
                    limits.FILE_BYTES.enforce(len(self.data))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def text(self) -> str:
        """The content as text; empty for a workbook."""
        if self.is_zip or not self.data:
            return ""
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("is an .xls or password-protected workbook; save it as plain .xlsx")
        content = self.data.rstrip(_END_OF_DOS_FILE)
        found = chardet.detect(
            content, max_bytes=len(self.data), include_encodings=_ENCODINGS, compat_names=False
        )["encoding"]
        encoding = found if found in _MARKED_ENCODINGS else self._encoding or found or "utf-8"
        with suppress(UnicodeError):
            if "\0" not in (text := self.data.removeprefix(codecs.BOM_UTF8).decode(encoding)):
                return text.lstrip("\ufeff").rstrip(_END_OF_DOS_FILE.decode())
        raise InputError(
            f"is neither text in {self._encoding or 'UTF-8, UTF-16 or Windows-1252'} nor an "
            ".xlsx workbook; --encoding names another encoding"
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the block succeeds."""
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{secrets.token_hex(4)}.part")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def require_writable(path: Path, suffixes: tuple[str, ...]) -> None:
    """Refuse an output path now, rather than after the work that should fill it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    probe = path.with_name(f".{secrets.token_hex(4)}.part")
    try:
        if path.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be used as a folder: {error.strerror}") from None
