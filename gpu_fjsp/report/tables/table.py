"""A table, and its CSV, Markdown and LaTeX. Whatever a cell says stays text in each."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.formats.sheets.writing.tables import csv_bytes
from gpu_fjsp.report.tables.latex import Heading, floats

BOLD_NOTE = "The lowest of a row is bold."


class Column(NamedTuple):
    name: str
    style: str = "text"
    """"text", "exact", or a format such as ".2f". CSV always has the full value."""
    group: str = ""

    @property
    def title(self) -> str:
        return f"{self.group}: {self.name.lower()}" if self.group else self.name


@dataclass
class Table:
    name: str
    title: str
    columns: list[Column]
    rows: list[list[Any]]
    bold: set[tuple[int, int]] = field(default_factory=set)
    keys: int = 1
    """The first columns, which say what a row is about."""
    has_means: bool = False
    """In its last row."""
    notes: list[str] = field(default_factory=list)
    """For its caption in a paper, where the page's own remarks are missing."""

    def cells(self) -> list[list[tuple[str, bool]]]:
        """Each cell as it is shown, and whether in bold."""
        return [
            [
                (_shown(value, self._style(number, column)), (number, place) in self.bold)
                for place, (value, column) in enumerate(zip(row, self.columns, strict=True))
            ]
            for number, row in enumerate(self.rows)
        ]

    def _style(self, row: int, column: Column) -> str:
        is_mean = self.has_means and row == len(self.rows) - 1
        return ".2f" if is_mean and column.style == "exact" else column.style

    def csv(self) -> bytes:
        return csv_bytes([[column.title for column in self.columns], *self.rows])

    def markdown(self) -> str:
        rows = [
            [_markdown(column.title) for column in self.columns],
            ["---" if column.style == "text" else "--:" for column in self.columns],
            *(
                [f"**{_markdown(text)}**" if bold else _markdown(text) for text, bold in row]
                for row in self.cells()
            ),
        ]
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)

    def latex(self) -> str:
        headings = [Heading(one.name, one.style == "text", one.group) for one in self.columns]
        return floats(
            self.name, self.title, headings, self.cells(), self.keys, self.has_means, self.notes
        )


def _shown(value: Any, style: str) -> str:
    if value is None:
        return "–"
    if isinstance(value, str) or style == "text":
        return " ".join(str(value).split())
    return spell(round(value, 9)) if style == "exact" else format(value, f"z{style}")


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$~<>&]", r"\\\g<0>", text)
