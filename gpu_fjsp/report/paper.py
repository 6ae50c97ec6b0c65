"""The field's usual table: each instance with its best known value, and then the best, the mean
and the time of each algorithm."""

from dataclasses import dataclass, field
from itertools import product
from statistics import fmean
from typing import Any

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.results import mean_of
from gpu_fjsp.report.table import Column, Table, latex_row, latex_text

_LEADING = 2
_PARTS = ("Best", "Mean", "Time")

# A float must fit a page of a two-column paper, and LaTeX holds only so many of them back.
_MOST_ALGORITHMS = 3
_MOST_ROWS = 45
_MOST_WAITING_FLOATS = 15


@dataclass
class PaperTable(Table):
    algorithms: list[str] = field(default_factory=list)

    def latex(self) -> str:
        """As `table*` floats, for the package booktabs."""
        cells, lines = self.cells(), []
        parts = product(
            range(0, len(self.algorithms), _MOST_ALGORITHMS), range(0, len(cells), _MOST_ROWS)
        )
        for number, (first, top) in enumerate(parts, 1):
            caption = self.title + ", continued" * (number > 1)
            lines += self._float(caption, first, cells[top : top + _MOST_ROWS])
            lines += [r"\clearpage"] * (number % _MOST_WAITING_FLOATS == 0)
        return "\n".join([*lines, ""])

    def _float(self, caption: str, first: int, rows: list[list[tuple[str, bool]]]) -> list[str]:
        labels, width = self.algorithms[first : first + _MOST_ALGORITHMS], len(_PARTS)
        own = slice(_LEADING + width * first, _LEADING + width * (first + len(labels)))
        heads = (
            rf"\multicolumn{{{width}}}{{c}}{{\parbox[b]{{27mm}}{{\centering {latex_text(one)}}}}}"
            for one in labels
        )
        starts = range(_LEADING + 1, _LEADING + width * len(labels), width)
        return [
            r"\begin{table*}[tp]\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{latex_text(caption)}}}",
            rf"\begin{{tabular}}{{lr{'r' * width * len(labels)}}}\toprule",
            " & ".join(["", "", *heads]) + r" \\",
            "".join(rf"\cmidrule(lr){{{start}-{start + width - 1}}}" for start in starts),
            " & ".join(["Instance", "Best known", *_PARTS * len(labels)]) + r" \\ \midrule",
            *(latex_row(row[:_LEADING] + row[own]) for row in rows),
            r"\bottomrule\end{tabular}\end{table*}",
        ]


def paper_table(comparison: Comparison) -> PaperTable:
    """With all finished runs. The lowest best and the lowest mean of a row are bold."""
    rows, bold = [], set()
    for number, instance in enumerate(comparison.instances):
        row: list[Any] = [instance.name, instance.best_known if comparison.alpha == 1 else None]
        for runs in comparison.runs_on(instance):
            values = [run.objective for run in runs.values()]
            seconds = mean_of(run.seconds for run in runs.values())
            row += [min(values), fmean(values), seconds] if values else [None] * len(_PARTS)
        for part in (0, 1):
            places = range(_LEADING + part, len(row), len(_PARTS))
            known = {place: row[place] for place in places if row[place] is not None}
            if len(known) > 1:
                bold |= {(number, at) for at, one in known.items() if one == min(known.values())}
        rows.append(row)

    styles = "exact" if comparison.alpha == 1 else ".2f", ".2f", ".2f"
    columns = [Column("Instance"), Column("Best known", "exact")]
    for label in comparison.labels:
        columns += map(Column, (f"{label}: {part.lower()}" for part in _PARTS), styles)
    title = f"{comparison.title}: best and mean over the runs, and mean seconds"
    return PaperTable(f"results-{comparison.slug}", title, columns, rows, bold, comparison.labels)
