"""The two exceptions that callers catch."""


class InputError(ValueError):
    """The graph, a bound or an option cannot be used. The message names the cause."""


class LimitReached(RuntimeError):
    """Time or memory ran out in a call that has no partial answer to give."""
