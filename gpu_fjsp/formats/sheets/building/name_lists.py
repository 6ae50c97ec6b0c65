"""Cells that list workers, skills, predecessors or machines."""

import re
from collections.abc import Callable

_BRACKETED = re.compile(r"[\[{(](.*)[\]})]", re.DOTALL)
_FINER_MARKS = tuple(map(re.compile, (r"[|;\n]", ",", "/")))
_BETWEEN_MACHINES = r"[+&]|\b(?:and|or)\b"
_SPACES = re.compile(r"\s+")


def names_in(text: str, find: Callable[[str], object], words: str) -> list[str]:
    """As typed. A known name is never split. `words` is a pattern for what else parts a list."""
    if not find(text) and (match := _BRACKETED.fullmatch(text)):
        text = match[1]
    return _split(text, find, [*_FINER_MARKS, re.compile(words, re.IGNORECASE)])


def _split(text: str, find: Callable[[str], object], marks: list[re.Pattern[str]]) -> list[str]:
    text = text.strip()
    if find(text) or not text:
        return [text] * bool(text)
    if marks:
        return [name for part in marks[0].split(text) for name in _split(part, find, marks[1:])]
    words = [word.strip("'\"") for word in _SPACES.split(text)]
    return words if all(map(find, words)) else [text]


def machines_in(text: str, find: Callable[[str], object]) -> list[str]:
    """Of a further table, whose row holds for each of them."""
    return names_in(text, find, _BETWEEN_MACHINES) or [text]
