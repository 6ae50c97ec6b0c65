"""A shop in CSV is several files: `shop.csv` with `shop.setups.csv` and so on beside it, or a
folder with `operations.csv`, `setups.csv` and so on."""

import re
from pathlib import Path

_PARTS = r"jobs|machines|settings|transport|breaks|breakdowns|shifts|setups?(?:[ ._-].*)?"
_OPERATIONS = re.compile(r"(^|[ ._-]+)operations$", re.IGNORECASE)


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
    return {path: match[1] for path, match in found.items() if match and path != main}


def leaders(files: list[Path]) -> list[Path]:
    """The files that are not a companion of another."""
    tables = [file for file in files if file.suffix.lower() in (".csv", ".tsv")]
    led = {path for table in tables for path in companions(table)}
    return [file for file in files if file not in led]
