"""Numbers that arrive as text."""

from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation


def read_numerals(texts: Sequence[str], name_of: Callable[[int], str]) -> list[Decimal | None]:
    """Read one column's texts together; None stands for a text that is no number."""
    return [_decimal(text) for text in texts]


def _decimal(text: str) -> Decimal | None:
    try:
        return Decimal(text)
    except InvalidOperation:
        return None
