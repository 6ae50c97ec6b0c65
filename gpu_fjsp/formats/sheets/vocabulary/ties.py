"""Titles that speak of workers, precedence, waits and groups of machines.

They could as well title a machine or a remark, so they count only in the tables that take them.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from gpu_fjsp.formats.sheets.vocabulary.titles import ID, spaced

_WORKER = re.compile(
    "((eligible|allowed|qualified|possible|required|assigned|machine) )?"
    "(workers?|operators?|setters?|employees?|persons?|people|staff|personnel|technicians?|who) "
    f"{ID}"
)
_NOBODY = ("", "-", "--", "–", "—", "n/a", "null", "none", "nobody", "unattended", "unmanned")


def means_nobody(text: str, workers: Iterable[str]) -> bool:
    return text.casefold() in _NOBODY and text not in workers


@lru_cache(maxsize=1024)
def names_workers(title: str) -> bool:
    return bool(_WORKER.fullmatch(spaced(title)))
