"""Files of many plans: knowing one, and taking a plan out of it."""

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from evenpart.data.matching import UNKNOWN, id_texts
from evenpart.errors import InputError
from evenpart.model.assignment import GivenPlan
from evenpart.readers.documents import find_key, parse_json
from evenpart.readers.files import refusing
from evenpart.readers.formats import parquet_metadata
from evenpart.readers.keys import same_name
from evenpart.readers.part_columns import NoSuchColumn, usual_part_columns
from evenpart.readers.plans.entries import PlanFile
from evenpart.readers.plans.units import UnitFinder, finder_by
from evenpart.readers.sheets import TableFile
from evenpart.readers.sheets.layout import NumberedRow, Row, fitted
from evenpart.text.numerals import is_numeral
from evenpart.text.wording import counted

_TWO_LINES = re.compile(r"\s*+([\[{].*[\]}])[ \t]*+\n\s*+[\[{]")
_SERIAL = re.compile(r"((?:plan|draw|sample|step|sim|col|v|x|)[_. ]?)([01])", re.IGNORECASE)
_PLAN_NUMBER = re.compile(r"(plan|draw|sample|step|sim)(_?(id|no|number))?", re.IGNORECASE)
_HEADER_LINES = 5  # of settings or titles, before the first plan
_UNREAD = {
    ".xben": "a packed ensemble. Unpack it with `decode_xben_to_ben` of binary-ensemble",
    ".bendl": "a bundle with an ensemble. Save its plans as .ben with binary-ensemble",
    ".rds": "a file of R. Save redist's plans with write.csv(get_plans_matrix(plans), 'plans.csv')",
}

# The ids, or None for the order of the units, and a part for each.
_Plan = tuple[Sequence[Any] | None, Sequence[Any]]


class SavedEnsemble(NamedTuple):
    size: int
    plan: Callable[[int], _Plan]
    titles: Sequence[str] = ()  # of the plans, if they are not plan_1, plan_2, ...
    finder: UnitFinder | None = None

    def chosen(self, file: PlanFile) -> GivenPlan:
        """The plan that --part-column names, or the only one."""
        if not self.size:
            raise InputError(f"{file.source} is an ensemble that holds no plan.")
        place = self._place(file.part_column or "")
        if place is None and (self.size > 1 or file.part_column):
            titles = self.titles or ("plan_1", f"plan_{self.size}")
            raise NoSuchColumn(
                f"{file.source} is an ensemble of {counted(self.size, 'plan')}, and one is needed. "
                f"Choose it with --part-column {shlex.quote(titles[0])} "
                f"or another up to {titles[-1]}."
            )
        ids, parts = self.plan(place or 0)
        return file.in_order(parts) if ids is None else file.by_id(ids, parts, self.finder)

    def _place(self, title: str) -> int | None:
        if title in self.titles:
            return self.titles.index(title)
        number = re.fullmatch(r"plan_(\d{1,18})", title, re.IGNORECASE)
        return int(number[1]) - 1 if number and 1 <= int(number[1]) <= self.size else None


def in_binary(path: Path) -> SavedEnsemble | None:
    suffix = path.suffix.lower()
    if suffix in _UNREAD:
        raise InputError(f"{path} is {_UNREAD[suffix]}, and give that file.")
    if suffix != ".ben":
        return None
    if find_spec("binary_ensemble") is None:
        raise InputError(
            f"{path} is an ensemble. To read it, install evenpart with its `ben` extra."
        )
    from binary_ensemble import BenDecoder

    def plan(place: int) -> _Plan:
        with refusing(path, "an ensemble"):
            return None, BenDecoder(path).lookup(place)

    with refusing(path, "an ensemble"):
        return SavedEnsemble(len(BenDecoder(path)), plan)


def json_lines(text: str) -> list[str] | None:
    """The lines of a text that has a JSON document on each of several."""
    if opening := _TWO_LINES.match(text):
        with suppress(InputError):
            parse_json(opening[1], "")
            return [line for line in text.split("\n") if line.strip()]
    return None


def in_json_lines(lines: list[str], file: PlanFile) -> SavedEnsemble | None:
    def document(line: int) -> Any:
        return parse_json(lines[line], f"{file.source}, record {line + 1:,},")

    for first in range(min(len(lines), _HEADER_LINES)):
        if _plan_in(document(first), file) is not None:
            break
    else:
        return None

    def plan(place: int) -> _Plan:
        return _require_plan(document(first + place), place, file)

    return SavedEnsemble(len(lines) - first, plan)


def in_json(document: Any, file: PlanFile) -> SavedEnsemble | None:
    if not isinstance(document, list) or not document or _plan_in(document[0], file) is None:
        return None
    return SavedEnsemble(len(document), lambda place: _require_plan(document[place], place, file))


def _plan_in(record: Any, file: PlanFile) -> _Plan | None:
    """A list with a part for each unit or a mapping from ids, bare or as an `assignment`."""
    key = find_key(record, "assignment")
    plan = record if key is None else record[key]
    if isinstance(plan, list):
        is_plan = len(plan) > 2 or len(plan) == len(file.graph)  # not one unit's list of parts
        return (None, plan) if is_plan else None
    if not isinstance(plan, dict):
        return None
    ids = list(plan)
    known = (UnitFinder(file.graph).positions(ids) != UNKNOWN).sum()
    return (ids, list(plan.values())) if key or 2 * known > len(ids) else None


def _require_plan(record: Any, place: int, file: PlanFile) -> _Plan:
    if (plan := _plan_in(record, file)) is None:
        raise InputError(f"{file.source} has no 'assignment' for plan_{place + 1}. Choose another.")
    return plan


