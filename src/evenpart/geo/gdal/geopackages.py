"""A GeoPackage is a database, in which reading a view or a virtual table runs the file's own SQL.

Each is first tried in plain SQLite, which has none of GDAL's functions and modules that open files.
Triggers need no care, since nothing is written.
"""

import os
import re
import shutil
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from evenpart.data.sizes import most_expanded
from evenpart.errors import InputError
from evenpart.geo.proj import require_plain_crs

_NAME = r"""(?:"(?:[^"]|"")*+"|'(?:[^']|'')*+'|\[[^\]]*\]|`[^`]*`|\w+)"""
SPATIAL_INDEX = re.compile(rf"CREATE VIRTUAL TABLE {_NAME}\s+USING\s+rtree\s*\([\w\s,]*\)", re.I)
_KIND = re.compile(r"CREATE\s+(?:UNIQUE\s+)?(TABLE|VIEW|INDEX|TRIGGER)\b", re.IGNORECASE)
_HARMLESS_FUNCTION = re.compile(
    r"abs|avg|coalesce|concat|count|date(time)?|(dense_)?rank|glob|group_concat|ifnull|iif|instr"
    r"|length|like|lower|max|min|nullif|printf|replace|round|row_number|strftime|substr(ing)?|sum"
    r"|total|[lr]?trim|upper"
)
_LONGEST_DEFAULT = 250  # a default may stand in every row, though it is stored once
_STEPS_AT_ONCE = 10_000
_MOST_GROWTH = 25  # of the computed rows together, against the file
_CELL_BYTES = 16


def keeps_a_log(path: str) -> bool:
    """Then its latest changes may be in a file beside it, and even reading it leaves such files."""
    with open(path, "rb") as file:
        return file.read(19)[18:] == b"\2" or os.path.exists(f"{path}-wal")


def make_inert(file: Path, source: str, layer: str | None) -> None:
    """Refuse the file if the layer to be read is unsafe. Else remove from it whatever is."""
    has_log = os.path.exists(f"{file}-wal")
    size = sum(each.stat().st_size for each in file.parent.iterdir())
    address = file.as_uri() + ("" if has_log else "?immutable=1")
    with closing(sqlite3.connect(address, uri=True)) as package:
        package.text_factory = lambda data: data.decode(errors="replace")
        unsafe = _unsafe_tables(package, size, layer or "")
        wanted = {name for name in unsafe.values() if name.lower().startswith("gpkg_")}
        if unsafe and not wanted:
            query = "SELECT table_name FROM gpkg_contents"
            listed = [layer] if layer else [name for (name,) in package.execute(query)]
            wanted = {name for name in unsafe.values() if name.lower() in map(str.lower, listed)}
        if wanted:
            raise InputError(
                f"{source}: {min(wanted)!r} is not stored but computed, by SQL that could open "
                "other files or run without end. Export it as an ordinary layer, or choose "
                "another with --layer."
            )
        systems = package.execute("SELECT * FROM gpkg_spatial_ref_sys")
        for row in systems:
            for (column, *_), text in zip(systems.description, row, strict=True):
                if column.lower().startswith("definition"):
                    text = text.decode("latin-1") if isinstance(text, bytes) else text
                    require_plain_crs(text, source)
    if unsafe:
        _remove(file, list(unsafe))


def _unsafe_tables(package: sqlite3.Connection, size: int, wanted: str) -> dict[int, str]:
    """Their names, by row of the schema."""
    query = "SELECT rowid, CAST(name AS TEXT), CAST(sql AS TEXT) FROM sqlite_master WHERE sql != ''"
    schema, unsafe = package.execute(query).fetchall(), {}
    trial = _Trial(package, size)
    for row, name, sql in sorted(schema, key=lambda entry: entry[1].lower() != wanted.lower()):
        kind = found[1].upper() if (found := _KIND.match(sql)) else None
        if kind in ("INDEX", "TRIGGER") or SPATIAL_INDEX.fullmatch(sql):
            continue
        if kind == "TABLE" and _is_stored(package, name):
            continue
        if kind is None or not trial.passes(name):
            unsafe[row] = name
    return unsafe


def _is_stored(package: sqlite3.Connection, table: str) -> bool:
    columns = package.execute(f"PRAGMA table_xinfo({_quoted(table)})").fetchall()
    return bool(columns) and not any(
        generated or len(default or "") > _LONGEST_DEFAULT for *_, default, _, generated in columns
    )


class _Trial:
    """Reads computed tables to their end, within one allowance of steps and bytes for them all."""

    def __init__(self, package: sqlite3.Connection, size: int) -> None:
        self._package, self._size = package, size
        self._bytes_left, self._steps = _MOST_GROWTH * size, most_expanded(size)
        self._taken = count(0, _STEPS_AT_ONCE)

    def passes(self, table: str) -> bool:
        package = self._package
        longest = package.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(self._size, 2**30))
        package.set_authorizer(_authorize)
        package.set_progress_handler(lambda: next(self._taken) > self._steps, _STEPS_AT_ONCE)
        try:
            for row in package.execute(f"SELECT * FROM {_quoted(table)}"):
                lengths = (len(cell) for cell in row if isinstance(cell, str | bytes))
                self._bytes_left -= _CELL_BYTES * len(row) + sum(lengths)
                if self._bytes_left < 0:
                    return False
        except sqlite3.Error:
            return False
        finally:
            package.set_progress_handler(None, 0)
            package.set_authorizer(None)
            package.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, longest)
        return True


def _authorize(action: int, _: str | None, name: str | None, *__: str | None) -> int:
    is_harmless = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ) or (
        action == sqlite3.SQLITE_FUNCTION and _HARMLESS_FUNCTION.fullmatch(str(name).lower())
    )
    return sqlite3.SQLITE_OK if is_harmless else sqlite3.SQLITE_DENY


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _remove(file: Path, rows: list[int]) -> None:
    """From the schema itself, since SQLite drops no table whose module it lacks."""
    if file.is_symlink():  # to the user's own file
        real = file.resolve()
        file.unlink()
        shutil.copyfile(real, file)
    with closing(sqlite3.connect(file)) as package, package:
        package.execute("PRAGMA writable_schema = ON")
        package.executemany(
            "DELETE FROM sqlite_master "
            "WHERE rowid = ?1 OR tbl_name = (SELECT name FROM sqlite_master WHERE rowid = ?1)",
            zip(rows),
        )
