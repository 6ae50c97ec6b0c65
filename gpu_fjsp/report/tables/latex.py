"""Tables as LaTeX floats that fit a paper of one column or two, and need only booktabs.

A table that is too long or too wide for a page goes on in further floats.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

Cell = tuple[str, bool]
"""Its text, and whether that is bold."""

_SPECIAL = {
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
_BLANK = {("", False), ("–", False)}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030a\u0327")

# Widths are in digits, of which two make an em.
_PAGE_WIDTH, _COLUMN_WIDTH = 105, 48
_PADDING = 2
_CHARACTER_WIDTHS = {
    **dict.fromkeys("ijl.,:;'![]|", 0.6),
    **dict.fromkeys("frstI()- ", 0.8),
    **dict.fromkeys("bdhknpquvxy", 1.1),
    **dict.fromkeys("mwMW=%&+<>×@#", 1.7),
}
_CAPITAL_WIDTH = 1.45
_WIDEST_TEXT = 32
_NARROWEST_TITLE = 5
_MOST_LINES = 40
_MOST_WAITING_FLOATS = 15
"""LaTeX holds only so many back."""


class Heading(NamedTuple):
    title: str
    is_text: bool
    group: str = ""
    """A title above this column and its neighbours."""


class _Column(NamedTuple):
    heading: Heading
    cells: Sequence[Cell]
    width: float
    is_wrapped: bool

    @classmethod
    def of(cls, heading: Heading, cells: Sequence[Cell]) -> "_Column":
        widest = max(_width(text) for text, _ in cells)
        title = [min(_width(heading.title), _NARROWEST_TITLE), *map(_width, heading.title.split())]
        is_wrapped = heading.is_text and widest > _WIDEST_TEXT
        width = max(_WIDEST_TEXT if is_wrapped else widest, min(max(title), _WIDEST_TEXT))
        return cls(heading, cells, width, is_wrapped)

    @property
    def alignment(self) -> str:
        return "l" if self.heading.is_text else "r"

    def lines(self, row: int) -> int:
        return math.ceil(_width(self.cells[row][0]) / self.width)

    def cell(self, row: int) -> str:
        text, is_bold = self.cells[row]
        written = _breakable(text) if self.is_wrapped else latex_text(text)
        written = rf"\textbf{{{written}}}" if is_bold else written
        return (
            rf"\parbox[t]{{{_length(self.width)}}}{{\raggedright {written}\strut}}"
            if self.is_wrapped
            else written
        )


def floats(
    name: str,
    caption: str,
    headings: list[Heading],
    rows: list[list[Cell]],
    keys: int,
    footer: int,
    notes: list[str],
) -> str:
    """The first `keys` columns are in each float. A rule sets off the last `footer` rows.

    A column that is empty is left out, unless it is in a group.
    """
    columns = list(map(_Column.of, headings, zip(*rows, strict=True)))
    filled = [one for one in columns[keys:] if one.heading.group or {*one.cells} - _BLANK]
    parts = product(
        _column_sets(columns[:keys], filled or columns[keys:]), _row_spans(columns, len(rows))
    )
    lines, in_full = [], " ".join([f"{caption}.", *notes])
    for number, (own, span) in enumerate(parts, 1):
        kind = "table" if _total_width(own) <= _COLUMN_WIDTH else "table*"
        body = [
            r"\midrule " * (row == len(rows) - footer) + _row(one.cell(row) for one in own)
            for row in span
        ]
        lines += [
            rf"\begin{{{kind}}}[tp]\centering\footnotesize\setlength{{\tabcolsep}}{{4pt}}",
            rf"\caption{{{latex_text(f'{caption}, continued' if number > 1 else in_full)}}}",
            rf"\label{{tab:{name}{f'-{number}' * (number > 1)}}}",
            rf"\begin{{tabular}}{{{''.join(one.alignment for one in own)}}}\toprule",
            *_group_titles(own),
            _row(_title(one.heading.title, one.width, one.heading.is_text) for one in own),
            r"\midrule",
            *body,
            rf"\bottomrule\end{{tabular}}\end{{{kind}}}",
            *[r"\clearpage"] * (number % _MOST_WAITING_FLOATS == 0),
        ]
    return "\n".join([*lines, ""])


def document(names: Iterable[str]) -> str:
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage[T1]{fontenc}",
            r"\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}",
            r"\usepackage[a4paper,margin=20mm]{geometry}",
            r"\usepackage{booktabs}",
            r"\begin{document}",
            *(rf"\input{{{name}.tex}}\clearpage" for name in names),
            "\\end{document}\n",
        ]
    )


def _groups(columns: list[_Column]) -> list[list[_Column]]:
    groups: list[list[_Column]] = []
    for one in columns:
        if groups and one.heading.group and one.heading.group == groups[-1][0].heading.group:
            groups[-1].append(one)
        else:
            groups.append([one])
    return groups


def _column_sets(keys: list[_Column], others: list[_Column]) -> Iterator[list[_Column]]:
    """As few as fit, of about one width."""
    room = _PAGE_WIDTH - _total_width(keys)
    even = _total_width(others) / math.ceil(_total_width(others) / room)
    own: list[_Column] = []
    for group in _groups(others):
        if own and (_total_width(own + group) > room or _total_width(own) >= even):
            yield keys + own
            own = []
        own += group
    yield keys + own


def _row_spans(columns: list[_Column], rows: int) -> Iterator[range]:
    first = lines = 0
    for row in range(rows):
        own = max(1, *(column.lines(row) for column in columns))
        if lines and lines + own > _MOST_LINES and row < rows - 1:
            yield range(first, row)
            first, lines = row, 0
        lines += own
    yield range(first, rows)


def _group_titles(columns: list[_Column]) -> list[str]:
    titles, rules, first = [], "", 1
    for group in _groups(columns):
        if title := group[0].heading.group:
            box = _box(title, _total_width(group) - _PADDING, r"\centering")
            titles.append(rf"\multicolumn{{{len(group)}}}{{c}}{{{box}}}")
            rules += rf"\cmidrule(lr){{{first}-{first + len(group) - 1}}}"
        else:
            titles.append("")
        first += len(group)
    return [_row(titles), rules] if rules else []


def _title(text: str, width: float, is_text: bool) -> str:
    if _width(text) <= width:
        return latex_text(text)
    return _box(text, width, r"\raggedright" if is_text else r"\raggedleft")


def _box(text: str, width: float, alignment: str) -> str:
    return rf"\parbox[b]{{{_length(width)}}}{{{alignment} {_breakable(text)}}}"


def _breakable(text: str) -> str:
    """A long name or path may break behind its punctuation."""
    return r"\allowbreak{}".join(map(latex_text, re.split(r"(?<=[/_=])", text)))


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _total_width(columns: list[_Column]) -> float:
    return sum(one.width + _PADDING for one in columns)


def _width(text: str) -> float:
    return sum(_CHARACTER_WIDTHS.get(one, _CAPITAL_WIDTH if one.isupper() else 1) for one in text)


def _length(width: float) -> str:
    return f"{width / 2:.1f}em"


def latex_text(text: str) -> str:
    return re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(map(_character, text)))


def _character(character: str) -> str:
    """What pdflatex has no glyph for is written as its code point, so that the table compiles."""
    if character in _SPECIAL:
        return _SPECIAL[character]
    base, *accents = list(unicodedata.normalize("NFD", character))
    accented = base.isalpha() and ord(character) < 0x180 and set(accents) <= _ACCENTS
    if character in "ßøØæÆłŁ" or (" " <= base <= "~" and (not accents or accented)):
        return character
    return f"{{[U+{ord(character):04X}]}}"
