"""What a column of statuses says of a row."""

import re

from gpu_fjsp.formats.roles import Role

_DONE = re.compile(
    r"done|completed?|finished|closed|cnf|teco|cancell?ed|shipped|delivered|erledigt|fertig|100 ?%",
    re.IGNORECASE,
)
_WAITING = re.compile(
    r"|-|open|new|planned|released|rel|crtd|created|pending|waiting|queued|ready|scheduled|to ?do|"
    r"not started|offen",
    re.IGNORECASE,
)
_YES = re.compile(r"x|y|yes|true|1|✓|✔|ja", re.IGNORECASE)
_NO = re.compile(r"|-|n|no|false|0|nein", re.IGNORECASE)
_DONE_AND_WAITING = {Role.STATUS: (_DONE, _WAITING), Role.DONE: (_YES, _NO)}
STATUS_ROLES = tuple(_DONE_AND_WAITING)


def says_done(role: Role, text: str) -> bool | None:
    """None if it means neither done nor waiting."""
    done, waiting = _DONE_AND_WAITING[role]
    return True if done.fullmatch(text) else False if waiting.fullmatch(text) else None
