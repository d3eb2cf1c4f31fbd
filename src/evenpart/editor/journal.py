"""The file of the saved work: a line of JSON for each change, on disk before the change counts."""

import json
import os
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from evenpart.errors import InputError
from evenpart.writers.files import staged

FORMAT, VERSION = "evenpart-edits", 1
Record = dict[str, Any]


class Journal:
    """One process at a time has it open."""

    def __init__(self, path: Path) -> None:
        self.path, self._size = path, 0
        self._lock = FileLock(f"{path}.lock", timeout=0, thread_local=False)
        try:
            self._lock.acquire()
        except Timeout:
            raise InputError(
                f"Another editor is working on {path}. Use its page, or stop it first."
            ) from None
        except OSError as fault:
            raise InputError(
                f"Cannot keep the work in {path}: {fault.strerror}. Give -o a file in a folder "
                "that you can write to."
            ) from None

    def read(self) -> list[Record]:
        """The header and the changes. A last line that was cut short was never acknowledged."""
        try:
            data = self.path.read_bytes() if self.path.exists() else b""
        except OSError as fault:
            raise InputError(f"{self.path} cannot be read: {fault.strerror}.") from None
        self._size, records = data.rfind(b"\n") + 1, []
        for number, line in enumerate(data[: self._size].splitlines(), 1):
            try:
                records.append(dict(json.loads(line)))
            except (ValueError, TypeError, RecursionError):
                raise self.damaged(number) from None
        if data and (not records or records[0].get("format") != FORMAT):
            raise self.damaged(1)
        if data and records[0].get("version") != VERSION:
            raise InputError(
                f"{self.path} has format version {records[0].get('version')}, and this evenpart "
                f"reads version {VERSION}. Upgrade evenpart, or move that file away."
            )
        return records

    def damaged(self, line: int) -> InputError:
        return InputError(
            f"{self.path} is not saved work, or is damaged in line {line:,}. It is left as it is. "
            "Delete the lines from there on, or move the file away to start afresh."
        )

    def begin(self, header: Record) -> None:
        line = _line({"format": FORMAT, "version": VERSION, **header})
        with staged(self.path) as temporary:
            temporary.write_bytes(line)
        self._size = len(line)

    def append(self, record: Record) -> None:
        line = _line(record)
        try:
            with self.path.open("r+b") as file:
                file.truncate(self._size)  # what a failed write has left
                file.seek(self._size)
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as fault:
            with suppress(OSError):
                os.truncate(self.path, self._size)
            raise InputError(
                f"Cannot write {self.path}: {fault.strerror}. The change was not made."
            ) from None
        self._size += len(line)

    def set_aside(self) -> Path:
        names = (Path(f"{self.path}.{number}") for number in count(1))
        return self.path.rename(next(name for name in names if not os.path.lexists(name)))

    def close(self) -> None:
        self._lock.release()


def _line(record: Record) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"
