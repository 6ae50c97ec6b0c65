"""What a column's title says: its role, and its unit."""

import re
import unicodedata
from functools import lru_cache

from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.vocabulary.units import UNIT_WORDS

_USUAL_TITLES = {
    Role.JOB: "job jobs order",
    Role.OPERATION: "operation operations op step task",
    Role.OPERATION_NAME: "operationname",
    Role.MACHINE: "machine machines resource workcenter workcentre",
    Role.TIME: "time times duration processing processingtime processtime proctime",
    Role.DUE: "due duedate duetime deadline",
    Role.RELEASE: "release releasedate releasetime",
    Role.WEIGHT: "weight jobweight",
    Role.SHIFT: "shift shifts",
    Role.DAYS: "weekday weekdays",
    Role.FAMILY: "family productfamily setupfamily setupclass",
    Role.READY: "ready readytime available availablefrom",
    Role.FROM: "from fromjob fromfamily previous",
    Role.TO: "to tojob tofamily next",
    Role.CORNER: "fromto",
    Role.TURNED_CORNER: "tofrom",
    Role.SETUP: "setup setups setuptime changeover changeovertime",
    Role.SETTING: "setting",
    Role.VALUE: "value",
    Role.REMAINING: "remaining",
    Role.SETUP_START: "setupstart setupstarttime",
    Role.START: "start starttime begin",
    Role.END: "end endtime finish finishtime completion completiontime",
    Role.SETUP_START_DATE: "setupstartdate",
    Role.START_DATE: "startdate",
    Role.END_DATE: "enddate",
    Role.IGNORED: "note notes comment comments description remark remarks",
}
_ROLES = {title: role for role, titles in _USUAL_TITLES.items() for title in titles.split()}

# Longer titles, as patterns over their words. Each word there ends in a space.
ID = "((ids?|no|nr|num|number|names?|code|index|idx) )?"
TIME = "((times?|durations?|dur|hours|hrs|minutes|mins?|seconds|secs?) )"
_WORK = (
    "((proc|process|processing|run|running|std|standard|op|operation|task|machine|machining|work|"
    "planned|estimated|est|production|base|nominal|target|total|in) )*"
)
_EACH = "((per |a )?(piece|pc|pcs|unit|part|item|each|ea|cycle) )"
_CLASS = "((setup |product |part )?(family|job|order|product|class|type|colou?r|item|operation) )"
_PIECES, _MADE = (
    "(qty|quantity|pieces|pcs|units) ",
    "(completed?|done|finished|produced) ",
)
_STEP = "(operation|oper|op|step|task|process|activity) "
_POWER = "(power |k ?w |watts? )+((draw|consumption|demand) )?"
_STATES = {
    Role.WORK_POWER: "(work|working|processing|run|running|operating|busy) ",
    Role.SETUP_POWER: "(set ?up|change ?over) ",
    Role.IDLE_POWER: "(idle|idling|stand ?by|waiting) ",
}
_LONGER_TITLES = {
    Role.JOB: f"((production|prod|work|shop|manufacturing|mfg) )?(order|job|wo|mo) {ID}",
    Role.OPERATION_NAME: f"{_STEP}(name|description|text|short text) ",
    Role.OPERATION: f"{_STEP}{ID}",
    Role.SEQUENCE: f"({_STEP}|routing )?(sequence|seq) {ID}|{_STEP}(order|position) ",
    Role.MACHINE: (
        "((eligible|allowed|alternative|compatible|possible|required|assigned|candidate) )?"
        f"(machines?|resources?|work ?(cent(er|re)s?|ctrs?|cntr|stations?)|"
        f"wc|stations?|equipment) {ID}"
    ),
    Role.SETUP: f"{_WORK}(set ?up|change ?over) {TIME}*(in {TIME})?",
    Role.PIECE_TIME: f"{_WORK}({TIME}+{_EACH}{TIME}*|{_EACH}{_WORK}{TIME}+)",
    Role.TIME: f"{_WORK}{TIME}({_WORK}{TIME})?|(transport(ation)?|travel) {TIME}+",
    Role.QUANTITY: (
        "((order|job|lot|batch|total) )?(qty|quantity|pieces|pcs|units) |(lot|batch) size "
    ),
    Role.QUANTITY_DONE: f"{_PIECES}{_MADE}|{_MADE}{_PIECES}",
    Role.DUE: (
        f"(order |job )?(due|deadline|(delivery|promised?|need|ship) date) (date |by )?{TIME}*"
    ),
    Role.RELEASE: (
        f"((order|job) )?(release|earliest start|arrival|materials? available) (date )?{TIME}*"
    ),
    Role.READY: f"(ready|available) (from |at |date )?{TIME}*",
    Role.PRIORITY: "((order|job) )?(priority|prio) ([0-9] (is )?(high|low)(est)? )*",
    Role.STATUS: f"(order |job |system |{_STEP})?(status|state) ",
    Role.DONE: "(is )?(done|completed?|finished) ",
    Role.FAMILY: f"((product|part|material|setup|changeover) (family|group|class)|family) {ID}",
    Role.CORNER: f"{_CLASS}?(from|previous) {_CLASS}?(to|next) {_CLASS}?",
    Role.TURNED_CORNER: f"{_CLASS}?(to|next) {_CLASS}?(from|previous) {_CLASS}?",
    Role.FROM: f"(from|previous|prev) ({_CLASS}|machine ){ID}|{_CLASS}from ",
    Role.TO: f"(to|next) ({_CLASS}|machine ){ID}|{_CLASS}to ",
    Role.IGNORED: "(description|notes?|comments?) ",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _LONGER_TITLES.items()}

