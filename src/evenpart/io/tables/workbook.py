"""Rows of an Excel workbook."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from evenpart.errors import InputError
from evenpart.io.files import archive_members, refusing
from evenpart.io.tables.layout import NumberedRow
from evenpart.model.wording import find_column, listing

_ZERO_PADDED = re.compile("00+")


def workbook_rows(
    path: Path, sheet: str | None, usual_sheets: tuple[str, ...], notes: list[str]
) -> Iterator[NumberedRow]:
    """The rows of the sheet named, else of one with a usual name, else of the first table."""
    archive_members(path)
    with refusing(path, "an Excel workbook"), warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        pages = {page.title: page for page in load_workbook(file, True, data_only=True).worksheets}
        if sheet is not None:
            return iter(_rows(pages[find_column(sheet, pages, str(path), "sheet")]))
        shown = [title for title, page in pages.items() if page.sheet_state == "visible"]
        for title in sorted(shown, key=lambda title: title.casefold() not in usual_sheets):
            rows = _rows(pages[title])
            if len(shown) == 1 or sum(len(row) - row.count("") > 1 for _, row in rows) > 1:
                if others := [repr(other) for other in shown if other != title]:
                    notes.append(f"{path}: read the sheet {title!r}, not {listing(others)}.")
                return iter(rows)
    raise InputError(f"{path} has no sheet that holds a table.")


def _rows(page: Any) -> list[NumberedRow]:
    page.reset_dimensions()  # the size that a file claims is often wrong
    rows = [(at, list(map(_value, cells))) for at, cells in enumerate(page.iter_rows(), 1)]
    rows = [(at, row) for at, row in rows if row.count("") < len(row)]
    width = max((len(row) for _, row in rows), default=0)
    return [(at, row + [""] * (width - len(row))) for at, row in rows]


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if type(value) is int and _ZERO_PADDED.fullmatch(cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # the id as the sheet shows it
    # Excel keeps 15 digits; those beyond are noise from its formulas.
    return float(f"{value:.15g}") if isinstance(value, float) else value
