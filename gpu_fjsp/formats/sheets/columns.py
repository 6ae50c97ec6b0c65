"""The column titles that we know."""

import re

_TITLES = {
    "job": "job jobs order",
    "operation": "operation operations op step task",
    "operation_name": "operationname",
    "machine": "machine machines resource workcenter workcentre",
    "time": "time times duration processing processingtime processtime proctime",
    "due": "due duedate duetime deadline",
    "release": "release releasedate releasetime",
    "weight": "weight jobweight",
    "shift": "shift shifts",
    "family": "family productfamily setupfamily setupclass",
    "ready": "ready readytime available availablefrom",
    "from": "from fromjob fromfamily previous",
    "to": "to tojob tofamily next",
    "corner": "fromto",
    "setup": "setup setups setuptime changeover changeovertime",
    "setting": "setting",
    "value": "value",
    "setup_start": "setupstart setupstarttime",
    "start": "start starttime begin",
    "end": "end endtime finish finishtime completion completiontime",
    "setup_start_date": "setupstartdate",
    "start_date": "startdate",
    "end_date": "enddate",
    "note": "note notes comment comments description remark remarks",
}
_KINDS = {title: kind for kind, titles in _TITLES.items() for title in titles.split()}
_UNIT = re.compile(r"\(.*\)|\[.*\]")
_SUFFIX = re.compile(r"(id|no|nr|number|name|index|idx)$")


def column_kind(title: object) -> str | None:
    """`Processing time (min)` is "time", and `Job ID` is "job"."""
    word = re.sub(r"[\W_]", "", _UNIT.sub("", str(title)[:100]).casefold())
    return _KINDS.get(word) or _KINDS.get(_SUFFIX.sub("", word))