_ATTRIBUTE_WORDS = (
    "amount area article average avg batch category client code cost count customer date depth "
    "diameter drawing grand height id index item kg length line lot material max mean min mm no "
    "nr number of operators order part pos position price product qty quantity rank rate rev "
    "revision row scrap serial size sku sum thickness total totals type value volume week weight "
    "width workers year yield"
)
_SPEAKS_OF_WORK = re.compile(rf"(.* )?({TIME}|eligible |machines ).*")
_LIKE_A_MACHINE = re.compile(r"(m|mc|mach|machine|r|resource|wc|station|line)[ _.#-]*[0-9]+", re.I)

_BRACKETS = re.compile(r"\((.*)\)|\[(.*)\]")
_SUFFIX = re.compile(r"(id|no|nr|number|name|index|idx)$")
_PER_PIECE = re.compile(r"(/|\bper\b) *(piece|pcs?|unit|part|item|ea)\b|\beach\b", re.IGNORECASE)
FOREIGN_UNITS = (
    "ms",
    "week",
    "weeks",
    "wk",
    "month",
    "months",
    "shifts",
    "kg",
    "g",
    "t",
    "lb",
    "lbs",
)
_LONGEST_TITLE = 100


@lru_cache(maxsize=1024)
def usual_role(title: str) -> Role | None:
    """`Processing time (min)` is "time", and `Job ID` is "job"."""
    word = re.sub(r"[\W_]", "", _BRACKETS.sub("", _plain(title)).casefold())
    role = _ROLES.get(word) or _ROLES.get(_SUFFIX.sub("", word))
    if role == Role.WEIGHT and unit_of(title):  # a mass
        return None
    return _by_piece(role, title)


@lru_cache(maxsize=1024)
def role_of(title: str) -> Role | None:
    """Also of a longer title, such as `standard_duration_minutes`."""
    words = spaced(re.sub(r"(?<=.)[ _](h|s|d|hr|days)$", "", title))
    fitting = (role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words))
    return usual_role(title) or _by_piece(next(fitting, None), title)


def power_role_of(title: str) -> Role | None:
    """Of a title that names both power and a state. Only a table of machines has such a role."""
    words = spaced(title)
    for role, state in _STATES.items():
        if re.fullmatch(f"{state}{_POWER}|{_POWER}{state}({_POWER})?", words):
            return role
    return None


def role_beside_power(title: str, *, is_all_power: bool = True) -> Role | None:
    """Beside other power, `power` is that of work. `setup` may also be a time, unless its unit or
    its whole table says otherwise."""
    if role := power_role_of(title):
        return role
    words = spaced(title)
    if re.fullmatch(f"((rated|nominal) )?{_POWER}", words):
        return Role.WORK_POWER
    if unit_of(title) or not (is_all_power or power_unit_of(title)):
        return None
    return next((role for role, state in _STATES.items() if re.fullmatch(state, words)), None)


def power_unit_of(title: str) -> str | None:
    text = re.sub("watts?", "w", _plain(title).casefold()).replace("kilo", "k")
    units = re.findall(r"(?<![a-z])([km]?w|hp)(?![a-z])", text)
    return units[-1] if units else None


def bracketed(title: str) -> str | None:
    brackets = _BRACKETS.search(_plain(title))
    return brackets and (brackets[1] or brackets[2] or "").casefold()


def _by_piece(role: Role | None, title: str) -> Role | None:
    return Role.PIECE_TIME if role == Role.TIME and _PER_PIECE.search(title) else role


def unit_of(title: str, *, is_timed: bool = False) -> str | None:
    """One of the clock's units, or else a word that is known to be another."""
    title = _plain(title)
    if (remark := bracketed(title)) is not None:
        words = re.findall(r"[a-z]+(?::[a-z]+)*", remark)
    else:
        words = [one for one in spaced(title).split() if len(one) > 1 or is_timed or role_of(title)]
    units = (
        UNIT_WORDS.get(word, word) for word in words if word in UNIT_WORDS or word in FOREIGN_UNITS
    )
    return next(units, None)


def is_attribute(title: str) -> bool:
    """Such as `Article no.` or `Total`: something of a row that is no machine."""
    words = set(spaced(title).split())
    if "power" in words and (power_role_of(title) or power_unit_of(title)):
        return True
    return words <= set(_ATTRIBUTE_WORDS.split()) and not is_like_a_machine(title)


def speaks_of_work(title: str) -> bool:
    """Of a time, or of eligible machines."""
    return bool(_SPEAKS_OF_WORK.fullmatch(spaced(title)))


def is_like_a_machine(title: str) -> bool:
    return bool(_LIKE_A_MACHINE.fullmatch(_BRACKETS.sub("", _plain(title)).strip()))


def spaced(title: str) -> str:
    bare = _BRACKETS.sub("", _plain(title))
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())
    return "".join(f"{word} " for word in words)


def _plain(title: str) -> str:
    return unicodedata.normalize("NFKC", title[:_LONGEST_TITLE])
