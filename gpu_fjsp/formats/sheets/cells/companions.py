"""A shop in CSV is several files: `shop.csv` with `shop.setups.csv` and so on beside it, or a
folder with `operations.csv`, `setups.csv` and so on."""

import re
from pathlib import Path

from gpu_fjsp.errors import InputError
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet
from gpu_fjsp.formats.sheets.cells.sources import find_delimiter, first_rows
from gpu_fjsp.formats.sheets.vocabulary.ties import only_links
from gpu_fjsp.formats.sheets.vocabulary.titles import role_of

_STAFF = "workers|operators|staff|skills"
_PARTS = (
    f"{_STAFF}|"
    "jobs|machines|settings|transport|breaks|breakdowns|downtime|maintenance|shifts|power|"
    "orders|(?:public[ _-])?holidays?|breakdown|overtime|progress|confirmations|lunch|calendar|"
    "(?:set-?ups?|change-?overs?)(?:[ ._-].*)?"
)
_TABLES = (".csv", ".tsv")
_NAMES_INSTANCES = ("name", "instance")
_OPERATIONS = re.compile(r"(^|[ ._-]+)operations$|^routings?$", re.IGNORECASE)


def shop_name(main: Path) -> str:
    return _OPERATIONS.sub("", main.stem) or main.resolve().parent.name


def companion(main: Path, part: str) -> Path:
    """Where a part of the shop in `main` is written."""
    prefix = _OPERATIONS.sub("", main.stem)
    return main.with_name(f"{prefix}.{part}.csv" if prefix else f"{part}.csv")


def companions(main: Path) -> dict[Path, str]:
    """The files beside `main` that belong to it, each with what its name adds to the shop's."""
    prefix = _OPERATIONS.sub("", main.stem)
    start = rf"{re.escape(prefix)}[ ._-]+" if prefix else ""
    pattern = re.compile(rf"{start}({_PARTS})\.[ct]sv", re.IGNORECASE)
    found = {path: pattern.fullmatch(path.name) for path in sorted(main.parent.iterdir())}
    parts = {path: match[1] for path, match in found.items() if match and path != main}
    if "jobs" in map(folded, parts.values()):
        parts = {path: part for path, part in parts.items() if folded(part) != "orders"}
    return {path: part for path, part in parts.items() if not _is_variant(path, part)}


def _is_variant(path: Path, part: str) -> bool:
    """`shop-workers.csv` may be the shop with workers, or its plan. `orders.csv` may be a shop."""
    headers = (set(map(role_of, row)) for row in _first_rows_of(path))
    if re.fullmatch(_STAFF, part, re.IGNORECASE):
        return any({Role.JOB, Role.OPERATION} <= roles for roles in headers)
    return folded(part) == "orders" and _holds_operations(path)


def unused_beside(main: Path) -> list[Path]:
    """In a folder with `operations.csv`, the tables that are neither its parts nor other shops."""
    if _OPERATIONS.sub("", main.stem):
        return []
    tables = [path for path in sorted(main.parent.iterdir()) if path.suffix.lower() in _TABLES]
    shops = {main, *filter(_holds_operations, tables)}
    parts = {path for shop in shops for path in companions(shop)}
    return [path for path in tables if path not in shops | parts]


def strays(main: Path) -> dict[Path, str]:
    """The tables that may belong to `main` under an unknown name, each with that name."""
    if not (prefix := _OPERATIONS.sub("", main.stem)):
        return {path: path.stem for path in unused_beside(main)}
    pattern = re.compile(rf"{re.escape(prefix)}[ ._-]+(.+)\.[ct]sv", re.IGNORECASE)
    matches = (pattern.fullmatch(path.name) for path in sorted(main.parent.iterdir()))
    named = {main.with_name(match[0]): match[1] for match in matches if match}
    shops = {main, *filter(_holds_operations, named)}
    parts = {path for shop in shops for path in companions(shop)}
    others = tuple(_OPERATIONS.sub("", shop.stem) for shop in shops - {main})
    return {
        path: name
        for path, name in named.items()
        if path not in shops | parts and not path.name.startswith(others)
    }


def beginning_of(path: Path, title: str) -> Sheet:
    """Enough to tell what it looks like. It has no rows if it cannot be read."""
    rows = (Row.of(n, map(str.strip, cells)) for n, cells in enumerate(_first_rows_of(path), 1))
    return Sheet(title, path.name, [row for row in rows if row.cells])


def _holds_operations(path: Path) -> bool:
    headers = (set(map(role_of, row)) for row in _first_rows_of(path) if not only_links(row))
    return any(
        Role.JOB in roles and roles & {Role.OPERATION, Role.MACHINE} and Role.START not in roles
        for roles in headers
    )


def lists_instances(path: Path) -> bool:
    """A collection's folder often has a table of its instances beside them."""
    header = next(iter(_first_rows_of(path)), [""]) if path.suffix.lower() in _TABLES else [""]
    # A column "operations" counts them, and a column "operation" names them.
    singular = (title for title in header if not folded(title).endswith("s"))
    return folded(header[0]) in _NAMES_INSTANCES and Role.OPERATION not in map(role_of, singular)


def _first_rows_of(path: Path) -> list[list[str]]:
    try:
        text = Source(path).text
    except InputError:
        return []
    return first_rows(text, find_delimiter(text))


def leaders(files: list[Path]) -> list[Path]:
    """The files that are not a companion of another."""
    tables = [file for file in files if file.suffix.lower() in _TABLES]
    led = {path for table in tables for path in [*companions(table), *unused_beside(table)]}
    return [file for file in files if file not in led]
