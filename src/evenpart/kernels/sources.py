"""The code that a kernel is compiled from: sources or bytecode, in a folder or a zip file."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

_PACKAGE = files("evenpart")
# Parsing the modules would slow every start. An import inside a function cannot reach a kernel.
_FROM_IMPORT = re.compile(r"^from (evenpart[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(r"^import (evenpart[\w.]*)", re.MULTILINE)
_KERNEL = re.compile(r"^@(first_)?kernel\r?$", re.MULTILINE)
# These say when and where a kernel is compiled, and put nothing into it.
_STEERING = {f"evenpart.kernels.{name}" for name in ("ahead", "folders", "loading", "pruning")}
_STEERING |= {"evenpart.clock", "evenpart.machine"}


@cache
def source_digest(module: str) -> str | None:
    """A hash of a module and of all that it imports from this package, if the files are there.

    Numba watches only a kernel's own file, so it would keep stale helpers and tuple layouts.
    """
    if not _code(module):
        return None
    reached, waiting = {module}, [module]
    while waiting:
        found = _imported_by(waiting.pop())
        waiting += found - reached
        reached |= found
    return hashlib.sha256("".join(map(_code, sorted(reached))).encode()).hexdigest()[:16]


def kernel_modules() -> list[str]:
    """The modules that define kernels, or without sources those that may. None is imported."""
    return [
        module
        for module in sorted(_modules())
        if _KERNEL.search(_code(module))
        or (_is_bytecode(module) and "evenpart.kernels.jit" in _code(module))
    ]


@cache
def _imported_by(module: str) -> set[str]:
    if _is_bytecode(module):  # it may import anything
        return set(_modules())
    found = set(_PLAIN_IMPORT.findall(_code(module)))
    for origin, names in _FROM_IMPORT.findall(_code(module)):
        found |= {origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))}
    return (found & _modules().keys()) - _STEERING


def _is_bytecode(module: str) -> bool:
    return _modules()[module].name.endswith(".pyc")


@cache
def _code(module: str) -> str:
    with suppress(KeyError, OSError):
        return _modules()[module].read_bytes().decode("latin-1")  # in which any bytes are text
    return ""


@cache
def _modules() -> dict[str, Traversable]:
    """Empty in a program that has the package frozen into it."""
    with suppress(OSError):
        return dict(_files_under(_PACKAGE, "evenpart"))
    return {}


def _files_under(folder: Traversable, package: str) -> Iterator[tuple[str, Traversable]]:
    """A source comes after its bytecode, and so takes its place."""
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name, reverse=True):
        stem, _, suffix = entry.name.partition(".")
        if suffix in ("py", "pyc"):
            yield package if stem == "__init__" else f"{package}.{stem}", entry
        elif not suffix and stem != "__pycache__" and entry.is_dir():
            yield from _files_under(entry, f"{package}.{stem}")
