"""Tables in a workbook. Each sheet with a header is one model."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from dtpmodel.errors import Error, FormatError, optional_module
from dtpmodel.formats.source import Source, quote
from dtpmodel.formats.tables.reader import model_of
from dtpmodel.formats.tables.sheets import COLUMNS, Cells, rows_under_header
from dtpmodel.formats.tables.writer import grid_of
from dtpmodel.model.calendars import iso_8601, spell
from dtpmodel.model.model import Model
from dtpmodel.model.result import Result
from dtpmodel.problem.numbers import exact

_MOST_UNPACKED = 2**27
_MOST_CELLS = 10**7
_MOST_ROWS = 2**20  # as in Excel


def recognises(head: str) -> bool:
    return False  # a workbook is no text, and is known by its first bytes


def read(source: Source) -> Iterator[Model]:
    openpyxl = optional_module("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                source.fail(f"unpacks to more than the limit of {_MOST_UNPACKED >> 20} MiB")
        with warnings.catch_warnings(action="ignore"):  # about styles and such, which are not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=only)
                for only in (True, False)
            )
            grids = {
                sheet.title: list(_grid(source, sheet, formulas[sheet.title])) for sheet in values.worksheets
            }
    except Error:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        source.fail(f"is not a workbook that can be read ({type(error).__name__}: {error})")

    tables = {
        title: rows_under_header(source, grid, f"sheet {quote(title)}, " * (len(grids) > 1))
        for title, grid in grids.items()
    }
    if all(rows is None for rows in tables.values()):
        source.fail(f"has no sheet with a header; it needs two or more of the columns {', '.join(COLUMNS)}")
    for title, rows in tables.items():
        if rows is None and any(map(any, grids[title])):
            source.note(f"the sheet {quote(title)} has no header, and was not read")
    yield from (model_of(source, rows, ".") for rows in tables.values() if rows is not None)


def _grid(source: Source, values: Any, formulas: Any) -> Iterator[Cells]:
    cells = 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # what a file says of its size is often wrong
    for number, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        if (cells := cells + len(row)) > _MOST_CELLS or number > _MOST_ROWS:
            source.fail(f"has more than the limit of {_MOST_CELLS} cells or {_MOST_ROWS} rows")
        for cell, original in zip(row, written, strict=True):
            if cell.data_type == "e" or (
                cell.value is None and original.data_type == "f" and cell.data_type == "n"
            ):
                cause = (
                    f"holds {cell.value}"
                    if cell.value
                    else "has a formula that was never worked out; open and save the workbook"
                )
                source.fail(cause, f"cell {original.coordinate}")
        yield [str(cell.value) if isinstance(cell.value, bool) else cell.value for cell in row]


def write(subject: Model | Result) -> bytes:
    openpyxl = optional_module("openpyxl", "xlsx")
    workbook, grid = openpyxl.Workbook(), grid_of(subject)
    if len(grid) > _MOST_ROWS:
        raise FormatError(f"a sheet cannot hold more than {_MOST_ROWS} rows; use csv")
    for row, items in enumerate(grid, 1):
        for column, item in enumerate(items, 1):
            value = _stored(item)
            if isinstance(value, str) and (
                len(value) > 32767 or openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.search(value)
            ):
                raise FormatError(f"a sheet cannot hold the text {quote(value)}")
            cell = workbook.active.cell(row, column, value)
            if isinstance(value, str):
                cell.data_type = "s"  # never a formula
    for letter in "ABCDEFGH":
        workbook.active.column_dimensions[letter].width = 20
    workbook.save(content := io.BytesIO())
    return content.getvalue()


def _stored(item: object) -> object:
    """A sheet's own number or date if that is exact, and else text."""
    if isinstance(item, datetime) and item.tzinfo is None and not item.microsecond and item.year > 1900:
        return item
    if isinstance(item, datetime | timedelta):
        return iso_8601(item)
    if isinstance(item, int | Fraction) and not isinstance(item, bool):
        is_exact = -(10**15) < item < 10**15 and exact(float(f"{float(item):.15g}")) == item
        return spell(item) if not is_exact else item if isinstance(item, int) else float(item)
    return str(item) if isinstance(item, str) else item
