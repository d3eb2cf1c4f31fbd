"""What every display says about a trade-off, and all of it as plain text."""

from typing import NamedTuple

from evenpart.model.curve import Curve, Point, findings_of
from evenpart.model.status import Status
from evenpart.report.amounts import brief, lined_up
from evenpart.report.plain_text import aligned, result_text
from evenpart.report.printable import printable
from evenpart.text.wording import counted

_MOST_DIGITS = 15


class PointRow(NamedTuple):
    number: int
    first: str
    second: str
    bound: str  # on the second score, among plans that are as good in the first
    proved: bool


def points_of(curve: Curve) -> list[Point]:
    first, second = findings_of(curve).axes
    return [(each.scores[first.name], each.scores[second.name]) for each in curve]


def names_of(curve: Curve) -> list[str]:
    return [printable(axis.name) for axis in findings_of(curve).axes]


def point_rows(curve: Curve) -> list[PointRow]:
    firsts, seconds = zip(*points_of(curve), strict=True)
    limits = (each.details[1].bound for each in curve)
    bounds = ["" if limit is None else brief(limit) for limit in limits]
    columns = zip(_apart(firsts), _apart(seconds), bounds, curve, strict=True)
    return [
        PointRow(number, first, second, bound, each.status is Status.OPTIMAL)
        for number, (first, second, bound, each) in enumerate(columns, 1)
    ]


def _apart(values: tuple[int | float, ...]) -> list[str]:
    """With enough digits to tell them all apart."""
    tries = (lined_up(values, digits) for digits in range(4, _MOST_DIGITS))
    return next((each for each in tries if len(set(each)) == len(each)), list(map(str, values)))


def headline(curve: Curve) -> str:
    return "{} of {} against {}".format(counted(len(curve), "plan"), *names_of(curve))


def today_in_words(curve: Curve) -> str:
    if (today := findings_of(curve).today) is None:
        return ""
    scores = zip(names_of(curve), map(brief, today.point), strict=True)
    figures = " and ".join(f"{name} {value}" for name, value in scores)
    return f"Today's plan has {figures}{'' if today.valid else ', and is not valid'}."


def bound_in_words(curve: Curve) -> str:
    first, second = names_of(curve)
    return f"No plan that is as good in {first} does better in {second} than the bound."


def curve_text(curve: Curve) -> str:
    if not curve:
        return result_text(findings_of(curve).whole)
    rows = [["Plan", *names_of(curve), "Bound", "Unbeaten"]]
    for number, first, second, bound, proved in point_rows(curve):
        rows.append([str(number), first, second, bound, "proved" if proved else "not proved"])
    below = [today_in_words(curve)]
    if curve.complete:
        rows = [row[:3] for row in rows]
    else:
        below.append(bound_in_words(curve))
    head = [f"{curve.status}: {headline(curve)}", printable(curve.reason)]
    sections = head, aligned(rows, left={4}), filter(None, below)
    return "\n\n".join(filter(None, map("\n".join, sections)))
