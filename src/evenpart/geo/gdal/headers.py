"""Whether a file is what its suffix says, and as large as it claims.

The drivers that follow pointers know their files by text in the first bytes, and look no further
than a zero. Each header that is accepted here has one before any such text could fit.
"""

import re
import struct
from pathlib import Path

import numpy as np

from evenpart.data.sizes import most_expanded
from evenpart.errors import InputError
from evenpart.geo.proj import require_plain_crs

_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0", ".fgb": b"fgb\3fgb"}
_DBASE_VERSIONS = (
    b"\x02\x03\x04\x05\x07\x30\x31\x32\x43\x63\x83\x87\x8b\x8c\x8e\xb3\xcb\xe5\xf5\xfb"
)
_SHAPEFILE_HEADER = 100
_LONGEST_HEADER = 2**24 - 1  # so that FlatGeobuf's length of it ends in a zero
_FLATGEOBUF_CRS, _CRS_AUTHORITY, _CRS_WKT, _CRS_CODE = 10, 0, 4, 5  # numbers of fields


def require_genuine(file: Path, source: str) -> None:
    with file.open("rb") as opened:
        head = opened.read(_LONGEST_HEADER if file.suffix in (".prj", ".fgb") else 32)
    if not _fits(file.suffix, head):
        is_companion = not source.lower().endswith(file.suffix)
        what = f"The {file.suffix} of {source}" if is_companion else source
        raise InputError(f"{what} is not a {file.suffix} file inside. Export it again.")
    if file.suffix == ".shp":  # GDAL would give the lost shapes as null
        _require_whole(file, 2 * int.from_bytes(head[24:28], "big"), source)
    elif file.suffix == ".dbf":
        rows, header, width = struct.unpack_from("<IHH", head, 4)
        _require_whole(file, header + rows * width, source)
    elif file.suffix == ".shx":
        _require_own_shapes(file, source)
    elif file.suffix == ".prj":
        # GDAL joins the lines.
        require_plain_crs(head.translate(None, b"\r\n").decode("latin-1"), source)
    elif file.suffix == ".fgb":
        _require_plain_flatgeobuf(head[12:], source)


def _fits(suffix: str, head: bytes) -> bool:
    if suffix == ".dbf":
        return len(head) == 32 and head[0] in _DBASE_VERSIONS and 0 in head[:14]
    if suffix == ".prj":
        return len(head) < _LONGEST_HEADER
    return head.startswith(_SIGNATURES.get(suffix, b"")) and (suffix != ".fgb" or 0 in head[:12])


def _require_whole(file: Path, announced: int, source: str) -> None:
    if (size := file.stat().st_size) < announced:
        raise InputError(
            f"{source} is cut short: its {file.suffix} has {size:,} of {announced:,} bytes. "
            "Copy it again."
        )


def _require_own_shapes(index: Path, source: str) -> None:
    """An index may list one large shape again and again. It counts in 16-bit words."""
    lengths = np.fromfile(index, ">u4", offset=min(_SHAPEFILE_HEADER, index.stat().st_size))[1::2]
    listed, size = 2 * int(lengths.sum(dtype=np.int64)), index.with_suffix(".shp").stat().st_size
    if listed > most_expanded(size):
        raise InputError(
            f"The .shx of {source} lists {listed:,} bytes of shapes, but its .shp has {size:,}. "
            "Export it again."
        )


def _require_plain_flatgeobuf(header: bytes, source: str) -> None:
    def number(at: int, form: str = "<I") -> int:
        return int(struct.unpack_from(form, header, at)[0])

    def member(table: int, field: int) -> int:
        """Where a field of a FlatBuffers table points to, or 0."""
        slots, slot = table - number(table, "<i"), 4 + 2 * field
        offset = number(slots + slot, "<H") if slot < number(slots, "<H") else 0
        return offset and table + offset + number(table + offset)

    def text(table: int, field: int) -> str:
        at = member(table, field)
        return header[at + 4 : at + 4 + number(at)].decode("latin-1") if at else ""

    if crs := member(number(0), _FLATGEOBUF_CRS):
        require_plain_crs(text(crs, _CRS_WKT), source)
        # GDAL takes the two for any kind of definition, even that of a file to look in.
        if not re.fullmatch(r"[\w .-]*", code := text(crs, _CRS_AUTHORITY) + text(crs, _CRS_CODE)):
            raise ValueError(f"{code[:80]!r} is no code of a coordinate system")
