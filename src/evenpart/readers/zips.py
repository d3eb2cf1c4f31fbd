"""The members of zip archives, which are never unpacked beyond the size that they declare."""

import bz2
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from copy import copy
from functools import partial
from pathlib import Path
from typing import IO, Any

from evenpart.data.sizes import most_expanded
from evenpart.errors import InputError
from evenpart.readers.files import BYTES_AT_ONCE, expands_too_far, refusing

_LZMA_MEMORY = 2**30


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
