"""Titles that speak of workers, precedence, waits and groups of machines.

They could as well title a machine or a remark, so they count only in the tables that take them.
"""

import re
from collections.abc import Container, Iterable
from functools import lru_cache

from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.vocabulary.titles import ID, TIME, bracketed, role_of, spaced, unit_of
from gpu_fjsp.formats.sheets.vocabulary.units import UNIT_WORDS

LIST_MARKS = re.compile(r"[|;,/\n]")
WORKERS_SHEET = re.compile(
    r"(workers?|operators?|setters?|employees?|people|staff|personnel)( list)?|"
    r"((worker|operator|staff) )?(skills?|qualifications?)( matrix)?"
)

_DEMANDED = "(eligible|allowed|qualified|possible|required) "
_LINKED = "(operations?|ops?|steps?|tasks?|jobs?|orders?) "
_RESTING = "(cool(ing)?( ?down)?|dry(ing)?|cure|curing|rest(ing)?|settling) "
_UNIT = f"((in )?({'|'.join(UNIT_WORDS)}) )?"
_TITLES = {
    Role.WORKER: (
        f"({_DEMANDED}|assigned |machine )?"
        f"(workers?|operators?|setters?|employees?|persons?|people|staff|personnel|who) {ID}"
    ),
    Role.SKILLS: "(machine )?(skills?|qualifications?) |(qualified|trained) (for |on )?|can run ",
    Role.AFTER: (
        "((comes|runs|starts?) (?=after [a-z]))?"
        f"({_LINKED})?(after|(immediate )?predecessors?|preds?|depends on|dependenc(y|ies)|"
        f"prerequisites?|preceded by|waits? for) ({_LINKED})?{ID}|"
        f"(previous|prev|preceding) {_LINKED}{ID}"
    ),
    Role.PARENT: f"(parent|superior) ((work|production) )?((job|order|assembly) )?{ID}|goes into ",
    Role.WAIT: f"(min(imum)? )?(wait(ing)? |(time )?lag |{_RESTING}){TIME}?(after )?{_UNIT}",
    Role.LEAD_TIME: f"((subcontract(or)?|external|supplier) )?lead ?time {_UNIT}",
    Role.GROUP: (
        f"((machine|resource) )?(groups?|pool|type) {ID}|(work ?(cent(er|re)s?|ctr|cntr)|wc) {ID}"
    ),
    Role.COUNT: (
        "(machines? )?(count|qty|quantity|units|copies) |(number|no|nr) of (machines|units) "
    ),
    Role.ATTENDANCE: "((worker|operator) )?(attendance|attended( for| during)?) ",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _TITLES.items()}
_DEMANDS_WORKERS = re.compile(f"worker {ID}|{_DEMANDED}.*")
_LIKE_A_STAGE = re.compile(f"{_RESTING}{_UNIT}")
_SUCCESSORS = re.compile(
    f"(({_LINKED})?((immediate )?successors?|succs?|followed by|precedes|before)|next|following) "
    f"({_LINKED})?{ID}"
)
_BLANKS = ("", "-", "--", "–", "—", "n/a", "null")
_ALL = ("*", "all", "any", "anyone", "anybody", "all machines")
_NOBODY = ("none", "nobody", "unattended", "unmanned")


@lru_cache(maxsize=1024)
def tie_role_of(title: str) -> Role | None:
    words = spaced(title)
    role = next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)
    is_no_time = role == Role.WAIT and bracketed(title) and not unit_of(title)  # Curing (°C)
    return None if is_no_time else role


def names_workers(title: str) -> bool:
    return tie_role_of(title) == Role.WORKER


def names_successors(title: str) -> bool:
    return bool(_SUCCESSORS.fullmatch(spaced(title)))


def names_links(title: str) -> bool:
    return tie_role_of(title) == Role.AFTER or names_successors(title)


def only_links(titles: Iterable[str]) -> bool:
    """Whether a table names operations only to say what comes before or after them."""
    others = [one for one in titles if one and role_of(one) not in (Role.JOB, Role.OPERATION)]
    return bool(others) and all(map(names_links, others))


def demands_workers(title: str) -> bool:
    """`Qualified operators` says who may do the work. `Operator` may say who logged it."""
    return bool(_DEMANDS_WORKERS.fullmatch(spaced(title)))


def is_like_a_stage(title: str) -> bool:
    """`Drying` may be a machine too, and `Drying time` not."""
    return bool(_LIKE_A_STAGE.fullmatch(spaced(title)))


def is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def means_all(text: str) -> bool:
    return text.casefold() in _ALL


def means_nobody(text: str, workers: Container[str]) -> bool:
    return (is_blank(text) or text.casefold() in _NOBODY) and text not in workers
