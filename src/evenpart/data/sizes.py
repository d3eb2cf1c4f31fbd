"""The largest input that is accepted. Positions and neighbour lists are 32-bit."""

from evenpart.errors import InputError

MOST_VERTICES = 50_000_000
MOST_EDGES = 500_000_000
MOST_BYTES = 4 * 2**30  # of a file that is read whole, and of an archive's contents
MOST_EXPANSION = 250
# Below these sizes a file is harmless, however well it is packed.
_HARMLESS_BYTES = 2**20
_HARMLESS_CELLS = 2**26


def require_size(where: str, vertices: int, edges: int = 0) -> None:
    """Refuse a graph that is empty or too large, before anything is allocated for it."""
    if vertices <= 0:
        raise InputError(f"{where} is empty: it has no vertices.")
    for count, most, noun in (vertices, MOST_VERTICES, "vertices"), (edges, MOST_EDGES, "edges"):
        if count > most:
            raise InputError(
                f"{where} has {count:,} {noun}, above the limit of {most:,}. "
                "Check that figure, or merge units into larger ones."
            )


def require_cells(where: str, rows: int, columns: int, filled: int) -> None:
    """Refuse a table so sparse that a small file would fill the memory with its blanks."""
    if rows * columns > max(_HARMLESS_CELLS, MOST_EXPANSION * filled):
        raise InputError(
            f"{where} spreads {filled:,} values over {rows:,} rows and {columns:,} columns, above "
            f"the limit of {MOST_EXPANSION} cells for each value. "
            "Save it without the columns that are not needed."
        )


def most_expanded(packed: int) -> int:
    """The bytes that a file of this size may unpack to."""
    return min(MOST_BYTES, max(_HARMLESS_BYTES, MOST_EXPANSION * packed))


def require_announced(where: str, noun: str, announced: int, listed: int) -> None:
    if announced != listed:
        raise InputError(
            f"{where} announces {announced:,} {noun} but lists {listed:,}. "
            "Correct its header, or check that the file is complete."
        )
