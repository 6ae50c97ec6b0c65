"""Names as people type them into tables."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any


def natural_order(name: object) -> list[Any]:
    """A sort key that puts la2 before la10."""
    parts = re.split(r"([0-9]{1,18})", str(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Labels:
    """The names of one kind. Another case, spacing or Unicode form is the same name, unless both
    are listed."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.index: dict[str, int] = {}
        self._by_folded: dict[str, str | None] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        if name not in self.index:
            self.index[name] = len(self.index)
            self._by_folded[folded(name)] = None if folded(name) in self._by_folded else name
        return name

    def find(self, text: str) -> str | None:
        return text if text in self.index else self._by_folded.get(folded(text))
