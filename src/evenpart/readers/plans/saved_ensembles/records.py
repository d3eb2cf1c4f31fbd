"""Ensembles that have a record for each plan: BEN, JSON and Parquet."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from itertools import chain, islice
from pathlib import Path
from typing import Any

from evenpart.errors import InputError
from evenpart.readers.documents import find_key, parse_json, value_of
from evenpart.readers.files import refusing
from evenpart.readers.plans.entries import PlanFile
from evenpart.readers.plans.saved_ensembles.ensemble import Entries, SavedEnsemble
from evenpart.readers.plans.saved_ensembles.tables import CELLS_AT_ONCE, HEADER_LINES, are_serial
from evenpart.readers.plans.units import UnitFinder, finder_by
from evenpart.readers.streams import CutShort
from evenpart.writers.ensembles import OURS

_MOST_GROUP_BYTES = 2**30  # of a group of rows in Parquet, unpacked


def in_ben(path: Path, file: PlanFile) -> SavedEnsemble:
    if find_spec("binary_ensemble") is None:
        raise InputError(
            f"{path} is an ensemble. To read it, install evenpart with its `ben` extra."
        )
    from binary_ensemble import BenDecoder

    def records() -> Iterator[Entries]:
        with refusing(path, "an ensemble"):
            plans = BenDecoder(path)
            try:
                yield from ((None, parts) for parts in plans)
            except Exception as error:  # the library has no kinds of its own
                if "fill whole buffer" not in str(error):
                    raise
                raise CutShort(f"{path} ends in the midst of a plan.") from None

    return SavedEnsemble(file, records())


def in_json_lines(lines: Iterator[str], file: PlanFile) -> SavedEnsemble | None:
    def document(record: tuple[int, str]) -> Any:
        return parse_json(record[1], f"{file.source}, record {record[0]:,},")

    records = enumerate(lines, 1)
    for record in islice(records, HEADER_LINES):
        if _is_plan(first := document(record), file):
            return _in_documents(first, chain([record], records), document, file)
    return None


def in_json(document: Any, file: PlanFile) -> SavedEnsemble | None:
    """A list of plans, JSON Lines of ours that have just one, or the record of a trade-off."""
    if isinstance(document, dict) and {"complete", "plans"} <= document.keys():
        document = document["plans"]
    plans = [document] if isinstance(value_of(document, OURS), dict) else document
    if not isinstance(plans, list) or not plans or not _is_plan(plans[0], file):
        return None
    return _in_documents(plans[0], enumerate(plans, 1), lambda record: record[1], file)


def _is_plan(record: Any, file: PlanFile) -> bool:
    """A list with a part for each unit or a mapping from ids, bare or as an `assignment`."""
    plan, units = value_of(record, "assignment", record), len(file.graph)
    if isinstance(plan, list):
        return len(plan) > 2 or len(plan) == units  # not one unit's list of parts
    if not isinstance(plan, dict):
        return False
    if plan is not record or (len(plan) == units and "0" in plan):
        return True
    return 2 * UnitFinder(file.graph).count(list(plan)) > len(plan)


def _in_documents(
    first: Any, records: Iterator[Any], document: Callable[[Any], Any], file: PlanFile
) -> SavedEnsemble:
    """Each record begins with its number. The `first` plan shows how all are written."""
    key, ours = find_key(first, "assignment"), value_of(first, OURS)
    ids = _listed(value_of(ours, "ids"))

    def entries(record: Any) -> Entries:
        found = document(record)
        plan = value_of(found, key) if key else found
        if type(plan) is not type(first[key] if key else first):
            raise InputError(f"{file.source} has no 'assignment' in record {record[0]:,}.")
        if isinstance(plan, dict):
            if "status" in found and isinstance(by_number := found.get("names"), dict):
                return list(plan), [by_number.get(str(part), part) for part in plan.values()]
            return list(plan), list(plan.values())
        if ours and (names := _listed(value_of(found, "names"))):
            name_of = dict(enumerate(names, 1))
            plan = [name_of.get(part) if type(part) is int else None for part in plan]
        return ids if len(plan) == len(ids or ()) else None, plan

    return SavedEnsemble(file, records, entries, origin=ours)


def _listed(values: Any) -> list[Any] | None:
    return values if isinstance(values, list) and set(map(type, values)) <= {int, str} else None


def in_parquet(path: Path, file: PlanFile) -> SavedEnsemble | None:
    """The two layouts of `sample`."""
    from pyarrow import parquet

    with refusing(path, "Parquet"), path.open("rb") as stored:
        schema = parquet.read_schema(stored)
    names, metadata = schema.names, schema.metadata or {}
    ids, ours = (
        parse_json(metadata.get(key.encode(), b"null").decode(errors="replace"), str(path))
        for key in ("ids", OURS)
    )
    if names == ["plan", "parts"] and _listed(ids):
        return SavedEnsemble(file, ((ids, parts) for parts in _lists(path, len(ids))), origin=ours)
    if names[1:2] == ["plan_1"] and are_serial(names[1:]) and file.part_column not in names:
        finder = finder_by(names[0], file.graph)
        return SavedEnsemble(file, _columns(path, names), finder=finder, origin=ours)
    return None


def _lists(path: Path, units: int) -> Iterator[list[Any]]:
    from pyarrow import parquet

    with refusing(path, "Parquet"), path.open("rb") as file:
        # As a dictionary, a name that is repeated takes no room.
        stored = parquet.ParquetFile(file, read_dictionary=[1])
        for group in range(stored.num_row_groups):
            chunk = stored.metadata.row_group(group).column(1)
            if max(8 * chunk.num_values, chunk.total_uncompressed_size) > _MOST_GROUP_BYTES:
                raise InputError(f"{path} has a group of rows of over 1 GiB. Save smaller groups.")
            for batch in stored.iter_batches(CELLS_AT_ONCE // units + 1, [group], ["parts"]):
                yield from (_cells(parts.values) for parts in batch["parts"])


def _columns(path: Path, names: list[str]) -> Iterator[Entries]:
    from evenpart.readers.parquet_sizes import measured_parquet

    with refusing(path, "Parquet"), path.open("rb") as file:
        stored = measured_parquet(file, str(path), path.stat().st_size)
        ids = _cells(stored.read(names[:1])[0])
        at_once = CELLS_AT_ONCE // max(1, len(ids)) + 1
        for first in range(1, len(names), at_once):
            for column in stored.read(names[first : first + at_once], use_threads=False).columns:
                yield ids, _cells(column)


def _cells(array: Any) -> list[Any]:
    """NumPy is far quicker, but makes integers into floats if one is missing."""
    return array.to_pylist() if array.null_count else array.to_numpy(zero_copy_only=False).tolist()
