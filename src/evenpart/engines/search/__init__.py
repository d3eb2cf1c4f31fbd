"""Heuristic search: it finds plans on any graph, and proves nothing."""


def first_kernels(method: str) -> list[str]:
    """The modules whose kernels nearly every run of this method calls, slowest to compile first.

    The last is called late and not always, so a caller compiles it while waiting for the others.
    """
    names = "repair", "anneal", "resize", "state", "coarsen"
    searches = method in ("auto", "search", "cp-sat")
    return [f"{__name__}.{name}" for name in names if searches]
