"""The machines that a cell names."""

import re
from collections.abc import Iterable

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.labels import Labels, squeezed

_BRACKETED = re.compile(r"[\[{(](.*)[\]})]", re.DOTALL)
_SURE_MARKS = re.compile(r"\s*(?:[|;\n]|\bor\b)\s*")
_LIKELY_MARKS = re.compile(r"\s*[,/]\s*")
_TOGETHER = re.compile(r"\s*(?:[+&]|\band\b)\s*")
_AS_ONE = "if it is one machine, list it in a table of machines"


class MachineCells:
    """`listed` are those of the table of machines, and `cells` all texts in the machine column."""

    def __init__(self, listed: Iterable[str], cells: Iterable[str]) -> None:
        self._listed = Labels(listed, squeezed)
        self._alone = Labels([*self._listed.index, *cells], squeezed)
        self._parts: dict[str, list[str]] = {}

    def names_in(self, text: str) -> list[str]:
        """Any of which may run the operation."""
        if text not in self._parts:
            self._parts[text] = [text] if self._listed.find(text) else self._split(text)
        return self._parts[text]

    def _split(self, text: str) -> list[str]:
        if match := _BRACKETED.fullmatch(text):
            marks = r"\s*[,;|]\s*" if re.search("[,;|]", text) else r"\s+"
            return [part.strip("'\"") for part in _parts_of(match[1], re.compile(marks))] or [text]
        if len(parts := _parts_of(text, _SURE_MARKS)) > 1:
            return [name for part in parts for name in self.names_in(part)]
        if len(parts := _parts_of(text, _TOGETHER)) > 1 and all(map(self._is_known, parts)):
            raise InputError(
                f"{excerpt(text)} needs several machines at once, which we cannot plan"
            )
        if len(words := text.split()) > 1 and all(map(self._is_known, words)):
            return words
        parts = _parts_of(text, _LIKELY_MARKS)
        if len(parts) < 2:
            return [text]
        stems = {re.sub(r"[0-9]+$", "", squeezed(part)) for part in parts}
        if all(map(self._is_known, parts)) or (len(stems) == 1 and ("," in text or stems != {""})):
            return parts
        is_phrase = max(map(len, parts)) == 1 or (text[0].isupper() and parts[1][0].islower())
        if is_phrase and not any(map(self._is_known, parts)):
            return [text]
        raise InputError(
            f"{excerpt(text)} may be one machine or a choice; part a choice with |, or, {_AS_ONE}"
        )

    def _is_known(self, name: str) -> bool:
        return self._alone.find(name) is not None


def _parts_of(text: str, marks: re.Pattern[str]) -> list[str]:
    return [part for part in marks.split(text.strip()) if part]
