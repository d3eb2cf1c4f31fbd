"""What the command's exit code means."""

from enum import IntEnum


class ExitCode(IntEnum):
    SUCCESS = 0
    BAD_INPUT = 2
    NO_VALID_PLAN = 3
    LIMIT_REACHED = 4
    INTERRUPTED = 130
