"""The report's tables."""

import re
from itertools import groupby
from statistics import fmean, stdev
from typing import Any

from gpu_fjsp.datasets.catalog import gap_percent
from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.labels import Labels, particulars
from gpu_fjsp.report.results import Results, best_and_mean, mean_of
from gpu_fjsp.report.significance import Friedman, Pair
from gpu_fjsp.report.tables.table import BOLD_NOTE, Column, Table
from gpu_fjsp.solving.result import ONLINE_FIELDS

_SIZE = Column("Size (n × m)")


def overview(comparison: Comparison, friedman: Friedman) -> Table:
    rows = []
    for index, label in enumerate(comparison.labels if comparison.ranked else ()):
        runs = comparison.runs_of(index)
        gaps = [
            gap_percent(shared.means[index], shared.instance.best_known)
            for shared in comparison.shared
            if comparison.alpha == 1
        ]
        rows.append(
            [
                label,
                len(runs),
                mean_of(comparison.rpd[:, index].tolist()),
                mean_of([gap for gap in gaps if gap is not None]),
                friedman.mean_ranks[index],
                mean_of(run.evaluations for run in runs),
                mean_of(run.seconds for run in runs),
                comparison.solved[index],
                mean_of(comparison.rdi[:, index].tolist()),
            ]
        )
    rows += [[label, 0, *[None] * 5, 0, None] for label in comparison.without_schedules]
    columns = [Column("Algorithm"), Column("Runs", "exact"), Column("Mean RPD", ".2f")]
    columns += [Column("Mean gap %", ".2f"), Column("Mean rank", ".2f")]
    columns += [Column("Evaluations", ".0f"), Column("Seconds", ".3f")]
    columns += [Column("Instances solved", "exact"), Column("Mean RDI", ".2f")]
    return Table(f"overview-{comparison.slug}", f"{comparison.title}: overview", columns, rows)


def rpd_by_instance(comparison: Comparison) -> Table:
    """Laid out like the paper's Table 3."""
    rows: list[list[Any]] = []
    for shared in comparison.shared:
        one = shared.instance
        deviations = shared.rpd(shared.means).tolist() if shared.best else [None] * len(shared.runs)
        rows.append([one.name, f"{one.jobs} × {one.machines}", shared.best, *deviations])
    if comparison.relative:
        rows.append(["Average", "", "", *comparison.rpd.mean(axis=0).tolist()])
    return _of_deviations(comparison, "RPD", rows, has_means=bool(comparison.relative))


def rdi_by_instance(comparison: Comparison) -> Table:
    rows: list[list[Any]] = [
        [one.instance.name, f"{one.instance.jobs} × {one.instance.machines}", one.best, *own]
        for one, own in zip(comparison.shared, comparison.rdi.tolist(), strict=True)
    ]
    if rows:
        rows.append(["Average", "", "", *comparison.rdi.mean(axis=0).tolist()])
    return _of_deviations(comparison, "RDI", rows, has_means=True)


def _of_deviations(
    comparison: Comparison, index: str, rows: list[list[Any]], has_means: bool
) -> Table:
    """With the lowest of each row in bold."""
    bold = {
        (number, place)
        for number, row in enumerate(rows)
        for place in range(3, len(row))
        if len(row) > 4 and row[place] is not None and row[place] == min(row[3:])
    }
    columns = [
        Column("Instance"),
        _SIZE,
        Column("Best found", "exact" if comparison.alpha == 1 else ".2f"),
    ]
    columns += [Column(label, ".2f") for label in comparison.labels]
    title = f"{comparison.title}: {index} of the mean over seeds"
    name = f"{index.lower()}-{comparison.slug}"
    return Table(name, title, columns, rows, bold, has_means=has_means, notes=[BOLD_NOTE])


