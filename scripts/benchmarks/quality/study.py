"""The experiment of Azzouz, Ennigrou and Ben Said (2016), with our algorithms beside theirs.

It resumes where it stopped, writes OUT/report, and prints the tables of docs/research/study.md.
"""

import logging
from pathlib import Path
from statistics import fmean

import click

import gpu_fjsp as fjsp
from gpu_fjsp.report import significance
from gpu_fjsp.report.comparison import Comparison, compare
from gpu_fjsp.report.figures.deviations import grouped_rpd
from gpu_fjsp.report.labels import label_settings
from gpu_fjsp.report.results import Results, load
from gpu_fjsp.report.tables import summaries
from gpu_fjsp.report.tables.table import Column, Table
from gpu_fjsp.runs.settings import PAPER_EVALUATIONS

ALGORITHMS = ["ga", "vns", "ts", "ais", "pso", "memetic"]
WORKS = [("sdst-hudata", [1]), ("classes", [0.25, 0.5, 0.75])]
TABLE_3 = {"ga": 1.40, "vns": 3.12, "ts": 4.15}
FIGURES_5_TO_7 = ("ga", "vns", "ais", "pso")


def among(results: Results, algorithms: tuple[str, ...]) -> list[Comparison]:
    """RPD is relative to the best of those compared, so the paper's field is compared alone."""
    runs = {
        setting: own for setting, own in results.runs.items() if setting.algorithm in algorithms
    }
    return compare(results, label_settings(list(runs)))


def table_3(comparison: Comparison) -> Table:
    ours, lowest = comparison.rpd.mean(axis=0), comparison.rpd.min(axis=1)
    rows = [
        [label, TABLE_3[label], ours[index], int((comparison.rpd[:, index] == lowest).sum())]
        for index, label in enumerate(comparison.labels)
    ]
    columns = [Column("Algorithm"), Column("The paper", ".2f"), Column("Here", ".2f")]
    return Table(
        "", "Mean RPD on SDST-HUdata", [*columns, Column("Instances won or tied", ".0f")], rows
    )


def by_class(comparisons: list[Comparison]) -> Table:
    rows = []
    for comparison in comparisons:
        classes, means = grouped_rpd(comparison, comparison.classes())
        for label, row in zip(comparison.labels, means.tolist(), strict=True):
            rows.append([comparison.alpha, label, *row, fmean(row)])
    columns = [
        Column("α", "g"),
        Column("Algorithm"),
        *(Column(name, ".2f") for name in [*classes, "All"]),
    ]
    return Table("", "Mean RPD by class", columns, rows)


def show(table: Table) -> None:
    print(f"{table.title}\n\n{table.markdown()}")


@click.command(help=__doc__)
@click.option("--out", type=Path, default="study")
@click.option("--seeds", default=10)
@click.option("--device", default="auto")
def main(out: Path, seeds: int, device: str) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("gpu_fjsp").setLevel(logging.INFO)
    for instances, alphas in WORKS:
        shared = {"alphas": alphas, "seeds": seeds, "out": out, "device": device}
        for algorithms, evaluations in ((ALGORITHMS, PAPER_EVALUATIONS), (["memetic"], None)):
            if failures := fjsp.bench(
                instances, algorithms, evaluations=evaluations, **shared
            ).failures:
                raise SystemExit(f"a run failed: {failures[0]}")
    print(f"The report is {fjsp.write_report(out)}\n")

    results = load([out])
    makespan, *_ = among(results, tuple(TABLE_3))
    show(table_3(makespan))
    show(by_class([makespan]))
    show(by_class(among(results, FIGURES_5_TO_7)[1:]))
    for comparison in compare(results, label_settings(list(results.runs))):
        means = [shared.means for shared in comparison.shared]
        show(summaries.overview(comparison, significance.friedman(means, comparison.labels)))
        pairs = significance.wilcoxon_pairs(means, comparison.labels)
        print(*(pair.sentence for pair in pairs if pair.first == "ga"), "", sep="\n")
