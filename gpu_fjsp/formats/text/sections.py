"""The job shops of pyscheduling: titled sections for times, weights, dates and setups."""

import re
from typing import Any

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.text.tokens import Tokens, looks_like_numbers
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation, Setups, SetupTable

_FIRST_TITLE = re.compile(r"^\s*processing times?:?\s*$", re.IGNORECASE | re.MULTILINE)
_JOB_SECTIONS = {
    "weight": "weights?",
    "release": "release (time|date)s?",
    "due": "due (time|date)s?",
}


def resembles(source: Source) -> bool:
    return looks_like_numbers(source) and bool(_FIRST_TITLE.search(source.text[:1000]))


def read(source: Source, options: ReadOptions) -> Instance:
    tokens = Tokens(source, options)
    tokens.header("jobs machines", (2,))
    job_count = tokens.size("the number of jobs", limits.JOBS)
    machine_count = tokens.size("the number of machines", limits.MACHINES)
    tokens.skip_title("processing times?")
    routes = [_route(tokens, machine_count) for _ in range(job_count)]
    numbers: dict[str, list[Any]] = {}
    for _ in _JOB_SECTIONS:  # in any order
        for field, title in _JOB_SECTIONS.items():
            if field not in numbers and tokens.skip_title(title):
                numbers[field] = [tokens.number(f"a job's {field}") for _ in routes]
    machines = tokens.machine_labels(machine_count, usual_first=0)
    setups = None
    if tokens.skip_title("ssd"):
        tokens.enforce(limits.SETUP_CELLS, machine_count * job_count**2)
        setups = Setups({name: _table(tokens, job_count) for name in machines}, "attached")
    tokens.finish("the last section")
    jobs = [
        Job(route, **{field: values[index] for field, values in numbers.items()})
        for index, route in enumerate(routes)
    ]
    return Instance(machines, jobs, setups, name=source.path.stem, round_to=options.round_to)


def _route(tokens: Tokens, machines: int) -> list[Operation]:
    route: list[Operation] = []
    while not (route and tokens.at_line_end):
        route.append(Operation({str(tokens.machine(machines)): tokens.number("a processing time")}))
    return route


def _table(tokens: Tokens, jobs: int) -> SetupTable:
    """Its diagonal is the start row."""
    tokens.skip_title("m[0-9]+")
    matrix = [[tokens.number("a setup time") for _ in range(jobs)] for _ in range(jobs)]
    return SetupTable(matrix, [row[job] for job, row in enumerate(matrix)])


FORMAT = Format("sections", resembles, read)
