"""A grid of times and dashes with no titles. It does not say where its jobs end."""

from itertools import islice

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import WHOLE_FILE, Format, Misfit, ReadOptions
from gpu_fjsp.formats.text.tokens import content_lines
from gpu_fjsp.model.instance import Instance

_ROWS_LOOKED_AT = 50


def resembles(source: Source) -> bool:
    rows = [
        line.split() for _, line in islice(content_lines(source.text[: 2**16]), _ROWS_LOOKED_AT)
    ]
    words = {word for row in rows for word in row}
    is_of_times = all(word == "-" or word.replace(".", "").isdigit() for word in words)
    return "-" in words and is_of_times and len(set(map(len, rows))) == 1


def refuse(source: Source, options: ReadOptions) -> Instance:
    raise Misfit(
        "is a grid of times with no titles, which does not say where a job ends; save it as CSV "
        "with a row of titles, the columns job and operation, and a column for each machine",
        WHOLE_FILE,
    )


FORMAT = Format("bare-grid", resembles, refuse, is_last_resort=True)
