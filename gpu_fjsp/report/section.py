"""The report's section on the settings that sought one objective."""

from operator import attrgetter

from gpu_fjsp.report import caveats, significance
from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.figures.deviations import plots as deviation_plots
from gpu_fjsp.report.figures.plots import Styles
from gpu_fjsp.report.figures.ranks import rank_plot
from gpu_fjsp.report.figures.sweeps import sweep_plots
from gpu_fjsp.report.tables import effects, summaries
from gpu_fjsp.report.tables.paper import paper_table
from gpu_fjsp.report.timing import Timing
from gpu_fjsp.runs.target import Target


class Section:
    """`whole` has every setting of the study, also those that ran on fewer instances."""

    def __init__(
        self,
        comparison: Comparison,
        whole: Comparison,
        styles: Styles,
        control: str | None,
        target: Target | None,
    ) -> None:
        self.comparison = comparison
        self.caveats = caveats.of_comparison(comparison)
        means, labels = comparison.scores(attrgetter("means")), comparison.labels
        self.friedman = significance.friedman(means, labels)
        self.pairs = significance.wilcoxon_pairs(means, labels)
        self.is_control_chosen = control in labels
        ranks = self.friedman.mean_ranks or [0]
        place = labels.index(control) if control in labels else ranks.index(min(ranks))
        deviations = effects.deviation_scores(comparison)
        self.control_pairs = significance.wilcoxon_pairs(deviations, labels, place)
        timing = Timing(comparison, target)
        self.target = timing.target_in_words
        self.tables = {
            "overview": summaries.overview(comparison, self.friedman),
            "rpd": summaries.rpd_by_instance(comparison),
            "rdi": summaries.rdi_by_instance(comparison),
            "pairwise": summaries.pairwise(comparison, self.pairs),
            "control": effects.against_control(comparison, place, self.control_pairs),
            "intervals": effects.intervals(comparison),
            "times": timing.table(),
            "details": summaries.details(comparison),
        }
        if comparison.side is None:
            self.tables["results"] = paper_table(whole)
        if comparison.is_online:
            self.tables["online"] = summaries.online(comparison)
        self._add_notes()
        self.plots = [
            *deviation_plots(comparison, styles),
            *timing.plots(styles),
            *sweep_plots(comparison, styles),
        ]
        if self.friedman.p_value is not None:
            self.plots.append(rank_plot(comparison, self.friedman.mean_ranks))

    def _add_notes(self) -> None:
        comparison = self.comparison
        notes = [*caveats.of_instances(comparison), *caveats.of_overspending(comparison)]
        for name in self.tables.keys() & {"overview", "results", "rpd", "rdi", "control"}:
            self.tables[name].notes += notes
        for name, pairs in (("pairwise", self.pairs), ("control", self.control_pairs)):
            if reason := significance.futility(len(pairs), len(comparison.ranked)):
                self.tables[name].notes.append(reason)
