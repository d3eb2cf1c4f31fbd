"""Opening the user's files, within limits on their size."""

import gc
import gzip
import os
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from io import BytesIO
from pathlib import Path
from typing import Any

from evenpart.data.sizes import MOST_BYTES, MOST_EXPANSION, most_expanded
from evenpart.errors import InputError

BYTES_AT_ONCE = 2**20
GZIP_SIGNATURE = b"\x1f\x8b"
_HEAD_START = 2**28  # a file may begin with a stretch that packs better than the rest


def existing_path(path: Any) -> Path:
    """A path on this machine at which there is something to read."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    found = Path(os.path.expanduser(path))
    if os.path.exists(found):
        return found
    if "://" in str(path):
        raise InputError(f"{path} is an address. Download the file, and give its path.")
    try:
        near = get_close_matches(found.name, os.listdir(found.parent), n=1, cutoff=0.8)
    except (OSError, ValueError):
        near = []
    hint = f"Did you mean {found.with_name(near[0])}?" if near else "Check the path."
    raise InputError(f"{found} does not exist. {hint}")


def is_gzipped(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def suffix_of(path: Path) -> str:
    """The extension that tells the format: `.csv` for `Units.CSV.gz`."""
    return (Path(path.stem) if is_gzipped(path) else path).suffix.lower()


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it ends in .gz."""
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise InputError(
                f"{path} has {size:,} bytes, above the limit of {MOST_BYTES // 2**30} GiB. "
                "Save it without the columns that are not needed."
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    # A browser may have unpacked the download and kept its name.
    return _gunzipped(data, path) if is_gzipped(path) and data.startswith(GZIP_SIGNATURE) else data


def _gunzipped(data: bytes, path: Path) -> bytes:
    """The size that a gzip file claims wraps at 4 GiB, so it is measured before it is kept."""
    packed, size, most = BytesIO(data), 0, most_expanded(len(data))
    with refusing(path, "a gzip file"), gzip.open(packed) as file:
        while block := file.read(BYTES_AT_ONCE):
            size += len(block)
            if size > min(most, _HEAD_START + MOST_EXPANSION * packed.tell()):
                raise expands_too_far(path, packed.tell(), f"at least {size:,}")
        file.seek(0)
        return file.read(size)


def expands_too_far(path: Path | str, packed: int, size: str) -> InputError:
    return InputError(
        f"{path} expands from {packed:,} to {size} bytes. The limits are {MOST_EXPANSION} "
        f"times its size and {MOST_BYTES // 2**30} GiB. If you trust it, unpack it and give "
        "the unpacked data."
    )


@contextmanager
def refusing(path: Path | str, kind: str) -> Iterator[None]:
    """Turn a library's failure on a damaged file, which may be of any type, into one message."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"{path} cannot be read as {kind} ({cause}). Save or export it again."
        ) from error


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, which would scan millions of new records again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
