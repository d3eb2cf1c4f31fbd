"""Ensembles in tables: a matrix either way round, or a row for each plan and unit."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, count, groupby, islice
from operator import itemgetter
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from evenpart.data.matching import id_texts
from evenpart.errors import InputError
from evenpart.readers.keys import same_name
from evenpart.readers.part_columns import usual_part_columns
from evenpart.readers.plans.entries import PlanFile
from evenpart.readers.plans.saved_ensembles.ensemble import Entries, SavedEnsemble
from evenpart.readers.plans.units import UnitFinder, finder_by
from evenpart.readers.sheets.layout import FOOTNOTE, NumberedRow, Row, fitted
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import counted

HEADER_LINES = 5  # of settings or titles, before the first plan
CELLS_AT_ONCE = 2**18
_SERIAL = re.compile(r"((?:plan|draw|sample|step|sim|col|v|x|\.\.\.|)[_. ]?)(\d\d?)", re.IGNORECASE)
_PLAN_NUMBER = re.compile(r"(plan|draw|sample|step|sim)(_?(id|no|number))?", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"[1-9][0-9]?|0")  # as integers these are told apart more quickly
_MOST_REFERENCES, _SAMPLE_ROWS = 10, 20


@dataclass(frozen=True)
class _Sheet:
    rows: Callable[[], Iterator[NumberedRow]]
    file: PlanFile
    header: list[str]  # blank if there is none
    above: int  # the number of rows before the first plan or unit

    def body(self) -> Iterator[NumberedRow]:
        """Without comments and footnotes, and the header where files were put end to end."""
        header = None if all(map(is_numeral, self.header)) else self.header
        for line, row in islice(self.rows(), self.above, None):
            is_words = len(self.header) > 1 and all(cell == "" for cell in islice(row, 1, None))
            is_header = row[0] == self.header[0] and row[: len(self.header)] == header
            if not (is_words or is_header or FOOTNOTE.match(str(row[0]))):
                yield line, row

    def whole(self, numbered: NumberedRow) -> Row:
        (line, row), width = numbered, len(self.header)
        if len(row) < width:
            raise InputError(
                f"{self.file.source}, row {line:,} ends after {len(row):,} of {width:,} cells. "
                "Check that the file is complete."
            )
        return row if len(row) == width else fitted(row, width, f"{self.file.source}, row {line}")

    def first_cells(self) -> list[str]:
        return id_texts([row[0] for _, row in islice(self.body(), _SAMPLE_ROWS)])

    def has_a_row_for_each_unit(self) -> bool:
        units = len(self.file.graph)
        return sum(1 for _ in islice(self.body(), units + 1)) == units


def in_table(
    rows: Callable[[], Iterator[NumberedRow]], file: PlanFile, is_sure: bool = False
) -> SavedEnsemble | None:
    """`is_sure`: the user says that it is an ensemble, so it is never taken for another table."""
    finder, units = UnitFinder(file.graph), len(file.graph)
    top = [row for _, row in islice(rows(), HEADER_LINES + 1)]
    if len(top) < 2 or (not is_sure and max(map(len, top)) < 3):
        return None
    sheet = _find_header(top, rows, file, finder)
    header = sheet.header
    if not any(header):
        is_of_numbers = all(map(is_numeral, id_texts(_trimmed(top[sheet.above]))))
        if len(header) == units and is_of_numbers and (file.part_column or "plan_")[:5] == "plan_":
            return _by_rows(sheet, 0, None)
        return _in_matrix(sheet, _are_distinct(sheet.first_cells()), True) if is_sure else None
    is_long = len(header) == 3 and header[1] not in finder and not are_serial(header[1:])
    if is_long and _PLAN_NUMBER.fullmatch(header[0]) and (found := _in_long_rows(sheet, is_sure)):
        return found
    if not is_sure and (len(header) < 3 or usual_part_columns(header)):
        return None
    for skip in (0, 1):  # the first column may hold ids, or number the rows
        if _are_all_ids(header[skip:], finder) and not are_serial(header[skip:]):
            return _by_rows(sheet, skip, header[skip:])
    if are_serial(header) or header[0] in finder:
        return _in_matrix(sheet, 0, is_sure)
    # A reference plan's name may stand first too, but its parts repeat as ids do not.
    names_rows = not header[0] or _PLAN_NUMBER.fullmatch(header[0])
    return _in_matrix(sheet, bool(names_rows) or _are_distinct(sheet.first_cells()), is_sure)


def _find_header(
    top: list[Row], rows: Callable[[], Iterator[NumberedRow]], file: PlanFile, finder: UnitFinder
) -> _Sheet:
    """The first of the widest rows, unless that is data. R may leave a header short or blank."""
    at = max(range(len(top)), key=lambda at: len(_trimmed(top[at])))
    widest, units = id_texts(_trimmed(top[at])), len(file.graph)
    is_data = (is_numeral(widest[0]) or widest[0] in finder) and all(map(is_numeral, widest[1:]))
    # Ids differ from each other, as the parts in the next row do not.
    has_ids = _are_distinct(widest) and not all(map(_are_distinct, top[at + 1 : at + 2]))
    names_units = _are_all_ids(widest, finder) or (has_ids and len(widest) == units)
    if not is_data or are_serial(widest) or names_units:
        return _Sheet(rows, file, widest, at + 1)
    before = id_texts(next((row for row in reversed(top[:at]) if len(row) > 1), []))  # no comment
    sheet = _Sheet(rows, file, [""] * len(widest), at)
    if len(before) == len(widest) - 1 and _references(before) is not None:
        return replace(sheet, header=["", *before])
    if len(before) >= len(widest) and (len(widest) != units or sheet.has_a_row_for_each_unit()):
        return replace(sheet, header=before[: len(widest)])
    return sheet


def _trimmed(row: Row) -> Row:
    blank = next((at for at, cell in enumerate(reversed(row)) if cell != ""), len(row))
    return row[: len(row) - blank]


def are_serial(names: list[str], before: int = 0) -> bool:
    """V1, V2, ... or 0, 1, ..., as programs head the columns of a matrix after so many others."""
    first = _SERIAL.fullmatch(names[0]) if names else None
    if first is None or int(first[2]) not in (0, 1, before + 1):
        return False
    return all(name == f"{first[1]}{number}" for number, name in enumerate(names, int(first[2])))


def _references(names: list[str]) -> list[str] | None:
    """The named plans, which redist puts before the drawn ones. None if there are not such."""
    for named, name in enumerate(names[: _MOST_REFERENCES + 1]):
        if not any(drawn := names[named:]) or are_serial(drawn, named):
            return names[:named]
        if not name or is_numeral(name):
            break
    return None


def _are_distinct(cells: Row) -> bool:
    return len(set(map(str, cells))) == len(cells)


def _are_all_ids(names: list[str], finder: UnitFinder) -> bool:
    is_one_each = len(names) == len(finder.graph) and _are_distinct(names)
    return is_one_each and all(name in finder for name in names)


def _in_matrix(sheet: _Sheet, skip: int, is_sure: bool) -> SavedEnsemble | None:
    """`skip` is 1 if the first column holds no parts."""
    file, corner, names = sheet.file, sheet.header[0], sheet.header[skip:]
    references, firsts, units = _references(names), sheet.first_cells(), len(file.graph)
    if not names:
        return None
    is_numbered, counts_plans = references is not None, bool(_PLAN_NUMBER.fullmatch(corner))
    has_ids = bool(skip) and not counts_plans and not (corner == "" and are_serial(firsts))
    if not is_sure and (not is_numbered or (has_ids and same_name(file.part_column, names))):
        return None  # it is read as any table is
    finder = finder_by(corner, file.graph) or UnitFinder(file.graph)
    if not (has_ids and any(text in finder for text in firsts)):
        if not is_numbered and (counts_plans or names[0] in finder):
            return _by_rows(sheet, skip, names)
        if len(names) == units:
            is_by_rows = counts_plans or not is_numbered or _is_described(sheet, skip)
            if is_by_rows or not sheet.has_a_row_for_each_unit():
                has_names = not is_numbered or _are_all_ids(names, UnitFinder(file.graph))
                return _by_rows(sheet, skip, names if has_names else None)
            file.notes.append(f"{file.source} is square. Its columns are taken for the plans.")
        elif not (is_sure or sheet.has_a_row_for_each_unit()):
            return None
    records = _transposed(sheet, skip, has_ids)
    return SavedEnsemble(file, records, titles=names, references=references or (), finder=finder)


def _is_described(sheet: _Sheet, skip: int) -> bool:
    """Whether a second header, such as the units' names, stands above the rows of plans."""
    top = [set(id_texts(row[skip:])) - {""} for _, row in islice(sheet.body(), 2)]
    if len(top) < 2:
        return False
    first, second = top
    # Such words would put all units in one part, or each in its own.
    is_no_plan = len(first) in (1, len(sheet.header) - skip) and len(first) != len(second)
    return is_no_plan and first.isdisjoint(second) and not any(map(is_numeral, first))


