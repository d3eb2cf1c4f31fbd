"""Many plans in one file. Each format takes them in batches, and keeps few in memory."""

import json
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, TextIO

import numpy as np

from evenpart.arrays import Indices
from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.model.assignment import Assignment
from evenpart.writers.files import staged
from evenpart.writers.names import name_column, plain_name, plan_header
from evenpart.writers.sheets import check_delimited, inert, line_writer, write_rows

_CELLS_AT_ONCE = 2_000_000
MOST_PLANS, MOST_CELLS = 200_000, 100_000_000
# The formats that always have a record for each plan.
_RECORDS = (".jsonl", ".ben")
_ENDINGS = (".csv", ".tsv", ".parquet", *_RECORDS)
OURS = "evenpart"  # the key of what a file records of how its plans were drawn
_MOST_BEN_PARTS = 2**16 - 1


class Sink:
    # How the plans were drawn, for the formats that have room. Set it before the first `add`.
    origin: Mapping[str, Any] = {}

    def add(self, plans: list[Assignment]) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Write what is left, after the last plan."""

    def close(self) -> None:
        """Let go of resources, with or without `finish`."""


class Ben(Sink):
    """Part numbers in the order of the units. The format has neither ids nor names."""

    def __init__(self, temporary: Path) -> None:
        from binary_ensemble import BenEncoder

        self._encoder = BenEncoder(temporary, variant="standard")

    def add(self, plans: list[Assignment]) -> None:
        for plan in plans:
            self._encoder.write(plan.numbers.tolist())

    def close(self) -> None:
        self._encoder.close()


class JsonLines(Sink):
    """GerryChain's records, with part numbers. The first one also has the units' ids."""

    def __init__(self, file: IO) -> None:
        self._file, self._count = file, 0

    def add(self, plans: list[Assignment]) -> None:
        for plan in plans:
            self._count += 1
            record: dict[str, Any] = {"assignment": plan.numbers.tolist(), "sample": self._count}
            if (names := list(map(plain_name, plan.names))) != list(range(1, len(names) + 1)):
                record["names"] = names
            if self._count == 1:
                record[OURS] = {**self.origin, "ids": _plain_ids(plan.graph)}
            self._file.write(json.dumps(record, separators=(",", ":")) + "\n")


class _Table(Sink):
    """Cells hold the parts' names. `path` is for its ending and for messages."""

    def __init__(
        self, graph: Graph, names: Sequence[Hashable], file: IO, path: Path, folder: Path | None
    ) -> None:
        check_delimited(graph, path, names)
        self._graph, self._given, self._file = graph, names, file
        self._suffix, self._folder = path.suffix.lower(), folder
        self._code_of: dict[Hashable, int] = {}
        self._count = 0
        self._begin()

    def _begin(self) -> None:
        raise NotImplementedError

    def _codes(self, plans: list[Assignment]) -> Indices:
        """A row for each plan, of places among the names that were seen."""
        known, rows = self._code_of, []
        for plan in plans:
            codes = [0, *(known.setdefault(name, len(known)) for name in plan.names)]
            rows.append(np.array(codes, np.int32)[plan.numbers])
        self._count += len(plans)
        return np.stack(rows)

    def _text_cells(self) -> np.ndarray:
        return np.array([inert(plain_name(name)) for name in self._code_of], object)

    def _arrow_cells(self) -> Any:
        import pyarrow

        names = name_column([*self._code_of, *self._given])
        numbers = not names or isinstance(names[0], int)
        whole = pyarrow.int64() if self._given else pyarrow.int32()
        return pyarrow.array(names, whole if numbers else pyarrow.string())

    def _metadata(self) -> dict[str, str]:
        return {OURS: json.dumps(self.origin)} if self.origin else {}


def _plain_ids(graph: Graph) -> list[Any]:
    whole = all(type(unit) is int and abs(unit) < 2**63 for unit in graph.ids)
    return list(graph.ids) if whole else list(map(str, graph.ids))


class TextRows(_Table):
    """A line for each plan, under the units' ids."""

    def _begin(self) -> None:
        self._lines = line_writer(self._graph, self._given, self._file, self._suffix)

    def add(self, plans: list[Assignment]) -> None:
        if self._count == 0:
            ids, title = self._graph.ids, "plan"
            while title in self._graph.position:
                title += "_"
            self._lines.writerow([title, *map(inert, ids)])
        first, codes = self._count + 1, self._codes(plans)
        rows = self._text_cells()[codes].tolist()
        self._lines.writerows([number, *row] for number, row in enumerate(rows, first))
        self._file.flush()


