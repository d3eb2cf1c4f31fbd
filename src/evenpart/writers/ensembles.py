"""Many plans in one file, written as they come."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TextIO

from evenpart.data.graph import Graph
from evenpart.errors import InputError
from evenpart.writers import ensemble_sinks as sinks
from evenpart.writers.files import staged
from evenpart.writers.sheets import check_delimited

MOST_PLANS, MOST_CELLS = 200_000, 100_000_000
_ENDINGS = (".csv", ".tsv", ".parquet", ".ben")
_MOST_BEN_PARTS = 2**16 - 1


def most_plans(graph: Graph, path: Path | None, by_rows: bool) -> int | None:
    """Only a table with a column for each plan has a limit."""
    if by_rows or (path is not None and path.suffix.lower() == ".ben"):
        return None
    return max(1, min(MOST_PLANS, MOST_CELLS // len(graph)))


def check_ensemble(graph: Graph, path: Path, parts: int | None) -> None:
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"Cannot tell the format of {path}. End it in {', '.join(_ENDINGS)}.")
    if path.suffix.lower() != ".ben":
        check_delimited(graph, path)
    elif find_spec("binary_ensemble") is None:
        raise InputError(f"To write {path}, install evenpart with its `ben` extra.")
    elif (parts or len(graph)) > _MOST_BEN_PARTS:
        raise InputError(f"{path} can hold plans of {_MOST_BEN_PARTS:,} parts at most.")


@contextmanager
def open_ensemble(
    graph: Graph, target: Path | TextIO, by_rows: bool, names: Sequence[Hashable] = ()
) -> Iterator[sinks.Sink]:
    """`names` are those that the user gave to parts. A file takes its place only if it is whole."""
    with ExitStack() as stack:
        kind = sinks.TextRows if by_rows else sinks.TextColumns
        sink: sinks.Sink
        if not isinstance(target, Path):
            sink = kind(graph, names, target, Path("standard output.csv"), None)
        elif target.suffix.lower() == ".ben":
            sink = sinks.Ben(stack.enter_context(staged(target)))
        elif target.suffix.lower() == ".parquet":
            temporary = stack.enter_context(staged(target))
            table = sinks.ParquetRows if by_rows else sinks.ParquetColumns
            sink = table(
                graph, names, stack.enter_context(temporary.open("wb")), target, temporary.parent
            )
        else:
            temporary = stack.enter_context(staged(target))
            text = stack.enter_context(temporary.open("w", encoding="utf-8", newline=""))
            sink = kind(graph, names, text, target, temporary.parent)
        stack.callback(sink.close)
        yield sink
        sink.finish()
