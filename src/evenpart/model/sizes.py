"""The largest graph that is accepted. Positions and neighbour lists are 32-bit."""

from evenpart.errors import InputError

MOST_VERTICES = 50_000_000
MOST_EDGES = 500_000_000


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