def in_table(
    table: TableFile, path: Path, finder: UnitFinder, file: PlanFile
) -> SavedEnsemble | None:
    """The layouts of `sample`, a matrix either way round, or a row for each plan and unit."""
    top = [_trimmed(row) for _, row in islice(table.rows(), _HEADER_LINES + 1)]
    titles = max(range(len(top)), key=lambda at: len(top[at]), default=0)
    top = top[titles:]
    header, units = id_texts(top[0]) if top else [], len(file.graph)

    def body() -> list[Row]:
        rows: Iterable[NumberedRow] = islice(table.rows(), titles + 1, None)
        if not all(map(is_numeral, header)):  # files that were put end to end repeat it
            rows = ((line, row) for line, row in rows if row[: len(header)] != top[0])
        return [fitted(row, len(header), f"{file.source}, row {line}") for line, row in rows]

    if header == ["plan", "parts"] and path.suffix.lower() == ".parquet":
        return _in_parquet_lists(body(), path)
    if len(header) < 3 or len(top) < 2:
        return None
    is_long = len(header) == 3 and header[1] not in finder and not _are_serial(header[1:])
    if is_long and _PLAN_NUMBER.fullmatch(header[0]):
        return _in_long_rows(header, body(), file)
    if usual_part_columns(header):
        return None
    for skip in (0, 1):  # the first column may hold ids, or number the rows
        names = header[skip:]
        if skip and header[0] in finder:
            break
        if _are_serial(names) or _are_all_ids(names, finder):
            return _in_matrix(header, body(), skip, finder, file)
    column = file.part_column or "plan_"
    if len(header) == units and all(map(is_numeral, header)) and column.startswith("plan_"):
        rows = [top[0], *body()]
        return SavedEnsemble(len(rows), lambda place: (None, rows[place]))
    return None


def _trimmed(row: Row) -> Row:
    filled = [at for at, cell in enumerate(row) if not isinstance(cell, str) or cell]
    return row[: max(filled, default=-1) + 1]


def _are_serial(names: list[str]) -> bool:
    """V1, V2, ... or 0, 1, ..., as programs head the columns of a matrix."""
    if (first := _SERIAL.fullmatch(names[0])) is None:
        return False
    return all(name == f"{first[1]}{number}" for number, name in enumerate(names, int(first[2])))


def _are_all_ids(names: list[str], finder: UnitFinder) -> bool:
    is_one_each = len(names) == len(set(names)) == len(finder.graph)
    return is_one_each and all(name in finder for name in names)


def _in_matrix(
    header: list[str], rows: list[Row], skip: int, finder: UnitFinder, file: PlanFile
) -> SavedEnsemble | None:
    names, units = header[skip:], len(file.graph)
    firsts = id_texts([row[0] for row in rows])
    counts_plans = bool(_PLAN_NUMBER.fullmatch(header[0]))
    by_column = finder_by(header[0], file.graph) or finder
    has_ids = skip and not counts_plans and not (header[0] == "" and _are_serial(firsts))
    if has_ids and any(text in by_column for text in firsts):
        if same_name(file.part_column, names):
            return None  # it is read as any table is
        return SavedEnsemble(
            len(names), lambda place: (firsts, [row[place + 1] for row in rows]), names, by_column
        )
    ids = names if _are_all_ids(names, finder) else None
    if len(names) == units:
        plans = _plans_among([row[skip:] for row in rows], file)
        if not len(plans) == len(rows) == units or counts_plans or not _are_serial(names):
            return SavedEnsemble(len(plans), lambda place: (ids, plans[place]))
    if len(rows) != units or (has_ids and same_name(file.part_column, names)):
        return None

    def column(place: int) -> _Plan:
        if len(names) == units:
            file.notes.append(f"{file.source} is square. Its columns are taken for the plans.")
        return firsts if has_ids else None, [row[skip + place] for row in rows]

    return SavedEnsemble(len(names), column, names)


def _plans_among(rows: list[Row], file: PlanFile) -> list[Row]:
    """Without comments, footnotes and a second header, such as the units' names."""
    plans = [row for row in rows if any(cell != "" for cell in row[1:])]
    if len(plans) > 1:
        first, second = (set(id_texts(row)) - {""} for row in plans[:2])
        # Such words would put all units in one part, or each in its own.
        is_no_plan = len(first) in (1, len(plans[0])) and len(first) != len(second)
        if is_no_plan and first.isdisjoint(second) and not any(map(is_numeral, first)):
            file.notes.append(f"{file.source}: the row under the header is taken to describe it.")
            return plans[1:]
    return plans


def _in_long_rows(header: list[str], rows: list[Row], file: PlanFile) -> SavedEnsemble | None:
    """Each row has the plan's number, an id and a part."""
    part = 1 if usual_part_columns(header[1:]) == header[1:2] else 2
    plans: dict[Any, list[Row]] = {}
    rows = [row for row in rows if row[3 - part] != "" or row[part] != ""]  # not comments
    for row in rows:
        plans.setdefault(row[0], []).append(row)
    if len({str(row[3 - part]) for row in rows}) == len(rows) or len(plans) == len(rows):
        return None
    listed = list(plans.values())

    def plan(place: int) -> _Plan:
        return [row[3 - part] for row in listed[place]], [row[part] for row in listed[place]]

    return SavedEnsemble(len(listed), plan, finder=finder_by(header[3 - part], file.graph))


def _in_parquet_lists(rows: list[Row], path: Path) -> SavedEnsemble | None:
    if (listed := parquet_metadata(path).get(b"ids")) is None:
        return None
    ids = parse_json(listed.decode(errors="replace"), str(path))
    return SavedEnsemble(len(rows), lambda place: (ids, list(rows[place][1])))
