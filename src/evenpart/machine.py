"""What this process may use of the machine, within the limits of a container or a batch job.

Linux holds such limits in control groups. Those of every group above the process's own apply too.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# From mountinfo: the group that is mounted, the folder where it is, and version 1's controllers.
_MOUNT = re.compile(r"^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup(2?) \S* (\S+)$", re.MULTILINE)
_MEMBERSHIP = re.compile(r"^\d+:([^:\n]*):(.*)$", re.MULTILINE)


class MachineWarning(RuntimeWarning):
    """Something on this machine is in the way, and the run goes on without it."""


def free_memory() -> int:
    """The bytes that this process can still take."""
    import psutil

    rooms = [psutil.virtual_memory().available]
    for group in _groups("memory"):
        rooms += _memory_left(group)
    with suppress(ImportError):
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]  # `ulimit -v`
        if address_space != resource.RLIM_INFINITY:
            rooms.append(address_space - psutil.Process().memory_info().vms)
    return max(0, min(rooms))


def usable_cores() -> int:
    """The number of threads that can run at once. Part of a core counts as one."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    for group in _groups("cpu"):
        words = _text(group / "cpu.max").split() or [
            _text(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")
        ]
        quota, period = _amount(words[0]), _amount(words[-1])
        if quota and period:
            cores = min(cores, math.ceil(quota / period))
    return cores


def _memory_left(group: Path) -> list[int]:
    """The room under each limit of a group. The kernel drops cached files to make room."""
    stat = dict(re.findall(r"(\w+) (\d+)", _text(group / "memory.stat")))
    if used := _text(group / "memory.usage_in_bytes"):  # version 1
        cached = ["total_active_file", "total_inactive_file"]
    else:
        used, cached = _text(group / "memory.current"), ["active_file", "inactive_file"]
    in_use = max(0, (_amount(used) or 0) - sum(int(stat.get(name, 0)) for name in cached))
    limits = [_text(group / f"memory.{name}") for name in ("max", "high", "limit_in_bytes")]
    limits.append(stat.get("hierarchical_memory_limit", ""))  # of groups that are out of sight
    return [limit - in_use for limit in map(_amount, limits) if limit is not None]


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's group and of those above it, in both versions of cgroups."""
    own = {
        name: PurePosixPath(group)
        for names, group in _MEMBERSHIP.findall(_text(_PROCESS / "cgroup"))
        for name in names.split(",")  # version 2 has the one name ""
    }
    for top, folder, is_second, options in _MOUNT.findall(_text(_PROCESS / "mountinfo")):
        name = "" if is_second else controller
        if name not in own or not (is_second or controller in options.split(",")):
            continue
        mount = Path(_unescaped(folder))
        steps: tuple[str, ...] = ()
        with suppress(ValueError):  # a container may see only its own group, under another name
            steps = own[name].relative_to(_unescaped(top)).parts
        depth = 0 if ".." in steps else len(steps)
        yield from (mount.joinpath(*steps[:level]) for level in range(depth + 1))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _text(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes()).strip()
    except OSError:
        return ""


def _amount(text: str) -> int | None:
    """None for no limit, which is written as `max` or -1."""
    return int(text) if text.isdecimal() else None
