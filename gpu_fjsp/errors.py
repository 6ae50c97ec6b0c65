"""The faults that a user can cause, and how their messages are put together."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """A file, name, setting or device cannot be used. The message names the cause."""


class CampaignError(RuntimeError):
    """A campaign had to stop, on a full disk or a lost scheduler. What it stored is whole."""


class DeviceError(RuntimeError):
    """A GPU failed in the middle of its work. The message names the cause and the remedy.

    Attributes:
        result: From `solve`, the best schedule found until then, checked; else None.
    """

    result: Any = None


class InputWarning(UserWarning):
    """The input was accepted under an assumption that its author should know about."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a sheet, a line) in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the `known` ones."""
    names = list(known)
    if len(names) > 12:
        close = difflib.get_close_matches(str(name)[:100], names[:5000], n=3)
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
    else:
        hint = f"; choose from {', '.join(names)}" if names else "; there are none"
    return InputError(f"unknown {kind} {excerpt(name)}{hint}")


def excerpt(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
