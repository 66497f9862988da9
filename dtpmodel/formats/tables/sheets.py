"""A grid of cells as rows under known headings."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from dtpmodel.formats.source import Source, quote
from dtpmodel.formats.tables.values import Cell, tidy

COLUMNS = ("kind", "name", "from", "to", "min", "max", "either", "penalty", "days")
MOST_TITLE_ROWS = 100

Cells = Sequence[Cell | None]


@dataclass(frozen=True)
class Row:
    """Only the cells that are filled."""

    source: Source
    place: str
    cells: dict[str, Cell]

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return unicodedata.normalize(
            "NFC", str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        )

    def fail(self, cause: str, column: str | None = None) -> NoReturn:
        self.source.fail(cause, self.place if column is None else f'{self.place}, column "{column}"')


def _heading(cell: Cell | None) -> str:
    return tidy(str(cell or "")).strip("\"'\ufeff\u200b")


def is_header(cells: Cells) -> bool:
    known = {_heading(cell) for cell in cells} & set(COLUMNS)
    return len(known) > 1 and bool(known & {"to", "min", "max", "kind"})


def rows_under_header(source: Source, grid: Iterable[Cells], sheet: str = "") -> list[Row] | None:
    """None if there is no header. What stands above it is taken for a title."""
    numbered = enumerate(grid, 1)
    for number, header in numbered:
        if is_header(header):
            break
        if number > MOST_TITLE_ROWS:
            return None
    else:
        return None
    headings = list(map(_heading, header))
    for heading in dict.fromkeys(filter(None, headings)):
        if heading not in COLUMNS:
            source.note(
                f"the column {quote(heading)} is unknown, and was not read; known are {', '.join(COLUMNS)}"
            )
        elif headings.count(heading) > 1:
            source.fail(f"the column {quote(heading)} stands twice", f"{sheet}row {number}")

    rows, is_unheaded = [], False
    for number, cells in numbered:
        filled = {place: cell.strip() if isinstance(cell, str) else cell for place, cell in enumerate(cells)}
        filled = {place: cell for place, cell in filled.items() if cell is not None and cell != ""}
        if max(filled, default=0) >= len(headings):
            source.fail(
                "has more cells than the header; is a comma or a quote out of place?", f"{sheet}row {number}"
            )
        is_unheaded |= any(not headings[place] for place in filled)
        known = {
            headings[place]: cell
            for place, cell in filled.items()
            if headings[place] in COLUMNS and cell is not None
        }
        if (
            any(not isinstance(cell, str) or _heading(cell) != heading for heading, cell in known.items())
            or len(known) == 1
        ):
            rows.append(Row(source, f"{sheet}row {number}", known))  # a repeated header is passed over
    if is_unheaded:
        source.note("a column with no heading was not read")
    return rows
