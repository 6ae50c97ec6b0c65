"""What a column of statuses says of a row."""

import re

from gpu_fjsp.errors import excerpt
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.cells.sheet import Row
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.remarks import Remarks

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


def is_done(table: Table, row: Row, remarks: Remarks) -> bool:
    """A status that means neither done nor waiting gets a note."""
    for role, done, waiting in ((Role.STATUS, _DONE, _WAITING), (Role.DONE, _YES, _NO)):
        text = table.text(row, role)
        if done.fullmatch(text):
            return True
        if not waiting.fullmatch(text):
            cause = f"rows whose {role} is {excerpt(text)} are planned in full"
            if not any(cause in note for note in remarks.notes):
                remarks.note(table.sheet, row, table.columns[role], cause, kind="status")
    return False
