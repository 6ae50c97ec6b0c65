"""Options that several commands share. Each is named as its argument in the Python interface."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from gpu_fjsp.algorithms import registry
from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.measures import MEASURES

Decorator = Callable[[Callable[..., None]], Callable[..., None]]

PATH = click.Path(path_type=Path, readable=False)
ALGORITHM_NAMES = ", ".join([*registry.ALGORITHMS, *registry.PEERS, "or MODULE:FUNCTION"])
_READING = (
    "format",
    "setup_mode",
    "round_to",
    "first_machine",
    "decimal",
    "cannot_run",
    "encoding",
    "learning",
    "columns",
    "ignore_columns",
    "sheets",
    "layout",
    "origin",
    "unit",
    "date_order",
    "titles",
    "priority_1",
    "reading",
)
_SPELLING = ("decimal", "encoding", "date_order")


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _parse_params(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    for name, equals, _ in pairs:
        if not equals:
            raise InputError(f"--param takes NAME=VALUE, not {excerpt(name)}")
    for name, count in Counter(name.strip() for name, _, _ in pairs).items():
        if count > 1:
            raise InputError(f"--param {name} is given {count} times; for a sweep write {name}=A,B")
    return {name.strip(): registry.Typed(value.strip()) for name, _, value in pairs}


def _or_none(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    return texts or None


def _repeated(flag: str, name: str, metavar: str, words: str) -> Decorator:
    return click.option(
        flag, name, multiple=True, callback=_or_none, metavar=metavar, help=f"{words} Repeats."
    )


def spelling_in(instance: str, reading: dict[str, Any]) -> dict[str, Any]:
    """Those of a shop's reading options, given or saved, that hold for a schedule's file too."""
    from gpu_fjsp.datasets.names import options_for
    from gpu_fjsp.formats.format import ReadOptions

    options = options_for(instance, ReadOptions(**reading)).options
    return {name: getattr(options, name) for name in _SPELLING}


def pop_reading(arguments: dict[str, Any]) -> dict[str, Any]:
    """Take the `reading` options out of a command's arguments."""
    return {name: arguments.pop(name) for name in _READING}


as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")

alpha = click.option("--alpha", help="The makespan's weight against tardiness.  [default: 1]")
alphas = click.option(
    "--alpha",
    "alphas",
    multiple=True,
    callback=_or_none,
    help="The makespan's weight against tardiness. Repeats.  [default: 1]",
)
objective = click.option(
    "--objective",
    metavar="NAME[=WEIGHT]",
    multiple=True,
    callback=_or_none,
    help=f"A measure to minimise; it repeats for a weighted sum. {', '.join(MEASURES)}.",
)
pareto = click.option(
    "--pareto",
    metavar="NAME",
    multiple=True,
    callback=_or_none,
    help="Two to four times: find the Pareto front of these measures.",
)
online = click.option(
    "--online", is_flag=True, help="Know no job or breakdown until it comes, and then replan."
)
target = click.option(
    "--target",
    metavar="VALUE|GAP%",
    help="Stop a run at this value, or this gap to the best known.",
)
best_known = click.option(
    "--best-known", type=PATH, metavar="FILE", help="A table of instances and their makespans."
)
NOISES = "lognormal:CV, uniform:LOW-HIGH or triangular:LOW-MODE-HIGH"
uncertainty = _together(
    click.option("--noise", metavar="NOISE", help=f"Minimise the mean under {NOISES}."),
    click.option("--risk", metavar="SHARE", help="With --noise: 0.9 takes the worst tenth."),
    click.option(
        "--scenarios", type=int, help="With --noise: those of the search.  [default: 256]"
    ),
)
point = click.option("--point", type=click.IntRange(1), help="Of a front, counted from 1.")
one_run = _together(
    click.option("--algorithm", default=registry.DEFAULT, show_default=True, help=ALGORITHM_NAMES),
    alpha,
    objective,
    pareto,
    uncertainty,
    click.option("--seed", default=0, show_default=True),
)
reading = _together(
    click.option(
        "--format", metavar="NAME", help="The instance's format, if its content leaves that open."
    ),
    click.option(
        "--setup-mode", metavar="MODE", help="anticipatory or attached, in place of the file's own."
    ),
    click.option(
        "--round", "round_to", type=int, metavar="DECIMALS", help="Round the file's times."
    ),
    click.option(
        "--first-machine", type=int, metavar="0|1", help="What the file counts machines from."
    ),
    click.option("--decimal", metavar=".|,", help="The file's decimal mark."),
    click.option(
        "--cannot-run", metavar="NUMBER|none", help="A table's number for an ineligible machine."
    ),
    click.option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1250."),
    click.option("--learning", type=float, metavar="RATE", help="Add learning, such as -0.2."),
    _repeated("--column", "columns", "ROLE=TITLE", "What a table's column is, as in time=Hours."),
    _repeated("--ignore-column", "ignore_columns", "TITLE", "A column not to read."),
    _repeated("--sheet", "sheets", "[KIND=]NAME", "The sheet of operations, or of another kind."),
    _repeated("--titles", "titles", "[SHEET=]A,B,C", "Of the columns of a table that has none."),
    click.option(
        "--layout", metavar="NAME", help="Of the operations: long, wide, flow or choices."
    ),
    click.option("--origin", metavar="DATE", help="When the plan begins, for a table with dates."),
    click.option("--unit", metavar="UNIT", help="Of times whose titles name none: s, min, h or d."),
    click.option("--date-order", metavar="dmy|mdy", help="How to read a date such as 03/04."),
    click.option("--priority-1", metavar="highest|lowest", help="Which way priorities count."),
    click.option(
        "--reading", metavar="FILE|none", help="Saved options, in place of the file's own."
    ),
)

placement = _together(
    click.option(
        "--device", default="auto", show_default=True, help="auto, cpu, a GPU's index, 0,1 or all."
    ),
    click.option(
        "--backend", metavar="NAME", help="The decoder: cpp, numba, numpy, cupy or numba-cuda."
    ),
    click.option("--threads", type=int, help="CPU threads.  [default: every core]"),
)
search = _together(
    click.option(
        "--param",
        "params",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_parse_params,
        help="ga.population=300 where several algorithms run. In bench, 50,300 is a sweep.",
    ),
    click.option("--generations", type=int, help="Stop a run after this many generations."),
    click.option("--evaluations", type=int, help="Stop a run after costing this many schedules."),
    click.option(
        "--stall", type=int, help="Stop a run after this many generations without a gain."
    ),
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop a run after this long."),
    click.option(
        "--limit-per",
        metavar="SIZE",
        help="Multiply --time-limit and --evaluations: job, machine, operation or job-machine.",
    ),
    placement,
    click.option(
        "--breed",
        default="auto",
        show_default=True,
        help="Where operators run: host, device or auto.",
    ),
)

charts = _together(
    click.option("--gantt", type=PATH, multiple=True, help="Draw it: .png, .svg, .pdf or .html."),
    click.option(
        "--colour",
        "--color",
        "colour",
        type=click.Choice(["job", "family"]),
        default="job",
        show_default=True,
        help="What a chart's colours stand for.",
    ),
    click.option("--fold", is_flag=True, help="Fold nights and weekends out of a chart."),
)
outputs = _together(
    click.option(
        "--out", type=PATH, multiple=True, help="Write the schedule: .json, .csv or .xlsx."
    ),
    charts,
)
