"""Compiled kernels on disk. Whatever goes wrong here costs a compilation and nothing more.

Numba's own cache numbers its files through an index that it rewrites without a lock, so two
processes can leave one's code under the other's key. Here there is no index. A file is named after
all that its code depends on, appears whole or not at all, and carries a checksum.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize

from evenpart.kernels.folders import (
    folder_of,
    is_trusted,
    lock,
    readable_roots,
    writable_folder,
    writable_root,
)
from evenpart.kernels.pruning import mark_used, prune

_config: Any = numba.config
_CHECKSUM_SIZE = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):
    """Takes the place of a Numba dispatcher's cache."""

    def __init__(self, function: Callable[..., Any], codegen: Any) -> None:
        self._name, self._codegen = function.__name__, codegen
        self._folder = folder_of(function.__module__)  # now, as an upgrade may replace the sources

    def root_with(self, signature: Any) -> Path | None:
        return next((root for root, _ in self._stored(signature)), None)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for _, stored in self._stored(sig):
            with suppress(Exception):  # unpickling may raise anything
                saved_for, code = pickle.loads(stored)
                if saved_for == sig:
                    return compiler.CompileResult._rebuild(target_context, *code)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if root := writable_root():
            prune(root)
        # Dynamic globals are addresses in this process.
        if self._folder and not cres.library.has_dynamic_globals:
            with suppress(OSError, RuntimeError):  # a kernel that was loaded has no code to give
                content = serialize.dumps((sig, cres._reduce()))
                _write(writable_folder(self._folder) / self._file_name(sig), content)

    @contextmanager
    def claim(self, signature: Any, seconds: float) -> Iterator[bool]:
        """Tell other processes that this one compiles the kernel. False if another still does."""
        if not self._folder:
            yield True
            return
        with lock(f"{self._folder}-{self._file_name(signature)}", seconds) as won:
            yield won is not False

    def _stored(self, signature: Any) -> Iterator[tuple[Path, bytes]]:
        for root in readable_roots() if self._folder else ():
            file = root / str(self._folder) / self._file_name(signature)
            if all(map(is_trusted, (root, file.parent, file))):
                with suppress(OSError, ValueError):
                    yield root, _read(file)

    def _file_name(self, signature: Any) -> str:
        compilers = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        key = repr((signature, compilers, self._codegen.magic_tuple(), _config.BOUNDSCHECK))
        variant = hashlib.sha256(key.encode()).hexdigest()[:16]
        return f"{self._name}-{variant}.nbc"


def _read(file: Path) -> bytes:
    """Damaged machine code would crash the process, so it must not get as far as LLVM."""
    stored = file.read_bytes()
    checksum, content = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
    if checksum != _checksum(file, content):
        raise ValueError(f"{file} is damaged")
    mark_used(file)
    return content


def _write(file: Path, content: bytes) -> None:
    draft = file.with_name(f"{uuid.uuid4().hex[:16]}.tmp")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o644)) as stream:
            stream.write(_checksum(file, content) + content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + content).digest()
