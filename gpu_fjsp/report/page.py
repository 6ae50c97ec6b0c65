"""The whole report: a folder of tables and figures, and one page that holds them all."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from gpu_fjsp.campaign.store.schema import FILE_NAME
from gpu_fjsp.errors import InputError, warn
from gpu_fjsp.formats.files import make_folder, require_writable, write_atomically
from gpu_fjsp.report import figures, significance, tables
from gpu_fjsp.report.comparison import Comparison, compare
from gpu_fjsp.report.fronts.section import FrontSection
from gpu_fjsp.report.gantt.chart import Chart, chart_of
from gpu_fjsp.report.html import render_html
from gpu_fjsp.report.results import load
from gpu_fjsp.report.table import Table, latex_document
from gpu_fjsp.version import VERSION

Folder = str | os.PathLike[str]

_OUR_FILE = re.compile(r"([\w-]+-(alpha|goal)-[\w-]+|missing|settings)\.(csv|md|tex|png|pdf|html)")


@dataclass
class Section:
    comparison: Comparison
    friedman: significance.Friedman
    pairs: list[significance.Pair]
    tables: dict[str, Table]
    plots: list[figures.Plot]


def write_report(campaigns: Folder | Iterable[Folder], out: Folder | None = None) -> Path:
    """Make the tables, figures and page of a report. Returns the page's path.

    Args:
        campaigns: One folder that `bench` wrote, or several.
        out: The report's folder; by default `report` in the first campaign's.
    """
    folders = (
        [Path(campaigns)]
        if isinstance(campaigns, str | os.PathLike)
        else list(map(Path, campaigns))
    )
    if not folders:
        raise InputError("name at least one campaign")
    results = load(folders)
    home = folders[0].parent if folders[0].name == FILE_NAME else folders[0]
    folder = home / "report" if out is None else Path(out)
    make_folder(folder)
    require_writable(page := folder / "index.html", (".html",))

    comparisons = compare(results)
    labels = list(dict.fromkeys(label for comparison in comparisons for label in comparison.labels))
    sections = [_section(one, figures.styles_of(one, labels)) for one in comparisons]
    missing, settings = tables.missing(results), tables.settings(results)
    if missing_runs := sum(map(len, results.missing.values())):
        warn(f"the campaign is unfinished: the report names the {missing_runs:,} missing runs")

    all_tables = [table for section in sections for table in section.tables.values()]
    plots = [plot for section in sections for plot in section.plots]
    pages = (page for one in sections if isinstance(one, FrontSection) for page in one.pages())
    _write_files(folder, [*all_tables, settings, missing], plots, pages)
    content = render_html(
        "report.html",
        title="Report on " + ", ".join(one.resolve().name for one in folders),
        sections=sections,
        results=results,
        missing=missing,
        missing_runs=missing_runs,
        settings=settings,
        charts=[chart for comparison in comparisons for chart in _best_charts(comparison)],
        version=VERSION,
    )
    write_atomically(page, content)
    return page


def _section(comparison: Comparison, styles: figures.Styles) -> Section | FrontSection:
    if comparison.goal.pareto:
        return FrontSection(comparison, styles)
    means = [shared.means for shared in comparison.shared]
    friedman = significance.friedman(means, comparison.labels)
    pairs = significance.wilcoxon_pairs(means, comparison.labels)
    own_tables = {
        "overview": tables.overview(comparison, friedman),
        "rpd": tables.rpd_by_instance(comparison),
        "pairwise": tables.pairwise(comparison, pairs),
        "details": tables.details(comparison),
    }
    if comparison.is_online:
        own_tables["online"] = tables.online(comparison)
    return Section(comparison, friedman, pairs, own_tables, list(figures.plots(comparison, styles)))


def _best_charts(comparison: Comparison) -> Iterator[Chart]:
    goal = (
        comparison.title
        if comparison.alpha is None or comparison.is_online
        else f"α = {comparison.alpha:g}"
    )
    for instance in () if comparison.goal.pareto else comparison.instances:
        labelled = zip(comparison.labels, comparison.runs_on(instance), strict=True)
        candidates = ((label, run) for label, runs in labelled for run in runs.values())
        label, run = min(candidates, key=lambda candidate: candidate[1].objective)
        yield chart_of(run.schedule(), f"{instance.name}, {goal}, {label}, seed {run.seed}")


def _write_files(
    folder: Path,
    all_tables: list[Table],
    plots: list[figures.Plot],
    pages: Iterable[tuple[str, str]],
) -> None:
    filled = [table for table in all_tables if table.rows]
    files: dict[str, str | bytes] = {"tables/tables.tex": latex_document(filled)}
    for table in filled:
        stem = f"tables/{table.name}"
        files |= {
            f"{stem}.csv": table.csv(),
            f"{stem}.md": table.markdown(),
            f"{stem}.tex": table.latex(),
        }
    for plot in plots:
        files |= {f"figures/{plot.name}.png": plot.png, f"figures/{plot.name}.pdf": plot.pdf}
    for part in ("tables", "figures", "fronts"):
        for old in (folder / part).glob("*"):  # an earlier report's figures must not pass for these
            if _OUR_FILE.fullmatch(old.name) and f"{part}/{old.name}" not in files:
                old.unlink()
    for name, content in chain(files.items(), pages):
        make_folder((folder / name).parent)
        write_atomically(folder / name, content)