class ParquetRows(_Table):
    """A row for each plan, with a list of its units' parts. Their ids are in the metadata."""

    def _begin(self) -> None:
        self._writer: Any = None
        self._waiting: list[Indices] = []

    def add(self, plans: list[Assignment]) -> None:
        self._waiting.append(self._codes(plans))
        if sum(codes.size for codes in self._waiting) >= _CELLS_AT_ONCE:
            self.finish()

    def finish(self) -> None:
        import pyarrow
        from pyarrow import parquet

        if not self._waiting:
            return
        codes, self._waiting = np.concatenate(self._waiting), []
        ends = np.arange(len(codes) + 1, dtype=np.int32) * np.int32(codes.shape[1])
        parts = pyarrow.ListArray.from_arrays(ends, self._arrow_cells().take(codes.ravel()))
        numbers = np.arange(self._count - len(codes), self._count) + 1
        table = pyarrow.table({"plan": numbers, "parts": parts})
        if self._writer is None:
            ids = json.dumps(_plain_ids(self._graph))
            schema = table.schema.with_metadata({"ids": ids, **self._metadata()})
            self._writer = parquet.ParquetWriter(self._file, schema, compression="zstd")
        self._writer.write_table(table)

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()


class _Columns(_Table):
    """A row for each unit and a column for each plan. Until the last, plans wait on the disk."""

    def _begin(self) -> None:
        self._spool = TemporaryFile(dir=self._folder)  # noqa: SIM115
        self._dtype = np.min_scalar_type(len(self._graph) + len(self._given))

    def add(self, plans: list[Assignment]) -> None:
        self._spool.write(self._codes(plans).astype(self._dtype).tobytes())

    def close(self) -> None:
        self._spool.close()

    def _header(self) -> list[str]:
        id_title = plan_header(self._graph)[0]
        titles = [f"plan_{number}" for number in range(1, self._count + 1)]
        return ["id" if id_title in titles else id_title, *titles]

    def _spooled(self) -> Iterator[np.ndarray]:
        n = len(self._graph)
        self._spool.seek(0)
        while block := self._spool.read(max(1, _CELLS_AT_ONCE // n) * n * self._dtype.itemsize):
            yield np.frombuffer(block, self._dtype).reshape(-1, n)


class TextColumns(_Columns):
    def finish(self) -> None:
        write_rows(self._graph, self._header(), self._rows(), self._file, self._suffix, self._given)
        self._file.flush()

    def _rows(self) -> Iterator[list[object]]:
        cells, units = self._text_cells(), max(1, 5 * _CELLS_AT_ONCE // self._count)
        for first in range(0, len(self._graph), units):
            blocks = [block[:, first : first + units].copy() for block in self._spooled()]
            for row in np.concatenate(blocks).T:
                yield cells[row].tolist()


class ParquetColumns(_Columns):
    def finish(self) -> None:
        from pyarrow import parquet, table

        cells = self._arrow_cells()
        plans = (cells.take(row) for block in self._spooled() for row in block)
        columns, metadata = [_plain_ids(self._graph), *plans], self._metadata() or None
        parquet.write_table(table(columns, names=self._header(), metadata=metadata), self._file)


def most_plans(graph: Graph, path: Path | None, by_rows: bool) -> int | None:
    """Only a table with a column for each plan has a limit."""
    if by_rows or (path is not None and path.suffix.lower() in _RECORDS):
        return None
    return max(1, min(MOST_PLANS, MOST_CELLS // len(graph)))


def check_ensemble(graph: Graph, path: Path, parts: int | None) -> None:
    if (suffix := path.suffix.lower()) not in _ENDINGS:
        raise InputError(f"Cannot tell the format of {path}. End it in {', '.join(_ENDINGS)}.")
    if suffix not in _RECORDS:
        check_delimited(graph, path)
    elif suffix == ".ben" and find_spec("binary_ensemble") is None:
        raise InputError(f"To write {path}, install evenpart with its `ben` extra.")
    elif suffix == ".ben" and (parts or len(graph)) > _MOST_BEN_PARTS:
        raise InputError(f"{path} can hold plans of {_MOST_BEN_PARTS:,} parts at most.")


@contextmanager
def open_ensemble(
    graph: Graph, target: Path | TextIO, by_rows: bool, names: Sequence[Hashable] = ()
) -> Iterator[Sink]:
    """`names` are those that the user gave to parts. A file takes its place only if it is whole."""
    with ExitStack() as stack:
        kind: type[_Table] = TextRows if by_rows else TextColumns
        sink: Sink
        if not isinstance(target, Path):
            sink = kind(graph, names, target, Path("standard output.csv"), None)
        elif target.suffix.lower() == ".ben":
            sink = Ben(stack.enter_context(staged(target)))
        else:
            temporary = stack.enter_context(staged(target))
            file: IO[Any]
            if target.suffix.lower() == ".parquet":
                kind, file = ParquetRows if by_rows else ParquetColumns, temporary.open("wb")
            else:
                file = temporary.open("w", encoding="utf-8", newline="")
            stack.enter_context(file)
            is_json = target.suffix.lower() == ".jsonl"
            sink = (
                JsonLines(file) if is_json else kind(graph, names, file, target, temporary.parent)
            )
        stack.callback(sink.close)
        yield sink
        sink.finish()
