"""The table of settings: what holds for the whole shop."""

from collections.abc import Mapping, Sequence
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.formats.format import PRIORITY_ENDS
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.formats.numbers import parse_number
from gpu_fjsp.formats.roles import Role
from gpu_fjsp.formats.sheets.reading.table import Table
from gpu_fjsp.formats.sheets.vocabulary.units import UNIT_WORDS
from gpu_fjsp.model.extensions.clock import UNIT_SECONDS
from gpu_fjsp.model.extensions.downtime import BREAK_MODES
from gpu_fjsp.model.extensions.learning import Learning
from gpu_fjsp.model.parts import SETUP_CLASSES, SETUP_MODES

_YES, _NO = ("yes", "true"), ("no", "false")
_CHOICES = {
    "name": None,
    "setup mode": SETUP_MODES,
    "setups by": SETUP_CLASSES,
    "break mode": BREAK_MODES,
    "time 0 with a wait": ("wait", "work"),
    "due dates": ("start of day", "end of day"),
    "priority 1": PRIORITY_ENDS,
    "learning rate": None,
    "learning setups": (*_YES, *_NO),
    "learning decimals": None,
    "origin": None,
    "unit": tuple(UNIT_SECONDS),
}


def read_settings(tables: Sequence[Table]) -> dict[str, str]:
    settings = {}
    for table in tables:
        for row in table.rows():
            name = folded(table.required(row, Role.SETTING).replace("_", " "))
            value = table.text(row, Role.VALUE)
            if name == "unit":
                value = UNIT_WORDS.get(folded(value), value)
            if name not in _CHOICES:
                table.sheet.fail(row, None, str(unknown("setting", name, _CHOICES)))
            if (choices := _CHOICES[name]) and value and (value := folded(value)) not in choices:
                table.sheet.fail(row, None, str(unknown(name, value, choices)))
            if value:
                settings[name] = value
    return settings


def learning_of(settings: Mapping[str, str]) -> Learning | None:
    if "learning rate" not in settings:
        _refuse_without("learning rate", settings, "learning setups", "learning decimals")
        return None
    with located("the setting learning rate"):
        rate: Any = parse_number(settings["learning rate"].replace("−", "-").replace(",", "."))
    with located("the setting learning decimals"):
        decimals: Any = parse_number(settings.get("learning decimals", str(Learning.decimals)))
    return Learning(rate, settings.get("learning setups") in _YES, decimals)


def _refuse_without(needed: str, settings: Mapping[str, str], *names: str) -> None:
    for name in names:
        if name in settings and needed not in settings:
            raise InputError(f"the setting {excerpt(name)} needs the setting {excerpt(needed)}")
