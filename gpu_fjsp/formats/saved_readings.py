"""The options of a reading, kept beside the file so that its next export needs none."""

import json
import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from gpu_fjsp.errors import InputError, located, unknown
from gpu_fjsp.formats.files import Source, write_atomically
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.formats.labels import folded

SUFFIX = ".reading.json"
NONE = "none"
"""In place of a saved reading's name, for none at all."""
_SAVED = [field.name for field in fields(ReadOptions) if field.name != "reading"]


class Combined(NamedTuple):
    options: ReadOptions
    saved_at: Path | None

    def describe(self) -> str:
        return f"with the options saved in {self.saved_at}"


def is_saved_reading(path: Path) -> bool:
    return path.name.lower().endswith(SUFFIX)


def with_saved(path: Path, given: ReadOptions) -> Combined:
    """Those that are given win."""
    if is_saved_reading(path):
        raise InputError(f"{path}: is a saved reading, and no shop; --reading takes it")
    saved_at = _beside(path) if given.reading is None else Path(given.reading)
    if given.reading == NONE or (given.reading is None and not os.path.lexists(saved_at)):
        return Combined(given, None)
    with located(f"the saved reading {saved_at}"):
        return Combined(_overlaid(_load(saved_at), given), saved_at)


def save(path: Path, options: ReadOptions) -> Path:
    """Beside the file that they read."""
    values = _given(options)
    if not values:
        raise InputError(f"there are no options to save; to read with none, delete {_beside(path)}")
    if options.columns:
        values["columns"] = _as_texts(options.columns_by_role)
    write_atomically(_beside(path), json.dumps(values, indent=2, ensure_ascii=False) + "\n")
    return _beside(path)


def _beside(path: Path) -> Path:
    return path.with_name(path.name + SUFFIX)


def _load(path: Path) -> ReadOptions:
    from pydantic import TypeAdapter, ValidationError

    try:
        values = json.loads(Source(path).text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"is damaged ({error}); mend or delete it") from None
    if not isinstance(values, dict):
        raise InputError('must hold options by name, as in {"unit": "min"}')
    types: dict[str, Any] = {field.name: field.type for field in fields(ReadOptions)}
    for name, value in values.items():
        if name not in _SAVED:
            raise unknown("option", name, _SAVED)
        try:
            TypeAdapter(types[name]).validate_python(value, strict=True)
        except ValidationError as error:
            raise InputError(f"{name}: {error.errors()[-1]['msg'].lower()}") from None
    return ReadOptions(**values)


def _overlaid(saved: ReadOptions, given: ReadOptions) -> ReadOptions:
    """Of an option that repeats, what is saved stays unless it is about the same thing."""
    roles = {role for role, _ in given.columns_by_role}
    titles = {folded(title) for _, title in given.columns_by_role}
    titles |= set(map(folded, given.ignore_columns or ()))
    columns = [
        one for one in saved.columns_by_role if one[0] not in roles and folded(one[1]) not in titles
    ]
    ignored = [title for title in saved.ignore_columns or () if folded(title) not in titles]
    names = {folded(name) for _, name in given.sheets_by_kind}
    main = {"operations"} & dict(given.sheets_by_kind).keys()
    sheets = [
        one for one in saved.sheets_by_kind if one[0] not in main and folded(one[1]) not in names
    ]
    headers = saved.titles_by_sheet | given.titles_by_sheet
    lists: dict[str, Any] = {
        "columns": _as_texts([*columns, *given.columns_by_role]),
        "ignore_columns": [*ignored, *(given.ignore_columns or ())],
        "sheets": _as_texts([*sheets, *given.sheets_by_kind]),
        "titles": [f"{name}=" * bool(name) + ",".join(own) for name, own in headers.items()],
    }
    return replace(saved, **_given(given) | {name: own or None for name, own in lists.items()})


def _given(options: ReadOptions) -> dict[str, Any]:
    return {name: value for name in _SAVED if (value := getattr(options, name)) is not None}


def _as_texts(pairs: list[tuple[str, str]]) -> list[str]:
    return [f"{left}={right}" for left, right in pairs]
