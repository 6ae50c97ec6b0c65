"""A table, and its CSV, Markdown and LaTeX. Whatever a cell says stays text in each."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.formats.sheets.sheet_writer import csv_bytes

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after \\ they would be arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "α": r"$\alpha$",
    "χ": r"$\chi$",
    "²": r"$^2$",
    "×": r"$\times$",
    "–": r"\textendash{}",
}
_LATEX_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030a\u0327")


class Column(NamedTuple):
    title: str
    style: str = "text"
    """"text", "exact", or a format such as ".2f". CSV always has the full value."""


@dataclass
class Table:
    name: str
    title: str
    columns: list[Column]
    rows: list[list[Any]]
    bold: set[tuple[int, int]] = field(default_factory=set)

    def cells(self) -> list[list[tuple[str, bool]]]:
        """Each cell as it is shown, and whether in bold."""
        return [
            [
                (_shown(value, column.style), (number, place) in self.bold)
                for place, (value, column) in enumerate(zip(row, self.columns, strict=True))
            ]
            for number, row in enumerate(self.rows)
        ]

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
        """For the packages booktabs and longtable."""
        alignment = "".join("l" if column.style == "text" else "r" for column in self.columns)
        header = " & ".join(latex_text(column.title) for column in self.columns)
        rows = map(latex_row, self.cells())
        head = rf"\toprule {header} \\ \midrule"
        return "\n".join(
            [
                rf"\begin{{longtable}}{{{alignment}}}",
                rf"\caption{{{latex_text(self.title)}}} \\",
                rf"{head} \endfirsthead",
                rf"{head} \endhead",
                r"\bottomrule \endfoot",
                *rows,
                "\\end{longtable}\n",
            ]
        )


def latex_row(cells: list[tuple[str, bool]]) -> str:
    texts = (
        rf"\textbf{{{latex_text(text)}}}" if bold else latex_text(text) for text, bold in cells
    )
    return " & ".join(texts) + r" \\"


def latex_document(tables: list[Table]) -> str:
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage[T1]{fontenc}",
            r"\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}",
            r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
            r"\usepackage{booktabs,longtable}",
            r"\begin{document}\small",
            *(rf"\input{{{table.name}.tex}}" for table in tables),
            "\\end{document}\n",
        ]
    )


def _shown(value: Any, style: str) -> str:
    if value is None:
        return "–"
    if isinstance(value, str) or style == "text":
        return " ".join(str(value).split())
    return spell(round(value, 9)) if style == "exact" else format(value, f"z{style}")


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$~<>&]", r"\\\g<0>", text)


def latex_text(text: str) -> str:
    return re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(map(_latex_character, text)))


def _latex_character(character: str) -> str:
    """What pdflatex has no glyph for is written as its code point, so that the table compiles."""
    if character in _LATEX:
        return _LATEX[character]
    base, *accents = list(unicodedata.normalize("NFD", character))
    accented = base.isalpha() and ord(character) < 0x180 and set(accents) <= _LATEX_ACCENTS
    if character in "ßøØæÆłŁ" or (" " <= base <= "~" and (not accents or accented)):
        return character
    return f"{{[U+{ord(character):04X}]}}"
