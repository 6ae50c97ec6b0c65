"""Text that a spreadsheet program would take for a formula."""

import re
from typing import Any

LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def escaped(cell: Any) -> Any:
    """CSV has no types, so an apostrophe marks text that looks like a formula."""
    return f"'{cell}" if isinstance(cell, str) and LIKE_A_FORMULA.match(cell) else cell


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and LIKE_A_FORMULA.match(text) else text