def _by_rows(sheet: _Sheet, skip: int, ids: list[str] | None) -> SavedEnsemble:
    file, is_described = sheet.file, _is_described(sheet, skip)
    if is_described:
        file.notes.append(f"{file.source}: the row under the header is taken to describe it.")
    references = _references(sheet.first_cells()[is_described:]) if skip else None
    records = islice(sheet.body(), is_described, None)
    return SavedEnsemble(
        file, records, lambda row: (ids, sheet.whole(row)[skip:]), references=references or ()
    )


@contextmanager
def _spool(source: str) -> Iterator[IO[bytes]]:
    try:
        with TemporaryFile() as spool:
            yield spool
    except OSError as error:
        raise InputError(
            f"{source} has a column for each plan, so it is copied to a temporary file. That "
            f"failed: {error.strerror}. Set TMPDIR to a folder with room."
        ) from None


def _transposed(sheet: _Sheet, skip: int, has_ids: bool) -> Iterator[Entries]:
    """A plan is whole only with the last row. Until then the cells wait on the disk, numbered."""
    file, plans = sheet.file, len(sheet.header) - skip
    rows, ids, blocks = map(sheet.whole, sheet.body()), list[Any](), []
    number_of: dict[Any, int] = defaultdict(count().__next__)
    with _spool(file.source) as spool:
        while block := list(islice(rows, CELLS_AT_ONCE // plans + 1)):
            ids += (row[0] for row in block)
            cells = chain.from_iterable(row[skip:] for row in block)
            numbers = np.fromiter(map(number_of.__getitem__, cells), np.int64, len(block) * plans)
            numbers = numbers.astype(np.min_scalar_type(len(number_of))).reshape(-1, plans)
            blocks.append((spool.tell(), len(block), numbers.dtype))
            spool.write(numbers.T.tobytes())
        if not ids or (len(ids) != len(file.graph) and not has_ids):
            raise InputError(
                f"{file.source} has {counted(len(ids), 'row')} and {counted(plans, 'column')} of "
                f"parts, but {file.graph.source} has {counted(len(file.graph), 'unit')}. "
                "It needs a row or a column for each."
            )
        is_plain = all(type(cell) is str and _PLAIN_NUMBER.fullmatch(cell) for cell in number_of)
        cell_of = np.fromiter(map(int, number_of) if is_plain else number_of, object)
        at_once = CELLS_AT_ONCE // len(ids) + 1
        for first in range(0, plans, at_once):
            taken, pieces = min(at_once, plans - first), []
            for start, units, kind in blocks:
                spool.seek(start + first * units * kind.itemsize)
                piece = np.frombuffer(spool.read(taken * units * kind.itemsize), kind)
                pieces.append(piece.reshape(taken, units))
            for plan in np.hstack(pieces):
                yield ids if has_ids else None, cell_of[plan].tolist()


def _in_long_rows(sheet: _Sheet, is_sure: bool) -> SavedEnsemble | None:
    """Each row has the plan's number, an id and a part."""
    file, header, units = sheet.file, sheet.header, len(sheet.file.graph)
    part = 1 if usual_part_columns(header[1:]) == header[1:2] else 2
    rows: Iterator[Row] = (fitted(row, 3, f"{file.source}, row {at}") for at, row in sheet.body())
    head = list(islice(rows, units + 1))
    if not is_sure and _are_distinct([row[3 - part] for row in head]):
        head += rows  # it is one plan, unless that covers more than the map
    if not is_sure and any(_are_distinct([row[at] for row in head]) for at in (0, 3 - part)):
        return None
    rows = chain(head, rows)
    if any(row[0] != head[0][0] for row in head[:units]):  # the plans' rows are mixed
        place: dict[Any, int] = defaultdict(count().__next__)
        rows = iter(sorted(rows, key=lambda row: place[row[0]]))
    return SavedEnsemble(
        file,
        (list(plan) for _, plan in groupby(rows, itemgetter(0))),
        lambda plan: ([row[3 - part] for row in plan], [row[part] for row in plan]),
        finder=finder_by(header[3 - part], file.graph),
    )
