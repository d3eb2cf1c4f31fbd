"""Where compiled kernels are kept. The install may be read-only, and the user may have no home."""

import os
import shutil
import tempfile
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import platformdirs

from evenpart.kernels.sources import source_digest
from evenpart.kernels.trust import Untrusted, check_trusted, make_trusted
from evenpart.machine import MachineWarning

LOCKS = "locks"
_POLL_SECONDS = 0.01


def folder_of(module: str) -> str | None:
    """The name of the folder for a module's kernels. None if its code is in no file of its own."""
    digest = source_digest(module)
    return digest and f"{module.removeprefix('evenpart.')}-{digest}"


def readable_roots() -> list[Path]:
    """A folder that is full, or built into a read-only image, can still be read."""
    return list(dict.fromkeys(filter(None, (_usual_root(), writable_root()))))


@cache
def writable_root() -> Path | None:
    """The folder that kernels are saved in, if there is any."""
    usual = _usual_root()
    if usual and _takes_files(usual):
        return usual
    user = os.geteuid() if hasattr(os, "geteuid") else None
    with suppress(OSError):  # there may be no temporary folder either
        if _takes_files(spare := Path(tempfile.gettempdir(), f"evenpart-{user}")):
            return spare
    return None


def is_trusted(path: Path) -> bool:
    """False also for what is missing. What is open to others gets a warning."""
    with suppress(OSError), _warning_if_untrusted():
        check_trusted(path)
        return True
    return False


def writable_folder(name: str) -> Path:
    """A folder in the writable root. Either may have been deleted since it was last used."""
    if (root := writable_root()) is None:
        raise FileNotFoundError("no folder takes kernels")
    with _warning_if_untrusted():
        make_trusted(root, 0o700)
    try:
        make_trusted(root / name)
    except Untrusted:  # closing it would not undo what others have done in it
        shutil.rmtree(root / name)
        make_trusted(root / name)
    return root / name


@contextmanager
def lock(name: str, seconds: float) -> Iterator[bool | None]:
    """Whether it was won from the other processes on this cache. None if there are no locks."""
    from filelock import FileLock, Timeout

    with ExitStack() as held:
        won: bool | None = True
        try:
            file = writable_folder(LOCKS) / f"{name}.lock"
            mine = FileLock(file, seconds, mode=0o600, thread_local=False)
            held.enter_context(mine.acquire(poll_interval=_POLL_SECONDS))
        except Timeout:
            won = False
        except (OSError, NotImplementedError):
            won = None
        yield won


def _usual_root() -> Path | None:
    # For a user with no home, platformdirs raises or leaves the `~` in place.
    with suppress(OSError, RuntimeError, KeyError, ValueError):
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return Path(chosen, "evenpart").absolute()
        if (root := platformdirs.user_cache_path("evenpart")).is_absolute():
            return root
    return None


def _takes_files(folder: Path) -> bool:
    probe = folder / f"{uuid.uuid4().hex[:16]}.tmp"
    with suppress(OSError), _warning_if_untrusted():
        make_trusted(folder, 0o700)
        try:
            probe.write_bytes(b"a full disk still takes an empty file")
        finally:
            probe.unlink(missing_ok=True)
        return True
    return False


@contextmanager
def _warning_if_untrusted() -> Iterator[None]:
    try:
        yield
    except Untrusted as flaw:
        _warn_once(str(flaw))
        raise


@cache
def _warn_once(flaw: str) -> None:
    message = (
        f"A cache of compiled kernels is passed over, as {flaw}. "
        "NUMBA_CACHE_DIR can name a folder that only you or root can change."
    )
    warnings.warn(message, MachineWarning, stacklevel=1)
