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
    from rich.cells import cell_len

    table = [titles, *(["-" if cell is None else str(cell) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    for row in table:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        pairs = enumerate(zip(row, gaps, strict=True))
        cells = (cell + gap if place in left else gap + cell for place, (cell, gap) in pairs)
        click.echo("  ".join(cells).rstrip())


def print_facts(facts: dict[str, object]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        if value is not None:
            click.echo(f"{name:{width}}  {value}")


def print_json(document: Any) -> None:
    click.echo(json.dumps(document, indent=2))


def number(value: float | None, decimals: int = 9) -> str | None:
    """Without trailing zeros."""
    return None if value is None else f"{value:z.{decimals}f}".rstrip("0").rstrip(".")


def fixed(value: float | None, decimals: int = 2) -> str | None:
    return None if value is None else f"{value:z.{decimals}f}"
