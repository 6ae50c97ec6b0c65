"""Results by the value of a parameter that was swept."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.drawing import shortened
from gpu_fjsp.report.figures import Plot, Styles, plotted

Sweep = dict[Any, list[int]]
"""The settings with each value."""


def sweep_plots(comparison: Comparison, styles: Styles) -> Iterator[Plot]:
    sweeps: dict[tuple[str, str], Sweep] = defaultdict(lambda: defaultdict(list))
    for index, setting in enumerate(comparison.settings if comparison.relative else ()):
        if sweep := setting.term("sweep"):
            for parameter, value in sweep["values"].items():
                plain = value if type(value) in (int, float) else str(value)
                sweeps[sweep["of"], parameter][plain].append(index)
    for number, ((algorithm, parameter), sweep) in enumerate(sweeps.items(), 1):
        name = "-".join(["sweep", str(number), *re.findall("[A-Za-z0-9]+", parameter[:40])])
        caption = f"Mean RPD of {algorithm} by {parameter}; the line joins each value's mean."
        yield plotted(name, caption, partial(_draw, parameter, sweep), comparison, styles)


def _draw(parameter: str, sweep: Sweep, axes: Axes, comparison: Comparison, styles: Styles) -> None:
    values = list(sweep) if any(isinstance(one, str) for one in sweep) else sorted(sweep)
    rpd = comparison.rpd.mean(axis=0)
    axes.plot([rpd[sweep[value]].mean() for value in values], color="#999999")
    for place, value in enumerate(values):
        for index in sweep[value]:
            axes.plot(place, rpd[index], **styles[index], clip_on=False)
    axes.set_xticks(range(len(values)), [shortened(str(value), 16) for value in values])
    axes.set(xlabel=shortened(parameter), ylim=(0, None))
