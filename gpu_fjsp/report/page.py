"""The whole report: a folder of tables and figures, and one page that holds them all."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path

from gpu_fjsp.campaign.store.schema import FILE_NAME
from gpu_fjsp.devices.libraries import installed
from gpu_fjsp.errors import InputError, warn
from gpu_fjsp.formats.files import make_folder, require_writable, write_atomically
from gpu_fjsp.report import caveats
from gpu_fjsp.report.comparison import Comparison, Study, compare, study_of
from gpu_fjsp.report.figures.plots import Plot, styles_of
from gpu_fjsp.report.fronts.section import FrontSection
from gpu_fjsp.report.gantt.chart import Chart, chart_of
from gpu_fjsp.report.html import render_html
from gpu_fjsp.report.labels import Labels, chosen_labels, label_settings, meant
from gpu_fjsp.report.results import Results, load
from gpu_fjsp.report.section import Section
from gpu_fjsp.report.significance import futility
from gpu_fjsp.report.tables import latex, summaries
from gpu_fjsp.report.tables.table import Table
from gpu_fjsp.runs.target import Target
from gpu_fjsp.version import VERSION

Folder = str | os.PathLike[str]

_LIBRARIES = "scipy", "moocore", "matplotlib"
_OUR_FILE = re.compile(r"([\w-]+-(alpha|goal)-[\w-]+|missing|settings)\.(csv|md|tex|png|pdf|html)")


def write_report(
    campaigns: Folder | Iterable[Folder],
    out: Folder | None = None,
    *,
    algorithms: Iterable[str] = (),
    rename: Mapping[str, str] | None = None,
    control: str | None = None,
    target: float | str | None = None,
) -> Path:
    """Make the tables, figures and page of a report. Returns the page's path.

    Args:
        campaigns: One folder that `bench` wrote, or several.
        out: The report's folder; by default `report` in the first campaign's.
        algorithms: The labels to show, in this order; by default all. An algorithm's or a sweep's
            name stands for all its settings.
        rename: New names, by label.
        control: The label that is tested against all others; by default that of the best rank.
        target: For the times to target: a value, or a gap such as "1%".
    """
    folders = (
        [Path(campaigns)]
        if isinstance(campaigns, str | os.PathLike)
        else list(map(Path, campaigns))
    )
    if not folders:
        raise InputError("name at least one campaign")
    checked_target = None if target is None else Target.of(target)
    results = load(folders)
    own_labels = label_settings(list(results.runs))
    wanted = [algorithms] if isinstance(algorithms, str) else algorithms
    labels = chosen_labels(own_labels, wanted, rename or {})
    if control is not None and control not in labels.values():
        control = labels[meant(control, {one: own_labels[one] for one in labels})[0]]
    results.missing = {key: seeds for key, seeds in results.missing.items() if key[0] in labels}
    home = folders[0].parent if folders[0].name == FILE_NAME else folders[0]
    folder = home / "report" if out is None else Path(out)
    make_folder(folder)
    require_writable(page := folder / "index.html", (".html",))

    comparisons = compare(results, labels)
    sections: list[Section | FrontSection] = []
    names = list(dict.fromkeys(label for comparison in comparisons for label in comparison.labels))
    wholes = _wholes(results, labels)
    for one in comparisons:
        styles = styles_of(one, names)
        is_of_fronts = bool(one.goal.pareto)
        sections.append(
            FrontSection(one, styles)
            if is_of_fronts
            else Section(one, wholes[one.study], styles, control, checked_target)
        )
    missing, settings = summaries.missing(results, labels), summaries.settings(labels)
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
        charts=[chart for whole in wholes.values() for chart in _best_charts(whole)],
        version=VERSION,
        libraries={name: installed(name) for name in _LIBRARIES},
        caveats=list(caveats.of_imports(results, labels)),
        futility=futility,
    )
    write_atomically(page, content)
    return page


def _wholes(results: Results, labels: Labels) -> dict[Study, Comparison]:
    """For each study, all its settings together."""
    studies: dict[Study, Labels] = defaultdict(dict)
    for setting in (one for one in labels if any(results.runs[one].values())):
        studies[study_of(setting)][setting] = labels[setting]
    return {study: Comparison(results, study, own) for study, own in studies.items()}


def _best_charts(comparison: Comparison) -> Iterator[Chart]:
    goal = (
        comparison.title
        if comparison.alpha is None or comparison.is_online
        else f"α = {comparison.alpha:g}"
    )
    for instance in () if comparison.goal.pareto else comparison.instances:
        labelled = zip(comparison.labels, comparison.runs_on(instance), strict=True)
        candidates = [
            (label, run) for label, runs in labelled for run in runs.values() if run.is_checked
        ]
        if candidates:
            label, run = min(candidates, key=lambda candidate: candidate[1].objective)
            yield chart_of(run.schedule(), f"{instance.name}, {goal}, {label}, seed {run.seed}")


def _write_files(
    folder: Path,
    all_tables: list[Table],
    plots: list[Plot],
    pages: Iterable[tuple[str, str]],
) -> None:
    filled = [table for table in all_tables if table.rows]
    files: dict[str, str | bytes] = {
        "tables/tables.tex": latex.document(one.name for one in filled)
    }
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
