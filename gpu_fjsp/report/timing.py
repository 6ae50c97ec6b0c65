"""Results against time: convergence, the time to a target, and the time to a run's best."""

from collections.abc import Iterator
from statistics import median

import numpy as np
from matplotlib.axes import Axes

from gpu_fjsp.report.comparison import Comparison, SharedInstance
from gpu_fjsp.report.figures.deviations import descent_caption, draw_descent, logarithmic_x
from gpu_fjsp.report.figures.plots import Legend, Plot, Styles, plotted
from gpu_fjsp.report.results import mean_of, sampled
from gpu_fjsp.report.tables.table import Column, Table
from gpu_fjsp.runs.target import Target

_DEFAULT_TARGET = "1%"
_MOMENTS = 100
_SHORTEST_SECONDS = 1e-6


class Timing:
    """Of the settings whose runs all have a trace. Imported runs and those of 1.0.0 have none."""

    def __init__(self, comparison: Comparison, target: Target | None) -> None:
        self._comparison = comparison
        self._traced = [
            index
            for index in range(len(comparison.settings))
            if (runs := comparison.runs_of(index)) and all(len(run.trace) for run in runs)
        ]
        if not comparison.has_curves:
            self._traced = []
        own = {setting.term("target") for setting in comparison.settings} - {None}
        self._target = target or Target.of(own.pop() if len(own) == 1 else _DEFAULT_TARGET)

    @property
    def target_in_words(self) -> str:
        if not self._target.is_gap:
            return f"the value {self._target}"
        known = [self._best_known(shared) is not None for shared in self._comparison.shared]
        if any(known) and not all(known):
            return f"{self._target} above the best known value, or else above the best found"
        return f"{self._target} above the best {'known' if any(known) else 'found'} value"

    def table(self) -> Table:
        comparison, rows = self._comparison, []
        for shared in comparison.shared:
            target = self._target_on(shared)
            for index in self._traced:
                runs = shared.runs[index]
                to_target = [run.seconds_to(target) for run in runs]
                usual = median(to_target)
                rows.append(
                    [
                        shared.instance.name,
                        comparison.labels[index],
                        len(runs),
                        mean_of(run.seconds_to(run.objective) for run in runs),
                        target,
                        int(np.isfinite(to_target).sum()),
                        usual if np.isfinite(usual) else None,
                    ]
                )
        columns = [Column("Instance"), Column("Algorithm"), Column("Runs", "exact")]
        columns += [Column("Mean seconds to best", ".3g"), Column("Target", ".2f")]
        columns += [Column("Runs at target", "exact"), Column("Median seconds to target", ".3g")]
        return Table(
            f"times-{comparison.slug}", f"{comparison.title}: times", columns, rows, keys=2
        )

    def plots(self, styles: Styles) -> Iterator[Plot]:
        comparison = self._comparison
        if self._traced:
            caption = descent_caption(comparison, "time")
            yield plotted("convergence-in-time", caption, self._convergence, comparison, styles)
            caption = f"The runs that have reached the target: {self.target_in_words}."
            yield plotted("time-to-target", caption, self._to_target, comparison, styles)

    @property
    def _clock(self) -> str:
        is_shared = bool(self._comparison.batched_labels)
        return (
            "Seconds (a run's share of its batch's wall time)"
            if is_shared
            else "Seconds (wall time)"
        )

    def _span(self, index: int) -> tuple[float, float]:
        """From its first schedule to the end of its longest run."""
        runs = self._comparison.runs_of(index)
        first = max(min(run.trace[0, 0] for run in runs), _SHORTEST_SECONDS)
        return first, max(first, *(max(run.seconds or 0, run.trace[-1, 0]) for run in runs))

    def _target_on(self, shared: SharedInstance) -> float:
        return float(self._target.value(self._best_known(shared) or shared.best) or 0)

    def _best_known(self, shared: SharedInstance) -> float | None:
        return shared.instance.best_known if self._comparison.alpha == 1 else None

    def _convergence(self, axes: Axes, comparison: Comparison, styles: Styles) -> Legend:
        legend = {}
        for index in self._traced:
            moments = np.geomspace(*self._span(index), _MOMENTS)
            legend[index] = draw_descent(
                axes,
                comparison,
                index,
                moments,
                lambda run, moments=moments: sampled(run.trace, moments),  # type: ignore[misc]
                styles[index],
            )
        axes.set(xlabel=self._clock, ylim=(0, None))
        logarithmic_x(axes, "{x:g}")
        return legend

    def _to_target(self, axes: Axes, comparison: Comparison, styles: Styles) -> Legend:
        legend: Legend = {}
        for index in self._traced:
            times = np.sort(
                [
                    run.seconds_to(self._target_on(shared))
                    for shared in comparison.shared
                    for run in shared.runs[index]
                ]
            )
            first, last = self._span(index)
            moments = np.array([first, *times[np.isfinite(times)].clip(min=first), last])
            shares = 100 * np.searchsorted(times, moments, side="right") / len(times)
            curve = styles[index].curve(len(moments))
            (legend[index],) = axes.step(moments, shares, where="post", **curve)
        axes.set_title(f"{axes.get_title()}\nTarget: {self.target_in_words}")
        axes.set(xlabel=self._clock, ylabel="Runs at the target (%)", ylim=(-2, 102))
        logarithmic_x(axes, "{x:g}")
        return legend
