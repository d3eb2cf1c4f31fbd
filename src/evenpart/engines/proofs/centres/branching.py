"""Rule out sites by their values, and branch on how many centres lie on each side of a line."""

from collections.abc import Iterator

import numpy as np

from evenpart.arrays import Flags, Floats
from evenpart.engines.proofs.centres.dual import Point, cheapest
from evenpart.engines.proofs.centres.model import Choice

_LINES = 24  # that are tried on each axis
_WINDOW = np.array([1.0, 2, 3, 4, 3, 2, 1])  # by which a line's neighbours count with it
_ABSENT = 1e-3  # a site with less presence is not in use


def promising(choice: Choice, point: Point, cutoff: float) -> Flags:
    """The sites that may be a centre of a plan below the cutoff, which is above the bound."""
    extra = point.values - cheapest(choice, point.values)[1][choice.group]
    return (extra <= 0) | (point.bound + extra * (1 - 1e-9) < cutoff * (1 + 1e-12))


def branches(
    choice: Choice, point: Point, presence: Floats, kept: Flags
) -> list[tuple[float, Choice]]:
    """Choices that together allow all that the kept sites do, each with a bound."""
    group, sites = choice.group, choice.sites
    spare = np.bincount(group[kept]) > choice.centres
    lines = (
        (merit, g, axis, at)
        for g in np.flatnonzero(spare).tolist()
        for rows in [kept & (group == g)]
        for merit, axis, at in _lines(sites.ball[rows, 1:], presence[rows])
    )
    merit, g, axis, at = max(lines, default=(0.0, 0, 0, 0.0))
    beyond = (group == g) & (sites.ball[:, 1 + axis] > at)
    if merit <= 0:  # no centre is fractional, so the likeliest site is either taken or not
        last_resort = kept - 2.0  # below any presence, and kept sites first
        site = int(np.where(kept & spare[group], presence, last_resort).argmax())
        g, beyond = group[site], np.arange(len(group)) == site
    group = np.where(beyond, len(choice.centres), group)
    found = []
    for moved in range(choice.centres[g] + 1):
        count = np.append(choice.centres, moved)
        count[g] -= moved
        rows = np.flatnonzero(kept & (count[group] > 0))
        rows = rows[np.argsort(group[rows], kind="stable")]
        if (np.bincount(group[rows], sites.room[rows], len(count)) >= count).all():
            first = np.cumsum(np.r_[0, np.bincount(group[rows], minlength=len(count))[count > 0]])
            branch = Choice(sites.take(rows), first, count[count > 0])
            found.append(
                (point.base + float(cheapest(branch, point.values[rows])[0].sum()), branch)
            )
    return found


def _lines(points: Floats, presence: Floats) -> Iterator[tuple[float, int, float]]:
    """On each axis, the line about which the centres are most fractional, over the widest strip."""
    used = points[presence > _ABSENT]
    for axis in range(3 if len(used) else 0):
        low, high = used[:, axis].min(), used[:, axis].max()
        width = (high - low) / _LINES
        lines = low + width * (np.arange(_LINES) + 0.5)
        if low < lines[0] and lines[-1] < high:
            slot = np.searchsorted(lines, points[:, axis])
            fraction = np.cumsum(np.bincount(slot, presence, _LINES))[:_LINES] % 1
            fractional = np.convolve(fraction * (1 - fraction), _WINDOW, "same")
            yield float(fractional.max() * width), axis, float(lines[fractional.argmax()])
