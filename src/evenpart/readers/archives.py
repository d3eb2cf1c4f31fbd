"""Telling the tables in a zip archive from its maps and from the papers that come with them."""

import re
from pathlib import Path, PurePosixPath

from evenpart.errors import InputError
from evenpart.readers.zips import archive_members
from evenpart.text.wording import find_column, listing

_MAPS = (".shp", ".gpkg", ".geojson", ".fgb")
_TABLES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".dbf", ".parquet")
_PLAIN_TEXT = (".txt", ".dat", ".psv", ".gal", ".gwt", ".edgelist", ".adjlist")
_CENSUS_HEADER = re.compile(r"geo\d{4}\.pl$", re.IGNORECASE)
_PAPERS = re.compile(
    r"read[-_ ]?me|licen[cs]e|(?<![a-z])notes?\b|meta[-_ ]?data|code[-_ ]?book|dictionary"
    r"|table[-_ ]title|citation|copyright",
    re.IGNORECASE,
)


def tables_in(path: Path) -> list[str]:
    """The members that may be the table. An archive with a map has none: its .dbf is the map's."""
    names = [name for name in archive_members(path) if not PurePosixPath(name).match(".*")]
    if any(name.lower().endswith(_MAPS) for name in names):
        return []
    data = [name for name in names if not _PAPERS.search(PurePosixPath(name).name)]
    if tables := _ending(data, _TABLES) or list(filter(_CENSUS_HEADER.search, names)):
        return tables
    return _ending(data, _PLAIN_TEXT) or _ending(names, _TABLES)


def maps_among(members: list[str]) -> list[str]:
    """Downloads often add a copy of the map as KML or JSON, so those count only on their own."""
    names = [name for name in members if not PurePosixPath(name).match("._*")]
    return (
        _ending(names, _MAPS) or _ending(names, (".kml", ".topojson")) or _ending(names, (".json",))
    )


def _ending(names: list[str], suffixes: tuple[str, ...]) -> list[str]:
    return [name for name in names if name.lower().endswith(suffixes)]


def choose_table(path: Path, wanted: str | None, usual_names: tuple[str, ...]) -> str:
    """The member that is named, else the only table, else the only one with a usual name."""
    tables = tables_in(path)
    stems = {PurePosixPath(name).stem: name for name in tables}
    if wanted is not None and not (len(tables) == 1 and tables[0].lower().endswith(".xlsx")):
        choices = stems if len(stems) == len(tables) and wanted not in tables else {}
        choices = choices or {name: name for name in tables}
        return choices[find_column(wanted, choices, str(path), "table")]
    usual = [name for name in tables if PurePosixPath(name).stem.casefold() in usual_names]
    if len(found := usual or tables) != 1:
        raise InputError(
            f"{path} holds the tables {listing(list(map(repr, tables)), 12)}. "
            "Unpack it, and give the one that you mean."
        )
    return found[0]
