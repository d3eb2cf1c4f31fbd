"""Tables as people save them: CSV, TSV, Excel, dBase and Parquet."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path

import numpy as np

from evenpart.errors import InputError
from evenpart.io.files import bulk_allocation, refusing
from evenpart.io.formats import TYPED, UNSUPPORTED, WORKBOOKS, Format, format_by_name
from evenpart.io.tables.delimited import delimited_rows
from evenpart.io.tables.layout import Row, Table, lay_out
from evenpart.io.tables.marks import mark_decimals
from evenpart.io.text import Reading, read_text
from evenpart.model.columns import frame_columns


def read_table(
    path: Path,
    reading: Reading,
    *,
    sheet: str | None = None,
    usual_sheets: tuple[str, ...] = (),
    is_data: Callable[[Row], bool] | None = None,
    most_rows: int | None = None,
) -> Table:
    """`is_data` recognises a row that is no header; without it a header is required."""
    suffix = path.suffix.lower()
    if suffix in UNSUPPORTED:
        raise InputError(f"{path}: {suffix} files are not read. Save it as .xlsx or .csv.")
    if suffix not in TYPED and (kind := format_by_name(path)) not in (None, Format.TABLE):
        raise InputError(f"{path} is {kind}, not a table. Give a .csv, .tsv, .xlsx or .dbf file.")
    with bulk_allocation():
        if suffix in TYPED:
            return _typed_table(path, reading)
        if suffix in WORKBOOKS:
            from evenpart.io.tables.workbook import workbook_rows

            rows, point_is_usual = workbook_rows(path, sheet, usual_sheets, reading.notes), False
        else:
            rows, separator = delimited_rows(read_text(path, reading), str(path))
            point_is_usual = separator in ", "
        table = lay_out(islice(rows, most_rows), str(path), reading.notes, is_data)
    mark_decimals(table.columns, str(path), reading, point_is_usual)
    return table


def _typed_table(path: Path, reading: Reading) -> Table:
    if path.suffix.lower() == ".dbf":
        from evenpart.io.map_files import read_dbf

        frame = read_dbf(path, reading)
    else:
        import pandas as pd

        with refusing(path, "Parquet"):
            frame = pd.read_parquet(path)
        frame = frame if frame.index.name is None else frame.reset_index()
    columns = frame_columns(frame)
    mark_decimals(columns, str(path), reading, point_is_usual=True)
    return Table(str(path), columns, np.arange(1, len(frame) + 1))
