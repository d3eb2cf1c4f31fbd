"""Whether an existing GeoPackage can be replaced without loss."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from evenpart.errors import InputError
from evenpart.geo.gdal.geopackages import SPATIAL_INDEX

# SQLite would apply what these hold to whichever file then has the name.
_JOURNALS = ("-wal", "-journal", "-shm")
# What GDAL puts beside a layer. A name that merely starts like these may be the user's.
_BOOKKEEPING = re.compile(
    r"sqlite_\w+|gpkg_(spatial_ref_sys|(ogr_)?contents|geometry_columns|tile_matrix(_set)?"
    r"|extensions|metadata(_reference)?|data_columns|data_column_constraints)"
)
_INDEX_TABLES = ("", "_node", "_parent", "_rowid")
_SIGNATURE = b"SQLite format 3"


def require_replaceable(path: Path) -> None:
    """Refuse a file that is in use, cannot be inspected, or holds more than an earlier plan."""
    real = os.path.realpath(path)
    for journal in (real + ending for ending in _JOURNALS):
        if os.path.lexists(journal):
            raise InputError(
                f"{path} is open in another program, or was not closed properly: "
                f"{os.path.basename(journal)} lies beside it. Close it there, or choose another "
                "name."
            )
    try:
        tables = _tables(real, path.stem)
    except (OSError, sqlite3.Error) as fault:
        cause = fault.strerror if isinstance(fault, OSError) else fault
        raise InputError(
            f"{path} cannot be inspected ({cause}), so replacing it might lose layers. "
            "Close it in other programs, or choose another name."
        ) from None
    if others := [name for name in tables if name != path.stem]:
        raise InputError(
            f"{path} holds the layer {others[0]!r}, which would be lost. Choose another name."
        )


def _tables(path: str, layer: str) -> list[str]:
    """All the user's tables: some, such as a QGIS project, are not listed in `gpkg_contents`."""
    try:
        with open(path, "rb") as file:
            if file.read(len(_SIGNATURE)) != _SIGNATURE:
                return []
    except FileNotFoundError:
        return []
    # Not by a read-only URI: SQLite rejects that of a share, and would leave journals behind.
    with closing(sqlite3.connect(path, timeout=0)) as package:
        package.execute("BEGIN EXCLUSIVE")  # fails if anyone is reading or writing
        query = "SELECT name, sql FROM sqlite_master WHERE type IN ('table', 'view')"
        tables = dict(package.execute(query))
    index = {
        name + ending
        for name, sql in tables.items()
        if name.startswith(f"rtree_{layer}_") and SPATIAL_INDEX.fullmatch(sql)
        for ending in _INDEX_TABLES
    }
    return [name for name in tables if name not in index and not _BOOKKEEPING.fullmatch(name)]
