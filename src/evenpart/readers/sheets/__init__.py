"""Tables as people save them: CSV, TSV, Excel, dBase and Parquet, zipped or not."""

from collections.abc import Callable, Iterator
from functools import cached_property
from io import BytesIO
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from evenpart.data.columns import frame_columns
from evenpart.errors import InputError
from evenpart.readers.files import bulk_allocation, read_bytes, refusing, suffix_of
from evenpart.readers.formats import CENSUS_PL, TYPED, UNSUPPORTED, Format, format_by_name
from evenpart.readers.sheets.decimal_marks import mark_decimals
from evenpart.readers.sheets.delimited import delimited_rows, plain_columns, without_markup
from evenpart.readers.sheets.layout import NumberedRow, Row, Table, find_table
from evenpart.readers.text import Reading, as_text
from evenpart.readers.zips import WORKBOOKS, choose_table, read_member, tables_in
from evenpart.text.wording import quoted


class TableFile:
    """Decodes the file once, however often its rows are gone through."""

    def __init__(
        self,
        path: Path,
        reading: Reading,
        sheet: str | None = None,
        usual_sheets: tuple[str, ...] = (),
        *,
        percentages: bool = False,
    ) -> None:
        """With `percentages`, a workbook's 5% is that text, as it would be in a CSV."""
        kind = Format.TABLE if path.suffix.lower() in TYPED else format_by_name(path)
        if kind not in (None, Format.TABLE):
            raise InputError(
                f"{path} is {kind}, not a table. Give a .csv, .tsv, .xlsx or .dbf file."
            )
        self._path, self._reading, self._percentages = path, reading, percentages
        self._sheet, self._usual_sheets = sheet, usual_sheets
        self._member: str | None = None
        self.source, self.suffix = str(path), suffix_of(path)
        if self.suffix == ".zip":
            self._member = member = choose_table(path, sheet, usual_sheets)
            self.source, self.suffix = f"{path}/{member}", PurePosixPath(member).suffix.lower()
            if others := [other for other in tables_in(path) if other != member]:
                self._sheet = None  # it has named the member
                reading.notes.append(f"{path}: read {member!r}, not {quoted(others)}.")
        if self.suffix in UNSUPPORTED:
            raise InputError(
                f"{self.source}: {self.suffix} files are not read. Save it as .xlsx or .csv."
            )

    @property
    def is_text(self) -> bool:
        return self.suffix not in (*TYPED, *WORKBOOKS)

    @cached_property
    def text(self) -> str:
        return as_text(self._bytes(), self.source, self._reading)

    @property
    def _has_own_layout(self) -> bool:
        return self.suffix in TYPED or (self.is_text and bool(CENSUS_PL.match(self.text)))

    def rows(self) -> Iterator[NumberedRow]:
        """Every row that holds anything, titles and header included."""
        if self._has_own_layout:
            columns = self._typed.columns
            body = map(list, zip(*columns.values(), strict=True))
            return enumerate(chain([list(columns)], body))
        if self.suffix in WORKBOOKS:
            return iter(self._workbook_rows)
        return delimited_rows(*self._delimited, self.source)

    def table(self, is_data: Callable[[Row], bool] | None = None) -> Table:
        """`is_data` recognises a row that is no header; without it a header is required."""
        with bulk_allocation():
            if self._has_own_layout:
                table, point_is_usual = self._typed, True
            else:
                notes = self._reading.notes
                table = find_table(self.rows(), self.source, notes, is_data, self._columns_below)
                point_is_usual = self.is_text and self._delimited[1] in ", "
        mark_decimals(table.columns, self.source, self._reading, point_is_usual)
        return table

    def _columns_below(self, line: int, width: int) -> list[Row] | None:
        return plain_columns(*self._delimited, line, width) if self.is_text else None

    def _bytes(self) -> bytes:
        if self._member is None:
            return read_bytes(self._path)
        return read_member(self._path, self._member)

    @cached_property
    def _delimited(self) -> tuple[str, str]:
        return without_markup(self.text, self.source, self.suffix in (".tsv", ".tab"))

    @cached_property
    def _workbook_rows(self) -> list[NumberedRow]:
        from evenpart.readers.sheets.workbook import workbook_rows

        notes = self._reading.notes
        with bulk_allocation():
            return workbook_rows(
                self._bytes(),
                self._path.stat().st_size,
                self.source,
                self._sheet,
                self._usual_sheets,
                notes,
                self._percentages,
            )

    @cached_property
    def _typed(self) -> Table:
        if self.is_text:
            from evenpart.readers.sheets.census_pl import header_table

            # A join, which has no usual sheet, picks its rows by id. To the rest each is a unit.
            blocks_only = bool(self._usual_sheets)
            return header_table(self.text, self.source, blocks_only, self._reading.notes)
        if self.suffix == ".dbf":
            from evenpart.readers.maps.gdal_layers import read_layer

            frame = read_layer(self._path, self._member, None, self._reading)
        else:
            frame = self._parquet_frame()
        return Table(self.source, frame_columns(frame), np.arange(1, len(frame) + 1))

    def _parquet_frame(self) -> Any:
        import pandas as pd

        from evenpart.readers.parquet_sizes import measured_parquet

        with (
            refusing(self.source, "Parquet"),
            self._path.open("rb") if self._member is None else BytesIO(self._bytes()) as file,
        ):
            measured_parquet(file, self.source, self._path.stat().st_size)
            frame = pd.read_parquet(file)
        return frame if frame.index.name is None else frame.reset_index()
