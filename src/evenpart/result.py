"""What `solve` and `tradeoff` return."""

from typing import TYPE_CHECKING

from evenpart.errors import InputError
from evenpart.model.answer import Answer
from evenpart.model.curve import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Result(Answer):
    """A checked plan, a proof that there is none, or the reason why the run stopped.

    Attributes:
        status: `optimal`, `feasible`, `infeasible` or `unknown`.
        reason: How it was proved, why no plan exists, or what stopped the run.
        assignment: A mapping from id to part number, 1..p. Without a plan it is None, as are
            `parts`, `names`, `totals`, `cut` and `spread`.
        parts: The number of parts.
        names: Each part's name by its number.
        totals: `totals[part][weight]`, in your units.
        cut: The edges between parts, or the sum of their `edge_weight`.
        spread: The largest total of the first bounded weight less the smallest, each by its share.
        scores: The value of each objective that was ranked, or had a cap or a floor.
        objective: `"parts"`, or the first objective that is not proved best, or else the last.
        bound: The proved limit on that objective: an upper one, if it is raised.
        method: The engine that gave the proof, or else the plan.
        at_fault: The ids that rule out every plan, if there are such.
        notes: What breaks no rule but should be known, as sentences.
        seconds: The time taken, without reading, loading and compiling.
    """

    def to_frame(self) -> "DataFrame":
        """A row for each unit, with its part's name: your map if there was one, else a table.

        The column is `part`, or `part_2`, `part_3`, ... if that name is taken.
        Raises `InputError` if there is no plan.
        """
        from evenpart.writers.frames import unit_frame

        if self.assignment is None:
            raise InputError(f"There is no plan: the status is {self.status}. {self.reason}")
        return unit_frame(self.assignment)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the parts, or the units at fault, on `ax` or a new figure, and return the axes."""
        from evenpart.report.plot import plot_answer

        return plot_answer(self, ax)

    def to_html(self) -> str:
        """The page that `--report` writes. It needs no other file and no network."""
        from evenpart.report.page import report_page

        return report_page(self)

    def __str__(self) -> str:
        from evenpart.report.plain_text import result_text

        return result_text(self)

    def _repr_html_(self) -> str:
        from evenpart.report.page import notebook_table

        return notebook_table(self)


class Tradeoff(Curve[Result]):
    """A list of results of which none beats another in both scores, best first in the first.

    One is `optimal` only if it is proved that no plan beats it. Its `bound` holds among the plans
    that are as good in the other score.

    Attributes:
        complete: It is proved that no point is missing.
        status: `optimal` if the curve is complete, and otherwise as for one result.
        reason: What is proved, why no plan exists, or what stopped the run.
    """

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve, its limit and the start on `ax` or a new figure, and return the axes."""
        from evenpart.report.tradeoff.chart import plot_curve

        return plot_curve(self, ax)

    def to_html(self) -> str:
        """The page that `--report` writes, with the map of each plan. It needs no network."""
        from evenpart.report.tradeoff.page import tradeoff_page

        return tradeoff_page(self)

    def __str__(self) -> str:
        from evenpart.report.tradeoff.table import curve_text

        return curve_text(self)

    def _repr_html_(self) -> str:
        from evenpart.report.tradeoff.page import notebook_curve

        return notebook_curve(self)
