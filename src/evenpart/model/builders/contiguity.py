"""The two rules for what touches what."""

from evenpart.errors import InputError


def corners_count(adjacency: str) -> bool:
    """Whether units that meet only at a point are neighbours."""
    rule = str(adjacency).casefold()
    if rule not in ("rook", "queen"):
        raise InputError(
            f"The adjacency {adjacency!r} is unknown. Choose 'rook' (neighbours share a border) "
            "or 'queen' (a point is enough)."
        )
    return rule == "queen"