def details(comparison: Comparison) -> Table:
    """All finished runs, shared or not. Only the RPD is restricted to the shared ones."""
    digests = (shared.instance.digest for shared in comparison.relative)
    rpd = dict(zip(digests, comparison.rpd.tolist(), strict=True))
    rows = []
    for one in comparison.instances:
        best_known = one.best_known if comparison.alpha == 1 else None
        for index, runs in enumerate(comparison.runs_on(one)):
            if values := [run.objective for run in runs.values()]:
                best, mean = best_and_mean(runs.values())
                spread = stdev(values) if len(values) > 1 else None
                row: list[Any] = [
                    one.name,
                    f"{one.jobs} × {one.machines}",
                    comparison.labels[index],
                    None if any(run.is_summary for run in runs.values()) else len(values),
                ]
                row += [
                    best,
                    mean,
                    spread,
                    mean_of(run.seconds for run in runs.values()),
                    best_known,
                ]
                row += [
                    None if own is None else gap_percent(own, best_known) for own in (best, mean)
                ]
                rows.append([*row, rpd[one.digest][index] if one.digest in rpd else None])
    columns = [Column("Instance"), _SIZE, Column("Algorithm"), Column("Runs", "exact")]
    columns += [Column("Best", "exact" if comparison.alpha == 1 else ".2f"), Column("Mean", ".2f")]
    columns += [Column("Std. dev.", ".2f"), Column("Seconds", ".3f"), Column("Best known", "exact")]
    columns += [Column(title, ".2f") for title in ("Best gap %", "Mean gap %", "RPD")]
    title = f"{comparison.title}: each instance and algorithm"
    return Table(f"details-{comparison.slug}", title, columns, rows, keys=3)


def online(comparison: Comparison) -> Table:
    """What it costs not to know the future."""
    rows = []
    for one in comparison.instances:
        for label, runs in zip(comparison.labels, comparison.runs_on(one), strict=True):
            if runs:
                mean = fmean(run.objective for run in runs.values())
                replannings, moved, hindsight = (
                    fmean(run.details[field] for run in runs.values()) for field in ONLINE_FIELDS
                )
                excess = gap_percent(mean, hindsight or None)
                rows.append(
                    [one.name, label, len(runs), mean, hindsight, excess, replannings, moved]
                )
    columns = [Column("Instance"), Column("Algorithm"), Column("Runs", "exact")]
    columns += [Column(title, ".2f") for title in ("Online", "With all known", "Excess %")]
    columns += [Column(title, ".1f") for title in ("Replannings", "Operations moved")]
    title = f"{comparison.title}: against the run that knew everything"
    return Table(f"hindsight-{comparison.slug}", title, columns, rows, keys=2)


def pairwise(comparison: Comparison, pairs: list[Pair], indicator: str = "") -> Table:
    columns = [Column("First"), Column("Second")]
    columns += [Column(title, "exact") for title in ("Wins", "Ties", "Losses")]
    columns += [Column("p", ".3g"), Column("p (Holm)", ".3g")]
    title = f"{comparison.title}: Wilcoxon signed-rank tests" + f" of {indicator}" * bool(indicator)
    name = "-".join(["wilcoxon", *re.findall("[a-z]+", indicator.lower()), comparison.slug])
    return Table(name, title, columns, [list(pair[:-1]) for pair in pairs], keys=2)


def missing(results: Results, labels: Labels) -> Table:
    rows = []
    for (setting, digest), seeds in results.missing.items():
        for cause in dict.fromkeys(seeds.values()):
            spans = _spans(sorted(seed for seed, own in seeds.items() if own == cause))
            goal = (
                str(setting.goal)
                if setting.alpha is None or setting.goal.uncertainty
                else setting.alpha
            )
            status = f"failed: {cause}" if cause else "not run"
            rows.append([results.instances[digest].name, labels[setting], goal, spans, status])
    columns = [
        Column("Instance"),
        Column("Algorithm"),
        Column("α", "g"),
        Column("Seeds"),
        Column("Status"),
    ]
    return Table("missing", "Runs that were asked for and are missing", columns, rows, keys=2)


def settings(labels: Labels) -> Table:
    rows = {label: [label, *particulars(setting).values()] for setting, label in labels.items()}
    titles = ("Algorithm", "Changed parameters", "Budget", "Timed on", "Product", "Own code")
    return Table("settings", "Settings", list(map(Column, titles)), list(rows.values()))


def _spans(seeds: list[int]) -> str:
    """0, 1, 2, 5 as "0–2, 5"."""
    groups = (
        [seed for _, seed in group] for _, group in groupby(enumerate(seeds), lambda p: p[1] - p[0])
    )
    return ", ".join(f"{span[0]}–{span[-1]}" if len(span) > 1 else str(span[0]) for span in groups)
