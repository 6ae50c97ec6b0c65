"""What a format offers, and the options that settle what a file leaves open."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from gpu_fjsp.errors import InputError, unknown
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.roles import OPTION_ROLES, SHEET_KINDS
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS
from gpu_fjsp.model.extensions.learning import Learning
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import SETUP_MODES

WHOLE_FILE = 2**62
CHOICES = "choices"
"""The layout of a long table in which a job is one operation, with a row for each machine."""
LAYOUTS = ("long", "wide", "flow", CHOICES)
DATE_ORDERS = ("dmy", "mdy")
PRIORITY_ENDS = ("highest", "lowest")


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    setup_mode: str | None = None
    round_to: int | None = None
    first_machine: int | None = None
    decimal: str | None = None
    cannot_run: str | None = None
    encoding: str | None = None
    learning: float | None = None
    columns: Mapping[str, str | Sequence[str]] | Sequence[str] | None = None
    """Titles by role, or texts as ROLE=TITLE."""
    ignore_columns: Sequence[str] | None = None
    sheets: Sequence[str] | None = None
    layout: str | None = None
    origin: str | datetime | None = None
    unit: str | None = None
    date_order: str | None = None
    titles: Sequence[str] | None = None
    """Texts as [SHEET=]TITLE,TITLE, for tables that have none."""
    priority_1: str | None = None
    reading: str | Path | None = None
    """A saved reading, in place of the one beside the file."""

    def __post_init__(self) -> None:
        for name in ("columns", "ignore_columns", "sheets", "titles"):
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, [getattr(self, name)])
        if self.learning is not None:
            Learning(self.learning)  # refuses a wrong rate once, and not for each file
        for title, value, allowed in (
            ("setup mode", self.setup_mode, SETUP_MODES),
            ("first machine", self.first_machine, (0, 1)),
            ("decimal mark", self.decimal, (".", ",")),
            ("layout", self.layout, LAYOUTS),
            ("unit", self.unit, tuple(UNIT_SECONDS)),
            ("order of dates", self.date_order, DATE_ORDERS),
            ("meaning of priority 1", self.priority_1, PRIORITY_ENDS),
            *(("role of a column", role, OPTION_ROLES) for role, _ in self.columns_by_role),
        ):
            if value is not None and value not in allowed:
                raise unknown(title, value, map(str, allowed))

    @property
    def format_name(self) -> str | None:
        """A table of numbers with no titles resembles a text format. csv reads workbooks too."""
        return self.format or ("csv" if self.titles else None)

    @property
    def columns_by_role(self) -> list[tuple[str, str]]:
        if not isinstance(self.columns, Mapping):
            pairs = (text.partition("=") for text in self.columns or ())
            return [(role.strip().lower().replace(" ", "_"), title) for role, _, title in pairs]
        return [
            (role, title)
            for role, own in self.columns.items()
            for title in ([own] if isinstance(own, str) else own)
        ]

    @property
    def sheets_by_kind(self) -> list[tuple[str, str]]:
        parted = ((text, *text.partition("=")) for text in self.sheets or ())
        return [
            (kind, title) if kind in SHEET_KINDS and title else ("operations", text)
            for text, kind, _, title in parted
        ]

    @property
    def titles_by_sheet(self) -> dict[str, list[str]]:
        """The first sheet goes by no name."""
        parted = (
            re.fullmatch(r"(?:([^=,(]*)=)?(.*)", text, re.DOTALL) for text in self.titles or ()
        )
        return {one[1] or "": [*map(str.strip, one[2].split(","))] for one in parted if one}


class Misfit(InputError):
    """A file stopped fitting a format at `line`. Of several, the furthest explains it best."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


@dataclass(frozen=True)
class Format:
    name: str
    resembles: Callable[[Source], bool]
    """A quick look. Every format that a file resembles is then tried in full."""
    read: Callable[[Source, ReadOptions], Instance]
    suffix: str | None = None
    write: Callable[[Instance, Path], dict[Path, bytes]] | None = None
    """The files that hold an instance, as much of it as the format can."""
    is_last_resort: bool = False
    """It fits too much, or only names a kind of file that we cannot use. Any other wins."""
