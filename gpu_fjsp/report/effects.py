"""How large the differences are: intervals, effect sizes, and one algorithm against all."""

from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.significance import DECIMALS, LEVEL, holm, wilcoxon_p
from gpu_fjsp.report.table import Column, Table

Values = NDArray[np.float64]

_INTERVAL = [Column("95% from", ".2f"), Column("95% to", ".2f")]


def mean_with_interval(values: Values) -> list[Any]:
    """By Student's t. One value has no interval."""
    mean = float(values.mean())
    if len(values) < 2:
        return [mean, None, None]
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
    columns = [Column("Instance"), Column("Algorithm"), Column("Of"), Column("Values", "exact")]
    columns += [Column("Mean", ".2f"), *_INTERVAL]
    title = f"{comparison.title}: confidence intervals"
    return Table(f"intervals-{comparison.slug}", title, columns, overall + rows)


def against_control(comparison: Comparison, control: int) -> Table:
    """On RPD, so that every instance weighs the same. Positive numbers favour the control."""
    others = [index for index in range(len(comparison.labels)) if index != control]
    others = others if comparison.relative else []
    gaps = [
        np.round(comparison.rpd[:, one] - comparison.rpd[:, control], DECIMALS) for one in others
    ]
    p_values = list(map(wilcoxon_p, gaps))
    rows = [
        [
            comparison.labels[control],
            comparison.labels[other],
            *mean_with_interval(gap),
            rank_biserial(gap),
            fmean(
                chance_of_winning(shared.values[control], shared.values[other])
                for shared in comparison.relative
            ),
            *((p_value, adjusted) if gap.any() else (None, None)),
        ]
        for other, gap, p_value, adjusted in zip(
            others, gaps, p_values, holm(p_values), strict=True
        )
    ]
    columns = [Column("Control"), Column("Other"), Column("RPD above control", ".2f"), *_INTERVAL]
    columns += [Column("Rank-biserial r", ".2f"), Column("A12", ".2f")]
    columns += [Column("p", ".3g"), Column("p (Holm)", ".3g")]
    title = f"{comparison.title}: one against all"
    return Table(f"control-{comparison.slug}", title, columns, rows)
