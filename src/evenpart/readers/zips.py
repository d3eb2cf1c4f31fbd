"""Zip archives: which member is meant, and unpacking it no further than it declares."""

import bz2
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from copy import copy
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from evenpart.data.sizes import most_expanded
from evenpart.errors import InputError
from evenpart.readers.files import BYTES_AT_ONCE, expands_too_far, refusing
from evenpart.text.wording import find_column, quoted

WORKBOOKS = (".xlsx", ".xlsm")
_LZMA_MEMORY = 2**30
_MAPS = (".shp", ".gpkg", ".geojson", ".fgb")
_TABLES = (".csv", ".tsv", ".tab", *WORKBOOKS, ".xls", ".ods", ".dbf", ".parquet")
_PLAIN_TEXT = (".txt", ".dat", ".psv", ".gal", ".gwt", ".edgelist", ".adjlist")
_CENSUS_HEADER = re.compile(r"geo\d{4}\.pl$", re.IGNORECASE)
_PAPERS = re.compile(
    r"read[-_ ]?me|licen[cs]e|(?<![a-z])notes?\b|meta[-_ ]?data|code[-_ ]?book|dictionary"
    r"|table[-_ ]title|citation|copyright",
    re.IGNORECASE,
)


def archive_members(path: Path) -> list[str]:
    """The names in a zip archive, once the sizes that it declares are within the limits."""
    with refusing(path, "a zip archive"), zipfile.ZipFile(path) as archive:
        require_modest(archive, str(path), path.stat().st_size)
        return list(dict.fromkeys(archive.namelist()))


def require_modest(archive: zipfile.ZipFile, source: str, packed: int) -> None:
    if (size := sum(member.file_size for member in archive.infolist())) > most_expanded(packed):
        raise expands_too_far(source, packed, f"{size:,}")


def read_member(path: Path, name: str) -> bytes:
    return b"".join(member_blocks(path, name))


def member_blocks(path: Path, name: str) -> Iterator[bytes]:
    """One of the `archive_members`."""
    with refusing(path, "a zip archive"), zipfile.ZipFile(path) as archive:
        yield from unpacked(archive, name, str(path))


def unpacked(archive: zipfile.ZipFile, name: str, source: str) -> Iterator[bytes]:
    member, size, checksum = archive.getinfo(name), 0, 0
    for block in _blocks(archive, member):
        size, checksum = size + len(block), zlib.crc32(block, checksum)
        if size > member.file_size:
            raise InputError(
                f"{source} expands beyond the {member.file_size:,} bytes that it declares for "
                f"{name}. If you trust it, unpack it and give the unpacked data."
            )
        yield block
    if checksum != member.CRC:
        raise ValueError(f"{name} is damaged")


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Left to itself, zipfile unpacks bzip2 and LZMA whole, and hides what is beyond the size."""
    entry, method = copy(member), member.compress_type
    del entry.CRC
    if is_bounded := method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        entry.file_size += 1
    else:
        entry.compress_type, entry.file_size = zipfile.ZIP_STORED, member.compress_size
    if member.flag_bits & 1:
        raise ValueError(f"{member.filename} needs a password")
    with zipfile.ZipFile.open(archive, entry) as file:
        blocks = iter(partial(file.read, BYTES_AT_ONCE), b"")
        if is_bounded:
            yield from blocks
            return
        unpacker = _unpacker(method, file)
        while not unpacker.eof and (not unpacker.needs_input or (block := next(blocks, b""))):
            yield unpacker.decompress(block if unpacker.needs_input else b"", BYTES_AT_ONCE)


def _unpacker(method: int, file: IO[bytes]) -> Any:
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor()
    if method != zipfile.ZIP_LZMA:
        raise ValueError(f"its compression method {method} is not supported")
    # After a version and a length come the settings. An .lzma file has those, then its size.
    unpacker = lzma.LZMADecompressor(lzma.FORMAT_ALONE, _LZMA_MEMORY)
    unpacker.decompress(file.read(9)[4:] + b"\xff" * 8)
    return unpacker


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


def by_short_name(members: list[str]) -> dict[str, str]:
    """Under their stems, if those tell them apart."""
    stems = {PurePosixPath(name).stem: name for name in members}
    return stems if len(stems) == len(members) else {name: name for name in members}


def choose_table(path: Path, wanted: str | None, usual_names: tuple[str, ...]) -> str:
    """The member that is named, else the only table, else the only one with a usual name."""
    tables = tables_in(path)
    names_a_sheet = len(tables) == 1 and tables[0].lower().endswith(WORKBOOKS)
    if wanted is not None and not names_a_sheet:
        choices = {wanted: wanted} if wanted in tables else by_short_name(tables)
        return choices[find_column(wanted, choices, str(path), "table")]
    usual = [name for name in tables if PurePosixPath(name).stem.casefold() in usual_names]
    if len(found := usual or tables) != 1:
        raise InputError(
            f"{path} holds the tables {quoted(tables, 12)}. "
            "Unpack it, and give the one that you mean."
        )
    return found[0]
