"""Titles that count only in a calendar, and the days of the week."""

import re
from functools import lru_cache

from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.vocabulary.titles import spaced
from gpu_fjsp.model.extensions.clock import DAYS

_SUBJECT = "(shift|work|working|down ?time|overtime|holiday|maintenance|closure|closed) "
_PAUSE = "(break|lunch|lunch break|pause) "
_BEGINS, _ENDS = "(starts?|begins?|from) (time |at )?", "(ends?|finish|to|until) (time |at )?"
_TITLES = {
    Role.DATE: f"({_SUBJECT}|calendar )?date ",
    Role.DAYS: "(work(ing)? ?|week ?)?days? |days? of (the )?week ",
    Role.START: f"{_SUBJECT}{_BEGINS}|(start|beginning) of {_SUBJECT}|starts ",
    Role.END: f"{_SUBJECT}{_ENDS}|end of {_SUBJECT}|ends ",
    Role.TO: "until |through ",
    Role.START_DATE: "first day |date from |from date ",
    Role.END_DATE: "last day |date to |to date ",
    Role.BREAK_START: f"{_PAUSE}{_BEGINS}",
    Role.BREAK_END: f"{_PAUSE}{_ENDS}",
    Role.IGNORED: "holiday name |reason |cause ",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _TITLES.items()}
_OF_A_BREAK_ITSELF = {Role.BREAK_START: Role.START, Role.BREAK_END: Role.END}
_SHORTEST_DAY_TITLE = 3
_CLOCK = r"[0-9]{1,2}(:[0-9]{2}( ?[ap]m)?| ?[ap]m)"
_HOURS = re.compile(rf"([a-z,-]{{2,30}} )?{_CLOCK} ?[-–] ?{_CLOCK}([,;|] ?.*)?", re.IGNORECASE)


@lru_cache(maxsize=1024)
def calendar_role_of(title: str, *, is_of_work: bool) -> Role | None:
    words = spaced(title)
    role = next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)
    return role if is_of_work or role is None else _OF_A_BREAK_ITSELF.get(role, role)


def holds_hours(text: str) -> bool:
    """Such as Mon-Fri 06:00-14:00."""
    return bool(_HOURS.fullmatch(text))


def is_weekday(title: str) -> bool:
    """Or several, as in Mon-Fri."""
    words = re.split(r" *[-–,] *", title.casefold().removesuffix("."))
    return all(
        len(one) >= _SHORTEST_DAY_TITLE and any(day.startswith(one) for day in DAYS)
        for one in words
    )
