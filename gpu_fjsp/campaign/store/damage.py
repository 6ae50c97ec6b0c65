"""Noticing a store that is damaged, before anything is read from it or added to it."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from json import JSONDecodeError
from pathlib import Path

from gpu_fjsp.errors import InputError

_SQLITES_CODES = (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT)


def damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged ({cause}); restore a copy, or choose another --out")


@contextmanager
def noticing_damage(path: Path) -> Iterator[None]:
    """SQLite does not look inside a value, so damage there shows only when it is unpacked."""
    try:
        yield
    except (zlib.error, JSONDecodeError, UnicodeDecodeError) as error:
        raise damaged(path, error) from None
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in _SQLITES_CODES:
            raise damaged(path, error) from None
        raise


def require_whole_pages(connection: sqlite3.Connection, path: Path) -> None:
    """SQLite takes the bytes that a last page lacks for zeros."""
    ((page_bytes,),) = connection.execute("PRAGMA page_size")
    if path.stat().st_size % page_bytes:
        raise damaged(path, "its end is cut off")


def require_sound(connection: sqlite3.Connection, path: Path) -> None:
    """It reads the whole store."""
    require_whole_pages(connection, path)
    with noticing_damage(path):
        ((verdict,),) = connection.execute("PRAGMA quick_check(1)")
        if verdict != "ok":
            raise damaged(path, verdict.splitlines()[-1])
        for (packed,) in connection.execute("SELECT schedule FROM runs WHERE schedule NOTNULL"):
            zlib.decompress(packed)
