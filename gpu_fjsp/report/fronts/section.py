"""The report's section on the settings that sought one kind of front."""

from collections.abc import Callable, Iterator
from statistics import fmean
from typing import NamedTuple

import numpy as np

from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.model.schedule import Point
from gpu_fjsp.report import caveats, significance
from gpu_fjsp.report.comparison import Comparison, SharedInstance
from gpu_fjsp.report.figures.plots import Styles
from gpu_fjsp.report.fronts.figures import front_plots
from gpu_fjsp.report.fronts.indicators import REFERENCE, Indicators
from gpu_fjsp.report.gantt.files import front_page
from gpu_fjsp.report.results import mean_of
from gpu_fjsp.report.tables import summaries
from gpu_fjsp.report.tables.table import Column, Table

MOST_PLOTTED = 12
"""Of the instances. Each has a page of its own too."""


class Test(NamedTuple):
    indicator: str
    friedman: significance.Friedman
    pairs: list[significance.Pair]
    table: Table


class FrontSection:
    reference = REFERENCE

    def __init__(self, comparison: Comparison, styles: Styles) -> None:
        self.comparison = comparison
        self.caveats = caveats.of_comparison(comparison)
        of = {one.instance: Indicators(one) for one in comparison.ranked}
        self._all = [of[shared.instance] for shared in comparison.shared]
        self.tests = [
            self._test("hypervolume", lambda one: -_means(of[one.instance].hypervolume)),
            self._test("IGD+", lambda one: _means(of[one.instance].igd_plus)),
        ]
        self.tables = {
            "overview": self._overview(),
            "details": self._details(),
            "references": self._references(),
            **{test.indicator: test.table for test in self.tests},
        }
        self.plots = [
            plot
            for number, one in enumerate(self._all[:MOST_PLOTTED], 1)
            for plot in front_plots(comparison, one, number, styles)
        ]
        self.links = {
            f"fronts/front-{number}-{comparison.slug}.html": one.shared.instance.name
            for number, one in enumerate(self._all, 1)
        }

    def pages(self) -> Iterator[tuple[str, str]]:
        """For each instance, the points that no run dominates, each with its schedule."""
        pareto = self.comparison.goal.pareto
        for (link, name), one in zip(self.links.items(), self._all, strict=True):
            wanted = set(map(tuple, one.joint_front))
            points: dict[tuple, Point] = {}
            for run in (run for runs in one.shared.runs for run in runs):
                if own := wanted & set(map(tuple, run.front)):
                    pairs = zip(map(tuple, run.front), run.points(), strict=True)
                    points |= {values: point for values, point in pairs if values in own}
                    wanted -= own
            yield link, front_page([points[values] for values in sorted(points)], pareto, name)

    def _test(self, indicator: str, loss: Callable[[SharedInstance], np.ndarray]) -> Test:
        labels, losses = self.comparison.labels, self.comparison.scores(loss)
        pairs = significance.wilcoxon_pairs(losses, labels)
        table = summaries.pairwise(self.comparison, pairs, indicator)
        return Test(indicator, significance.friedman(losses, labels), pairs, table)

    def _overview(self) -> Table:
        rows = []
        for index, label in enumerate(self.comparison.labels if self._all else ()):
            runs = [run for one in self._all for run in one.shared.runs[index]]
            rows.append(
                [
                    label,
                    len(runs),
                    fmean(one.hypervolume[index].mean() for one in self._all),
                    fmean(one.igd_plus[index].mean() for one in self._all),
                    fmean(len(run.front) for run in runs),
                    mean_of(run.evaluations for run in runs),
                    mean_of(run.seconds for run in runs),
                    self.comparison.solved[index],
                ]
            )
        columns = [Column("Algorithm"), Column("Runs", "exact"), Column("Hypervolume", ".4f")]
        columns += [Column("IGD+", ".4f"), Column("Points", ".1f")]
        columns += [Column("Evaluations", ".0f"), Column("Seconds", ".3f")]
        columns += [Column("Instances solved", "exact")]
        return self._table("overview", "overview", columns, rows)

    def _details(self) -> Table:
        rows = [
            [
                one.shared.instance.name,
                label,
                len(runs),
                *_mean_and_spread(one.hypervolume[index]),
                *_mean_and_spread(one.igd_plus[index]),
                fmean(len(run.front) for run in runs),
            ]
            for one in self._all
            for index, (label, runs) in enumerate(
                zip(self.comparison.labels, one.shared.runs, strict=True)
            )
        ]
        columns = [Column("Instance"), Column("Algorithm"), Column("Runs", "exact")]
        titles = "Hypervolume", "Hypervolume std. dev.", "IGD+", "IGD+ std. dev."
        columns += [*(Column(title, ".4f") for title in titles), Column("Points", ".1f")]
        return self._table("details", "each instance and algorithm", columns, rows, keys=2)

    def _references(self) -> Table:
        rows = [
            [one.shared.instance.name, *one.reference_point.tolist(), len(one.joint_front)]
            for one in self._all
        ]
        measures = (Column(name, "exact") for name in self.comparison.goal.pareto)
        columns = [Column("Instance"), *measures, Column("Points of the joint front", "exact")]
        subject = f"the reference point, {spell(REFERENCE)} in each scaled measure"
        return self._table("reference-points", subject, columns, rows)

    def _table(
        self, name: str, subject: str, columns: list[Column], rows: list, keys: int = 1
    ) -> Table:
        slug, title = self.comparison.slug, self.comparison.title
        return Table(f"{name}-{slug}", f"{title}: {subject}", columns, rows, keys=keys)


def _means(by_setting: list[np.ndarray]) -> np.ndarray:
    return np.array([values.mean() if len(values) else np.nan for values in by_setting])


def _mean_and_spread(values: np.ndarray) -> tuple[float, float | None]:
    return float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else None
