"""A live line on the terminal that says how a run is going."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from evenpart.clock import CLOCK
from evenpart.data.chores import CHORE

if TYPE_CHECKING:
    from rich.progress import Progress as Display
    from rich.progress import ProgressColumn

    from evenpart.model.status import Progress


@contextmanager
def live_progress(stage: str) -> Iterator[Callable[[Progress], None] | None]:
    """Gives a `progress` callback, or None when standard error is no terminal."""
    if not _on_terminal():
        yield None
        return
    from rich import progress as rich
    from rich.table import Column

    spinner = rich.SpinnerColumn("dots" if "utf" in sys.stderr.encoding.lower() else "line")
    text = rich.TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold"))
    with _display(spinner, rich.TimeElapsedColumn(), text) as display:
        line = _Line(stage)
        display.add_task(cast(str, line), total=None)
        yield lambda progress: setattr(line, "text", describe(progress))


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function to call with the stage, the number done and the total."""
    if not (wanted and _on_terminal()):
        yield lambda stage, done, total: None
        return
    from rich import progress as rich

    count = "{task.completed:,} of {task.total:,}"
    columns = "{task.description}", rich.BarColumn(), count, rich.TimeRemainingColumn()
    with _display(rich.TimeElapsedColumn(), *columns) as bar:
        line = _Line("")
        task = bar.add_task(cast(str, line), visible=False)

        def advance(stage: str, done: int, total: int) -> None:
            line.text = stage
            bar.update(task, completed=done, total=total, visible=True)
            if done == total:  # the answer may go to the same terminal
                bar.stop()

        yield advance


@dataclass
class _Line:
    """Read at each refresh, as nothing reports to it while a kernel compiles or a map is read."""

    text: str

    def __str__(self) -> str:
        if CLOCK.compiling and CLOCK.kernels:
            name = CLOCK.kernels[-1].strip("_").replace("_", " ")
            return f"Compiling kernel {len(CLOCK.kernels)}: {name}"
        return CHORE.text or self.text


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _display(*columns: str | ProgressColumn) -> Display:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    hidden = not console.is_interactive
    return Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=hidden
    )


def describe(progress: Progress) -> str:
    """`Searching: 54 parts (bound 58), cut 310, spread 9,120`, or with the scores."""
    from evenpart.report.amounts import brief
    from evenpart.report.printable import printable
    from evenpart.text.wording import counted

    figures = {}
    if progress.plans:
        figures["plans"] = f"{counted(progress.plans, 'plan')} on the curve"
    elif progress.parts is not None:
        figures["parts"] = counted(progress.parts, "part")
    usual = {"cut": progress.cut, "spread": progress.spread}
    # Other scores take the place of the usual figures, so that the line stays one line.
    scores = usual if set(progress.scores) <= set(usual) else progress.scores
    for name, value in scores.items():
        if value is not None:
            figures[name] = f"{name} {brief(value)}"
    if progress.objective in figures and progress.bound is not None:
        figures[progress.objective] += f" (bound {brief(progress.bound)})"
    stage = progress.stage[:1].upper() + progress.stage[1:]
    return printable(f"{stage}: {', '.join(figures.values()) or 'no plan yet'}")
