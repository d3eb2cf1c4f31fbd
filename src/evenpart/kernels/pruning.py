"""Delete the kernels that no install uses any more.

Other installs may share the cache, also from other machines, so only disuse shows what is dead.
"""

import os
import re
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from evenpart.kernels.folders import LOCKS, folder_of
from evenpart.kernels.sources import kernel_modules
from evenpart.kernels.trust import check_trusted

_DAY = 24 * 3600
_KEPT_UNUSED = 30 * _DAY
_OUR_FOLDER = re.compile(rf"{LOCKS}|[\w.]+-[0-9a-f]{{16}}")
_OUR_SUFFIXES = (".nbc", ".tmp", ".lock")


def mark_used(file: Path) -> None:
    """Not every disk notes when a file is read."""
    with suppress(OSError):
        if file.stat().st_mtime < time.time() - _DAY:
            os.utime(file)


@cache
def prune(root: Path) -> None:
    """Once in a process. The kernels of this install stay, however long they lie unused."""
    with suppress(OSError):
        folders = [each for each in root.iterdir() if _OUR_FOLDER.fullmatch(each.name)]
        unused = {folder: files for folder in folders if (files := _unused_in(folder))}
        own = set(map(folder_of, kernel_modules())) if unused else set()
        for folder, files in unused.items():
            with suppress(OSError):
                for file in files:
                    if folder.name not in own or file.suffix == ".tmp":
                        file.unlink()
                folder.rmdir()  # if that was all


def _unused_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        check_trusted(folder)
        files = () if folder.is_symlink() else folder.iterdir()
        return [file for file in files if file.suffix in _OUR_SUFFIXES and _is_unused(file)]
    return []


def _is_unused(file: Path) -> bool:
    found = file.lstat()
    return max(found.st_mtime, found.st_atime) < time.time() - _KEPT_UNUSED
