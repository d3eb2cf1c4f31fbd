"""Whether only the user and root can have put a file where it is. Cached kernels are code.

Windows has neither owners nor modes of this kind, so nothing is refused there.
"""

import os
import stat
from contextlib import suppress
from pathlib import Path


class Untrusted(OSError):
    """The message says which file or folder is open to others."""


def check_trusted(path: Path, is_parent: bool = False) -> None:
    """Goes from the top down, so that nobody else can change what has been checked."""
    path.stat()  # raises if it is missing, or if links run in a circle
    if not hasattr(os, "geteuid"):
        return
    for step in (*reversed(path.parents), path):
        found, is_above = step.lstat(), is_parent or step != path
        if found.st_uid not in (0, os.geteuid()):
            raise Untrusted(f"{step} belongs to another user")
        if stat.S_ISLNK(found.st_mode):
            check_trusted(step.parent / step.readlink(), is_above)
        # In a sticky folder, such as /tmp, others can add names but cannot replace ours.
        elif _others_can_write(step, found) and not (is_above and found.st_mode & stat.S_ISVTX):
            raise Untrusted(f"other users can write to {step}")


def make_trusted(folder: Path, mode: int = 0o755, is_parent: bool = False) -> None:
    """Make a folder if it is missing, closed to others whatever the umask, and check it."""
    if not os.path.lexists(folder) and folder != folder.parent:
        make_trusted(folder.parent, is_parent=True)
    folder.mkdir(mode, exist_ok=True)
    check_trusted(folder, is_parent)


def _others_can_write(path: Path, found: os.stat_result) -> bool:
    if found.st_mode & stat.S_IWGRP and (not _is_own_group(found.st_gid) or _has_acl(path)):
        return True
    return bool(found.st_mode & stat.S_IWOTH)


def _is_own_group(group_id: int) -> bool:
    """Many systems give each user a group, and a umask that lets it write.

    Root's group does not count: container platforms put every user in it.
    """
    import grp
    import pwd

    with suppress(KeyError):
        user, group = pwd.getpwuid(os.geteuid()).pw_name, grp.getgrgid(group_id)
        return group_id != 0 and {group.gr_name, *group.gr_mem} == {user}
    return False


def _has_acl(path: Path) -> bool:
    """Then the group's bits stand for all whom the list names."""
    with suppress(OSError):
        return hasattr(os, "listxattr") and "system.posix_acl_access" in os.listxattr(path)
    return False
