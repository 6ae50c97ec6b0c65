"""How priorities are written, and what a title says of their order."""

import re

from gpu_fjsp.formats.labels import folded

_LEVELS = (
    "lowest|very low",
    "low",
    "medium|med|mid|normal|standard|regular",
    "high",
    "highest|very high|urgent|rush|critical|top",
)
_CLASS = re.compile(r"(?P<letter>[a-f])|p ?(?P<digit>[0-9])")
_NUMBER_BEFORE_WORD = re.compile(r"^[0-9] ?[-–=:.]? ?(?=[a-z])")
_URGENT = "high(est)?|top|first|best|urgent|(most|more) (urgent|important)"
_LAX = "low(est)?|last|(least|less) (urgent|important)"
_LEGEND = re.compile(
    r"\b((?P<small>[01]|lower|smaller)|[0-9]+|higher|larger)( numbers?)? ?([=:]|is|are|comes)? ?"
    rf"(the )?((?P<urgent>{_URGENT})|{_LAX})\b"
)


def level_of(text: str) -> int | None:
    """Of high, of 1 - High, of A or of P1. More is more urgent."""
    word = _NUMBER_BEFORE_WORD.sub("", folded(text))
    if match := _CLASS.fullmatch(word):
        return -ord(match["letter"] or match["digit"])
    return next((at for at, words in enumerate(_LEVELS) if re.fullmatch(words, word)), None)


def scale_of(text: str) -> str | None:
    """Levels compare only within one."""
    match = _CLASS.fullmatch(folded(text))
    return match.lastgroup if match else None if level_of(text) is None else "word"


def first_by_title(title: str) -> str | None:
    """Whether 1 is highest or lowest, as in `Priority (1 = highest)` or `Prio (5 = urgent)`."""
    if not (match := _LEGEND.search(folded(title))):
        return None
    return "highest" if bool(match["small"]) == bool(match["urgent"]) else "lowest"
