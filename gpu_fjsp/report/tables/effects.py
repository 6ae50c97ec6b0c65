"""How large the differences are: intervals, effect sizes, and one algorithm against all."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.results import mean_of
from gpu_fjsp.report.significance import DECIMALS, LEVEL, Pair
from gpu_fjsp.report.tables.table import Column, Table

Values = NDArray[np.float64]

_INTERVAL = [Column("95% from", ".2f"), Column("95% to", ".2f")]


def mean_with_interval(values: Values) -> list[Any]:
    """By Student's t. One value has no interval."""
    if len(values) < 2:
        return [mean_of(values.tolist()), None, None]
    mean = float(values.mean())
    half = float(stats.t.isf(LEVEL / 2, len(values) - 1) * values.std(ddof=1) / len(values) ** 0.5)
    return [mean, mean - half, mean + half]


def chance_of_winning(first: Values, second: Values) -> float:
    """Vargha and Delaney's Â₁₂: that a value of the first is lower, with a tie as half."""
    ranks = stats.rankdata(np.concatenate([second, first]))[: len(second)]
    return float((ranks.mean() - (len(second) + 1) / 2) / len(first))


def rank_biserial(gaps: Values) -> float | None:
    """From −1, where every gap is negative, to 1."""
    gaps = gaps[gaps != 0]
    ranks = stats.rankdata(abs(gaps))
    return float(np.sign(gaps) @ ranks / ranks.sum()) if len(gaps) else None


def intervals(comparison: Comparison) -> Table:
    """Of each instance's mean over the seeds, and of the mean RPD over the instances."""
    rows = [
        [shared.instance.name, label, "objective", len(values), *mean_with_interval(values)]
        for shared in comparison.shared
        for label, values in zip(comparison.labels, shared.values, strict=True)
    ]
    overall = [
        ["All", label, "RPD", len(rpd), *mean_with_interval(rpd)]
        for label, rpd in zip(comparison.labels, comparison.rpd.T, strict=True)
        if len(rpd)
    ]
    if comparison.index == "RDI":
        pairs = zip(comparison.labels, comparison.rdi.T, strict=True)
        overall += [
            ["All", label, "RDI", len(rdi), *mean_with_interval(rdi)] for label, rdi in pairs
        ]
    columns = [Column("Instance"), Column("Algorithm"), Column("Of"), Column("Values", "exact")]
    columns += [Column("Mean", ".2f"), *_INTERVAL]
    title = f"{comparison.title}: confidence intervals"
    return Table(f"intervals-{comparison.slug}", title, columns, overall + rows, keys=2)


def against_control(comparison: Comparison, control: int, pairs: list[Pair]) -> Table:
    """Positive numbers favour the control. `pairs` are its tests against the others."""
    others = [index for index in range(len(comparison.labels)) if index != control]
    scores, rows = deviation_scores(comparison), []
    for other, pair in zip(others, pairs, strict=False):
        rpd, rdi, tested = (
            np.round(table[:, other] - table[:, control], DECIMALS)
            for table in (comparison.rpd, comparison.rdi, scores)
        )
        chances = (
            chance_of_winning(shared.values[control], shared.values[other])
            for shared in comparison.shared
        )
        row = [pair.first, pair.second, *mean_with_interval(rpd), rank_biserial(tested)]
        row += [mean_of(chances) if _has_runs(comparison, control, other) else None]
        rows.append([*row, pair.p_value, pair.adjusted, *mean_with_interval(rdi)])
    columns = [Column("Control"), Column("Other"), Column("RPD above control", ".2f"), *_INTERVAL]
    columns += [Column("Rank-biserial r", ".2f"), Column("A12", ".2f")]
    columns += [Column("p", ".3g"), Column("p (Holm)", ".3g"), Column("RDI above control", ".2f")]
    columns += [Column(f"RDI {one.name}", one.style) for one in _INTERVAL]
    title = f"{comparison.title}: one against all, tested on the {comparison.index}"
    return Table(f"control-{comparison.slug}", title, columns, rows, keys=2)


def deviation_scores(comparison: Comparison) -> Values:
    """In these, every instance weighs the same."""
    return comparison.scores(lambda one: comparison.deviation(one, one.means))


def _has_runs(comparison: Comparison, *settings: int) -> bool:
    """And not only an imported mean."""
    return not any(run.is_summary for index in settings for run in comparison.runs_of(index))
