"""What the author of a spreadsheet is told: notes on what was assumed, and problems."""

from collections import Counter

from gpu_fjsp.formats.problems import Problems
from gpu_fjsp.formats.sheets.cells.sheet import Row, Sheet

NO_POWER = "no power is read"
_MOST_ALIKE_NOTES = 5


class Remarks(Problems):
    def __init__(self) -> None:
        super().__init__()
        self.notes: dict[str, None] = {}
        self._alike_notes: Counter[str] = Counter()

    def note(
        self, sheet: Sheet, row: Row | None, column: int | None, text: str, kind: str = ""
    ) -> None:
        """Of notes of one `kind`, only the first few are kept."""
        if self._alike_notes[kind] >= _MOST_ALIKE_NOTES:
            return
        place = sheet.place if row is None else sheet.where(row, column)
        if (note := f"{place}: {text}".removeprefix(": ")) not in self.notes:
            self._alike_notes[kind] += bool(kind)
            is_last = self._alike_notes[kind] == _MOST_ALIKE_NOTES
            self.notes[note + "; there may be more like it" * is_last] = None

    def refuse(self, sheet: Sheet, row: Row, column: int | None, cause: str) -> None:
        self.add(f"{sheet.where(row, column)}: {cause}")
