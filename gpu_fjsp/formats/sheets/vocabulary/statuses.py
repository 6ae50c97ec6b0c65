"""What a column of statuses says of a row."""

import re
from functools import lru_cache

from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.vocabulary.titles import TIME, spaced
from gpu_fjsp.model.progress import Status

CANCELLED = "cancelled"
"""It is no report: the row is left out."""
UNREPORTED = "unreported"
"""For a row with no report at all, since a blank one may only be stale."""
STATUS_ROLES = Role.STATUS, Role.DONE

_WORDS = {
    Status.DONE: (
        "done|completed?|finished|closed|cnf|teco|shipped|delivered|erledigt|fertig|100 ?%"
    ),
    Status.RUNNING: (
        "running|started|in ?(progress|process|work|production)|ongoing|under ?way|wip|"
        "pcnf|in arbeit|läuft|begonnen"
    ),
    Status.NOT_STARTED: "(not ?(yet )?|un)(started|begun)|nicht begonnen",
    Status.HOLD: "(on ?)?hold|held|blocked|suspended|gesperrt",
    Status.OPEN: (
        "|-|open|active|new|planned|released|rel|crtd|created|pending|waiting|queued|ready|scheduled|"
        "to ?do|offen|0 ?%"
    ),
    CANCELLED: "cancell?ed|storniert",
    UNREPORTED: UNREPORTED,
}
_PATTERNS = {status: re.compile(words) for status, words in _WORDS.items()}
_YES = re.compile(r"x|y|yes|true|1|✓|✔|ja|wahr", re.IGNORECASE)
_NO = re.compile(r"|-|n|no|false|0|nein|falsch", re.IGNORECASE)

_ACTUAL, _WHEN = "(actual|act|real|reported|confirmed) ", "(date |time |at |on )*"
_STEP = "(operation |op |processing |run )?"
_TITLES = {
    Role.SETUP_START: f"{_ACTUAL}set ?up (start|begin) {_WHEN}|set ?up started {_WHEN}",
    Role.START: (
        f"{_ACTUAL}{_STEP}(start|begin) {_WHEN}|started {_WHEN}|start {_ACTUAL}|running since "
    ),
    Role.END: (
        f"{_ACTUAL}{_STEP}(end|finish|completion) {_WHEN}|(end|finish) {_ACTUAL}|ended {_WHEN}|"
        "(finished|completed|done) (date|time|at|on) "
    ),
    Role.REMAINING: (
        f"remaining (work |processing |run )?{TIME}*(in {TIME})?|"
        f"(work |{TIME})(remaining|left) {TIME}*"
    ),
    Role.ACTUAL_MACHINE: (
        f"{_ACTUAL}(machine|resource|work ?cent(er|re)) |(machine|resource) (used |{_ACTUAL})|"
        "(ran|runs|running) on |current machine "
    ),
    Role.ACTUAL_WORKER: f"{_ACTUAL}(worker|operator|setter) |(done|run) by ",
}
_TITLE_PATTERNS = {role: re.compile(pattern) for role, pattern in _TITLES.items()}


@lru_cache(maxsize=1024)
def status_in(role: Role, text: str) -> str | None:
    """None if it is no word that we know."""
    if role == Role.DONE:
        return {True: Status.DONE, False: Status.OPEN, None: None}[says_yes(text)]
    words = " ".join(re.sub(r"(?<=\w)[_-](?=\w)", " ", text).casefold().split())
    return next((status for status, own in _PATTERNS.items() if own.fullmatch(words)), None)


def says_yes(text: str) -> bool | None:
    """None if it means neither yes nor no."""
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None


def says_done(role: Role, text: str) -> bool:
    """Or cancelled."""
    return status_in(role, text) in (Status.DONE, CANCELLED)


def progress_role_of(title: str) -> Role | None:
    """Of a title that can only be a report's."""
    words = spaced(title)
    return next((role for role, own in _TITLE_PATTERNS.items() if own.fullmatch(words)), None)


def is_of_the_job(title: str) -> bool:
    return spaced(title).startswith(("order ", "job "))
