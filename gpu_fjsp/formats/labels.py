"""Names as people type them into tables."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any

_REMEMBERED_NAMES = 4096
_DIGITS = re.compile(r"([0-9]{1,18})")


def natural_order(name: object) -> list[Any]:
    """A sort key that puts la2 before la10."""
    parts = _DIGITS.split(str(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


@lru_cache(_REMEMBERED_NAMES)
def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@lru_cache(_REMEMBERED_NAMES)
def squeezed(name: str) -> str:
    """Press 1, press_01 and Press #1 are alike. M1-1 and M11 are not."""
    joined = re.sub(
        r"(?<=[^\W\d_])[ _#.-]+(?=[^\W_])|(?<=\d)[ _#.-]+(?=[^\W\d_])", "", folded(name)
    )
    return re.sub(r"(?<=[^\W\d_])0+(?=\d)", "", joined)


def as_number(name: str) -> object:
    """A spreadsheet program saves 00123 as 123."""
    try:
        number = Decimal(name)
    except InvalidOperation:
        return name
    return number if number.is_finite() else name


def loose(name: str) -> object:
    """Both of these: 10.0 is 10, and Op 1 is op01."""
    return as_number(squeezed(name))


class Labels:
    """The names of one kind. Texts of one `form` are the same name, unless both are listed."""

    def __init__(self, names: Iterable[str] = (), form: Callable[[str], object] = folded) -> None:
        self.index: dict[str, int] = {}
        self._form = form
        self._by_form: dict[object, str | None] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        if name not in self.index:
            self.index[name] = len(self.index)
            form = self._form(name)
            self._by_form[form] = None if form in self._by_form else name
        return name

    def find(self, text: str) -> str | None:
        return text if text in self.index else self._by_form.get(self._form(text))
