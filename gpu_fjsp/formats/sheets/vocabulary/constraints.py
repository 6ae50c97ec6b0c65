"""Titles that speak of a calendar, a precedence or a capacity, in whatever shape."""

import re
from enum import StrEnum, auto

from gpu_fjsp.formats.sheets.vocabulary.titles import power_unit_of, spaced


class Constraint(StrEnum):
    CALENDAR = auto()
    PRECEDENCE = auto()
    CAPACITY = auto()


_WORDS = {
    Constraint.CALENDAR: (
        "shifts?|calendars?|holidays?|vacations?|absences?|down ?times?|shut ?downs?|closures?|"
        "closed|outages?|unavailab[a-z]+|maintenance|over ?time|breaks?|lunch|pause|rota|roster|"
        "(work|working|opening|operating) (hours|days|times?)|days off|non working|"
        "(available|valid) (to|until)|valid from|schicht[a-z]*|feiertage?|urlaub|kalender|wartung"
    ),
    Constraint.PRECEDENCE: (
        "precedences?|predecessors?|successors?|dependenc(y|ies)|depends on|blocked by|follows|"
        "vorgänger|nachfolger"
    ),
    Constraint.CAPACITY: (
        "capacity|capacities|efficiency|oee|utili[sz]ation|availability|(speed|time) factor|"
        "parallel|slots|hours (per |a )?(day|week)|(daily|weekly) hours|kapazität"
    ),
}
_PATTERNS = {kind: re.compile(f"(^| )({words}) ") for kind, words in _WORDS.items()}
_OF_THE_PAST = re.compile(r"\b(last|actual|history|log|cost|costs|rate|supervisor|leader|contact) ")
_NOTHING = re.compile(r"|[-–—]+|0|no|none|n/a|false|24/7|24x7", re.IGNORECASE)
_ONE = re.compile(r"1([.,]0+)? ?|100([.,]0+)? ?%?")
_OUT_OF_ORDER = re.compile(
    r"down|broken|(in |under )?(repair|maintenance)|out of (order|service)|inactive|unavailable",
    re.IGNORECASE,
)


def constraint_of(title: str) -> Constraint | None:
    words = spaced(title)
    if _OF_THE_PAST.search(words) or power_unit_of(title):
        return None
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.search(words)), None)


def changes_nothing(kind: Constraint, title: str, text: str) -> bool:
    """No break, a capacity of 1, or an efficiency of 100 %."""
    if kind != Constraint.CAPACITY:
        return bool(_NOTHING.fullmatch(text))
    is_count = "capacit" in title.casefold() and "%" not in title + text
    is_one = text == "1" if is_count else _ONE.fullmatch(text)
    return bool(is_one or (text != "0" and _NOTHING.fullmatch(text)))


def says_out_of_order(text: str) -> bool:
    return bool(_OUT_OF_ORDER.fullmatch(text))
