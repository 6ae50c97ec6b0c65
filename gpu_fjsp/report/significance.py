"""Whether algorithms differ: Friedman's test, and pairwise Wilcoxon tests with Holm's correction.

Both take [instance, algorithm] means, where lower is better.
"""

from collections.abc import Sequence
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from gpu_fjsp.errors import counted

LEVEL = 0.05
_FEWEST_FOR_FRIEDMAN = 5
"""Below this, the χ² distribution is no guide to the statistic's."""
DECIMALS = 9
"""Means that agree this far are tied; what is left is the rounding of their sums."""


class Friedman(NamedTuple):
    mean_ranks: list[float]
    statistic: float | None
    p_value: float | None
    sentence: str


class Pair(NamedTuple):
    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p_value: float | None
    adjusted: float | None
    sentence: str


def friedman(means: ArrayLike, labels: Sequence[str]) -> Friedman:
    table = np.round(np.asarray(means, dtype=float).reshape(-1, len(labels)), DECIMALS)
    ranks = stats.rankdata(table, axis=1).mean(axis=0).tolist() if len(table) else []
    if obstacle := _obstacle(table):
        return Friedman(ranks, None, None, obstacle)
    statistic, p_value = map(float, stats.friedmanchisquare(*table.T))
    figures = f"Friedman's χ² = {statistic:.2f} over {len(table)} instances, {spell_p(p_value)}"
    if p_value >= LEVEL:
        finding = "These runs do not show that the algorithms differ"
    else:
        best = " and ".join(
            one for one, rank in zip(labels, ranks, strict=True) if rank == min(ranks)
        )
        finding = f"The algorithms do not all perform alike; the best mean rank belongs to {best}"
    return Friedman(ranks, statistic, p_value, f"{finding} ({figures}).")


def _obstacle(table: NDArray[np.float64]) -> str | None:
    instances, algorithms = table.shape
    if algorithms == 1:
        return "There is one algorithm, so there is nothing to compare."
    if instances == 0:
        return "The algorithms have no instance and seed in common, so they cannot be compared."
    if (table == table[:, :1]).all():
        return "All algorithms tie on every instance, so there is no difference to test."
    if algorithms == 2:
        return (
            "Friedman's test needs three algorithms; for two, the Wilcoxon test is the one to read."
        )
    if instances < _FEWEST_FOR_FRIEDMAN:
        return (
            f"With {counted(instances, 'instance')} there are too few for Friedman's test, "
            f"which needs {_FEWEST_FOR_FRIEDMAN}."
        )
    return None


def wilcoxon_pairs(
    means: ArrayLike, labels: Sequence[str], control: int | None = None
) -> list[Pair]:
    """Of all pairs, or of those with the `control`. Two-sided; a pair's ties are left out."""
    table = np.asarray(means, dtype=float).reshape(-1, len(labels))
    pairs = list(combinations(range(len(labels)), 2)) if len(table) else []
    if control is not None:
        pairs = [(control, sum(pair) - control) for pair in pairs if control in pair]
    gaps = [np.round(table[:, one] - table[:, other], DECIMALS) for one, other in pairs]
    raw = list(map(wilcoxon_p, gaps))
    least = holm([_least_p(int(np.count_nonzero(gap))) for gap in gaps])
    found = []
    for (one, other), gap, p_value, adjusted, lowest in zip(
        pairs, gaps, raw, holm(raw), least, strict=True
    ):
        first, second = labels[one], labels[other]
        wins, ties, losses = (int(side.sum()) for side in (gap < 0, gap == 0, gap > 0))
        p, corrected = (p_value, adjusted) if wins + losses else (None, None)
        sentence = _sentence((first, second), gap[gap != 0], adjusted, lowest)
        found.append(Pair(first, second, wins, ties, losses, p, corrected, sentence))
    return found


def futility(tests: int, instances: int) -> str | None:
    """Why none of so many Wilcoxon tests can succeed, if that is so."""
    if not tests or (least := min(tests * _least_p(instances), 1)) < LEVEL:
        return None
    needed = next(more for more in count(instances) if tests * _least_p(more) < LEVEL)
    return (
        f"This test cannot show a difference here. With {counted(instances, 'instance')} and "
        f"{counted(tests, 'pair')}, the least possible adjusted p is {least:.2g}, even for an "
        f"algorithm that wins on every one. It takes at least {needed} instances."
    )


def _least_p(instances: int) -> float:
    """When one side wins on all."""
    return min(2 * 0.5**instances, 1)


def wilcoxon_p(gaps: NDArray[np.float64]) -> float:
    return float(stats.wilcoxon(gaps[gaps != 0]).pvalue) if np.count_nonzero(gaps) > 1 else 1.0


def critical_difference(algorithms: int, instances: int) -> float:
    """Nemenyi's: mean ranks that lie further apart differ (Demšar 2006)."""
    quantile = stats.studentized_range.isf(LEVEL, algorithms, np.inf) / np.sqrt(2)
    return float(quantile * np.sqrt(algorithms * (algorithms + 1) / (6 * instances)))


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    return np.maximum.accumulate(scaled).clip(max=1)[np.argsort(order)].tolist()


def _sentence(
    names: tuple[str, str], gaps: NDArray[np.float64], adjusted: float, least: float
) -> str:
    both = " and ".join(names)
    if len(gaps) == 0:
        return f"{both} tie on every instance."
    if min(adjusted, least) >= LEVEL:
        score = f"{np.count_nonzero(gaps < 0)} to {np.count_nonzero(gaps > 0)}"
        return f"{' against '.join(names)} stands {score}: too few for this test to show anything."
    if adjusted >= LEVEL:
        return f"These runs do not show a difference between {both} (adjusted {spell_p(adjusted)})."
    better, worse = names if np.sign(gaps) @ stats.rankdata(abs(gaps)) < 0 else names[::-1]
    return f"{better} is better than {worse} (adjusted {spell_p(adjusted)})."


def spell_p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
