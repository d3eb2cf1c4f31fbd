"""Rows of an Excel workbook."""

import re
import warnings
import zipfile
from collections import Counter
from io import BytesIO
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import WorkSheetParser

from evenpart.data.sizes import require_cells
from evenpart.errors import InputError
from evenpart.readers.documents import require_no_entities
from evenpart.readers.files import refusing
from evenpart.readers.sheets.layout import NumberedRow
from evenpart.readers.zips import require_modest, unpacked
from evenpart.text.wording import find_column, quoted

_LAST_ROW = 2**20
_WIDEST_GAP = 16  # of empty columns
_MOST_OPENINGS = 8  # of one part; more means that many sheets are the same part
_ZERO_PADDED = re.compile("00+")
_STRICT_NAMESPACE = re.compile(rb"""(?<==["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"


def workbook_rows(
    data: bytes,
    packed: int,
    source: str,
    sheet: str | None,
    usual_sheets: tuple[str, ...],
    notes: list[str],
    percentages: bool = False,
) -> list[NumberedRow]:
    """The rows of the sheet named, else of one with a usual name, else of the first table.

    `packed` is the size of the file that it came in.
    With `percentages`, a cell that shows 5% is that text, and not 0.05.
    """
    with refusing(source, "an Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        reader = ExcelReader(BytesIO(data), read_only=True, data_only=True, keep_links=False)
        reader.archive = _Parts(data, packed, source)
        try:
            reader.read()
        except ValueError as error:  # openpyxl hides the cause behind words of its own
            raise error.__cause__ or error from None
        # Once for each text, however many cells share it.
        reader.shared_strings[:] = [text.strip() for text in reader.shared_strings]
        pages = {page.title: page for page in reader.wb.worksheets}
        if sheet is not None:
            return _rows(pages[find_column(sheet, pages, source, "sheet")], source, percentages)
        shown = [title for title, page in pages.items() if page.sheet_state == "visible"]
        for title in sorted(shown, key=lambda title: title.casefold() not in usual_sheets):
            rows = _rows(pages[title], source, percentages)
            if len(shown) == 1 or sum(len(row) - row.count("") > 1 for _, row in rows) > 1:
                if others := [other for other in shown if other != title]:
                    notes.append(f"{source}: read the sheet {title!r}, not {quoted(others)}.")
                return rows
    raise InputError(f"{source} has no sheet that holds a table.")


class _Parts(zipfile.ZipFile):
    """A workbook's parts, each checked when openpyxl asks for it."""

    def __init__(self, data: bytes, packed: int, source: str) -> None:
        super().__init__(BytesIO(data))
        require_modest(self, source, packed)
        self._source = source
        self._openings: Counter[str] = Counter()

    def open(self, name: Any, *_: Any, **__: Any) -> BytesIO:
        self._openings[name] += 1
        if self._openings[name] > _MOST_OPENINGS:
            raise ValueError(f"many sheets are the one part {name}")
        part = b"".join(unpacked(self, name, self._source))
        require_no_entities(part, self._source)
        if b"purl.oclc.org/ooxml" in part:  # Strict Open XML, whose namespaces openpyxl lacks
            part = _STRICT_NAMESPACE.sub(_USUAL_NAMESPACE, part)
        return BytesIO(part)


def _rows(page: Any, source: str, percentages: bool) -> list[NumberedRow]:
    """From the cells that the file lists: `iter_rows` makes up every cell and row between them."""
    value, book = _with_percentage if percentages else _value, page.parent
    parser = WorkSheetParser(
        page._get_source(),
        page._shared_strings,
        data_only=True,
        epoch=book.epoch,
        date_formats=book._date_formats,
        timedelta_formats=book._timedelta_formats,
    )
    rows: list[Any] = []
    for at, cells in parser.parse():
        if not 0 < at <= _LAST_ROW:
            raise InputError(
                f"{source} has a row numbered {at:,}, but a sheet ends at row {_LAST_ROW:,}. "
                "Save it again, or as CSV."
            )
        values = ((cell["column"], value(ReadOnlyCell(page, **cell))) for cell in cells)
        if filled := {column: held for column, held in values if held != ""}:
            rows.append((at, filled))
    used = set().union(*(filled for _, filled in rows))
    columns = sorted({column - gap for column in used for gap in range(min(column, _WIDEST_GAP))})
    require_cells(source, len(rows), len(columns), sum(len(filled) for _, filled in rows))
    for place, (at, filled) in enumerate(rows):
        rows[place] = at, [filled.get(column, "") for column in columns]
    return rows


def _with_percentage(cell: Any) -> Any:
    if type(cell.value) in (int, float) and "%" in (cell.number_format or ""):
        return f"{100 * cell.value:.13g}%"
    return _value(cell)


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if type(value) is int and _ZERO_PADDED.fullmatch(cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # the id as the sheet shows it
    # Excel keeps 15 digits; those beyond are noise from its formulas.
    return float(f"{value:.15g}") if isinstance(value, float) else value
