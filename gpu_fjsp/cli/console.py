"""Results go to standard output; progress and warnings go to standard error."""

import io
import json
import logging
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_MOST_LISTED = 20


class _Echo(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)


@contextmanager
def messages_on_stderr() -> Iterator[None]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    log, handler = logging.getLogger("gpu_fjsp"), _Echo()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            yield
    finally:
        log.removeHandler(handler)


@contextmanager
def on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` on Ctrl-C, and on the SIGTERM with which a batch system ends a job."""
    kinds = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    before = {kind: signal.signal(kind, lambda *_: action()) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)


@contextmanager
def progress(line_seconds: float) -> Iterator[Callable[[float, str], None]]:
    """Yields update(share done, text): a bar on a terminal, and ever sparser lines in a log."""
    if not sys.stderr.isatty():
        started = last = time.monotonic()

        def write_line(share: float, text: str) -> None:
            nonlocal last
            if (now := time.monotonic()) - last >= max(line_seconds, (now - started) / 10):
                last = now
                print(f"{share:4.0%} {text}", file=sys.stderr)

        yield write_line
        return

    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(), bars.TaskProgressColumn(), bars.TimeElapsedColumn()
    words = bars.TextColumn("{task.description}", markup=False)
    with bars.Progress(
        *columns, words, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text)


def print_table(
    titles: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)
) -> None:
    """Never wrapped or cut, however narrow the terminal: half a number is a wrong number."""
    from rich.box import Box
    from rich.table import Column, Table
    from rich.text import Text

    # A box is drawn by eight lines of four characters. This one has only dashes under the titles.
    underlined = Box("    \n    \n -  \n" + "    \n" * 5, ascii=True)
    columns = (
        Column(Text(title), justify="left" if place in left else "right")
        for place, title in enumerate(titles)
    )
    table = Table(*columns, box=underlined, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for row in rows:
        table.add_row(*(Text("-" if cell is None else str(cell)) for cell in row))
    _echo_whole(table)


def print_fields(fields: dict[str, object]) -> None:
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 2))
    for name, value in fields.items():
        if value is not None:
            table.add_row(Text(name), Text(str(value)))
    _echo_whole(table)


def _echo_whole(table: Any) -> None:
    from rich.console import Console

    page = io.StringIO()
    Console(file=page, width=sys.maxsize, color_system=None, force_jupyter=False).print(table)
    click.echo("\n".join(line.rstrip() for line in page.getvalue().splitlines()))


def print_json(document: Any) -> None:
    click.echo(json.dumps(document, indent=2))


def number(value: float | None, decimals: int = 9) -> str | None:
    """Without trailing zeros."""
    return None if value is None else f"{value:z.{decimals}f}".rstrip("0").rstrip(".")


def fixed(value: float | None, decimals: int = 2) -> str | None:
    return None if value is None else f"{value:z.{decimals}f}"


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    shown = ", ".join(names[:_MOST_LISTED]) + f" and {more} more" * (more > 0)
    return f"{len(names)}: {shown}" if names else "none"
