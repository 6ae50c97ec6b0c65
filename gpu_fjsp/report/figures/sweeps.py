"""Results by the value of a parameter that was swept."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.figures.drawing import in_words, shortened
from gpu_fjsp.report.figures.plots import Legend, Plot, Styles, plotted
from gpu_fjsp.report.tables.effects import mean_with_interval

Sweep = dict[Any, list[int]]
"""The settings with each value."""

_DODGE = 0.5
"""The width over which the settings of one value are spread."""


def sweep_plots(comparison: Comparison, styles: Styles) -> Iterator[Plot]:
    sweeps: dict[tuple[str, str], Sweep] = defaultdict(lambda: defaultdict(list))
    for index, setting in enumerate(comparison.settings if comparison.shared else ()):
        if sweep := setting.term("sweep"):
            for parameter, value in sweep["values"].items():
                plain = value if type(value) in (int, float) else str(value)
                sweeps[sweep["of"], parameter][plain].append(index)
    for number, ((algorithm, parameter), sweep) in enumerate(sweeps.items(), 1):
        name = "-".join(["sweep", str(number), *re.findall("[A-Za-z0-9]+", parameter[:40])])
        sample = "instances" if len(comparison.shared) > 1 else "seeds"
        caption = (
            f"Mean {comparison.index} of {algorithm} by {parameter}, with 95% intervals over the "
            f"{sample}. The line joins each value's mean."
        )
        yield plotted(name, caption, partial(_draw, parameter, sweep), comparison, styles)


def _draw(
    parameter: str, sweep: Sweep, axes: Axes, comparison: Comparison, styles: Styles
) -> Legend:
    values = list(sweep) if any(isinstance(one, str) for one in sweep) else sorted(sweep)
    means = comparison.deviations.mean(axis=0)
    legend: Legend = {}
    axes.plot([means[sweep[value]].mean() for value in values], color="#999999")
    for place, value in enumerate(values):
        offsets = np.linspace(-_DODGE / 2, _DODGE / 2, len(sweep[value]) + 2)[1:-1]
        for index, offset in zip(sweep[value], offsets, strict=True):
            mean, _, high = mean_with_interval(_sample(comparison, index))
            half = None if high is None else high - mean
            axes.errorbar(place + offset, mean, half, color=styles[index].colour, capsize=2, lw=1)
            (legend[index],) = axes.plot(place + offset, mean, **styles[index].points)
    axes.set_xticks(range(len(values)), [shortened(str(value), 16) for value in values])
    axes.set(xlabel=shortened(in_words(parameter)), ylim=(0, None))
    return legend


def _sample(comparison: Comparison, index: int) -> np.ndarray:
    first, *others = comparison.shared
    return (
        comparison.deviations[:, index]
        if others
        else comparison.deviation(first, first.values[index])
    )
