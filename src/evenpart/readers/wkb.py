"""The depth of shapes in well-known binary. GEOS reads them by recursion, with no limit."""

import struct
from collections.abc import Iterable

from evenpart.errors import InputError

_MOST_DEPTH = 32  # as in GDAL
_POINT, _LINE, _POLYGON, _LAST_COLLECTION = 1, 2, 3, 7
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
_SMALLEST_COLLECTION = 9  # bytes
_NUMBERS = struct.Struct(">I"), struct.Struct("<I")


def require_shallow(shapes: Iterable[bytes | str | None], source: str) -> None:
    for shape in shapes:
        if shape is None or len(shape) <= _SMALLEST_COLLECTION * _MOST_DEPTH:
            continue
        data = shape.encode() if isinstance(shape, str) else shape
        try:
            _end_of(bytes.fromhex(data.decode()) if data[:1] == b"0" else data, 0, 0, source)
        except (IndexError, struct.error):
            raise ValueError("a shape is damaged") from None


def _end_of(data: bytes, at: int, depth: int, source: str) -> int:
    if depth > _MOST_DEPTH:
        raise InputError(
            f"{source} holds a shape that is nested deeper than the limit of {_MOST_DEPTH}. "
            "Save it as polygons or points."
        )
    number = _NUMBERS[data[at]].unpack_from
    (code,) = number(data, at + 1)
    family, kind = divmod(code & 0xFFFF, 1000)
    axes = 2 + bool(code & _HAS_Z or family in (1, 3)) + bool(code & _HAS_M or family in (2, 3))
    at += 9 if code & _HAS_SRID else 5
    if not _POINT <= kind <= _LAST_COLLECTION:
        raise ValueError("a shape is a curve, or of an unknown type")
    if kind == _POINT:
        return at + 8 * axes
    (members,), at = number(data, at), at + 4
    if kind == _LINE:
        return at + 8 * axes * members
    for _ in range(members):
        if kind == _POLYGON:
            at += 4 + 8 * axes * number(data, at)[0]
        else:
            at = _end_of(data, at, depth + 1, source)
    return at
