"""What a Parquet file unpacks to. It stores a value once, however many rows repeat it."""

from collections.abc import Iterator
from typing import IO, Any

import pyarrow
from pyarrow import compute, parquet, types

from evenpart.data.sizes import MOST_BYTES, MOST_EXPANSION, MOST_VERTICES
from evenpart.errors import InputError

_CELL_BYTES = 8
_HARMLESS_BYTES = 2**27
_ROWS_AT_ONCE = 2**16


def measured_parquet(file: IO[bytes], source: str, packed: int) -> Any:
    """The `ParquetFile`, if it is within the limits. `packed` is the size of what it came in."""
    stored = parquet.ParquetFile(file)
    groups = [stored.metadata.row_group(at) for at in range(stored.num_row_groups)]
    rows = max(stored.metadata.num_rows, sum(abs(group.num_rows) for group in groups))
    if rows > MOST_VERTICES:
        raise InputError(
            f"{source} has {rows:,} rows, above the limit of {MOST_VERTICES:,}. "
            "Save only the rows that are needed."
        )
    most = min(MOST_BYTES, max(_HARMLESS_BYTES, _CELL_BYTES * MOST_EXPANSION * packed))
    size = 0
    for more in _sizes(file, stored, groups, most):
        if (size := size + more) > most:
            raise InputError(
                f"{source} expands from {packed:,} to at least {size:,} bytes, above the limit of "
                f"{most:,} for a Parquet file of its size. Save it without the columns that are "
                "not needed, or as CSV."
            )
    return stored


def _sizes(file: IO[bytes], stored: Any, groups: list[Any], most: int) -> Iterator[int]:
    """What the footer declares, and then what its texts really come to, a batch at a time."""
    columns = [stored.schema.column(at) for at in range(stored.metadata.num_columns)]
    texts = [at for at, column in enumerate(columns) if column.physical_type == "BYTE_ARRAY"]
    for group in groups:
        for at, column in enumerate(columns):
            chunk = group.column(at)
            cells = max(0, chunk.num_values, group.num_rows)
            yield max(cells * max(_CELL_BYTES, column.length), chunk.total_uncompressed_size)
    for number, group in enumerate(groups if texts else []):
        # As a dictionary, repeats take no room. Texts stored as differences cannot be read so.
        deltas = {
            at: group.column(at).total_uncompressed_size
            for at in texts
            if any(encoding.startswith("DELTA") for encoding in group.column(at).encodings)
        }
        rows = min(_ROWS_AT_ONCE, max(1, most // max(1, sum(deltas.values()))))
        plain = [at for at in texts if at not in deltas]
        reader = parquet.ParquetFile(file, metadata=stored.metadata, read_dictionary=plain).reader
        for batch in reader.iter_batches(rows, [number], column_indices=texts, use_threads=False):
            yield sum(map(_text_bytes, batch.columns))


def _text_bytes(values: Any) -> int:
    if isinstance(values, pyarrow.ExtensionArray):
        return _text_bytes(values.storage)
    if types.is_dictionary(values.type):
        lengths = compute.binary_length(values.dictionary).take(values.indices)
        return int(compute.sum(lengths).as_py() or 0)
    if types.is_struct(values.type):
        return sum(map(_text_bytes, values.flatten()))
    return _text_bytes(values.values) if types.is_nested(values.type) else int(values.nbytes)
