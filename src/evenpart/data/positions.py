"""Where units lie, by columns of longitude and latitude or of x and y."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from evenpart.arrays import Floats
from evenpart.data.columns import POINT_COLUMNS, Axes, find_axes
from evenpart.data.faults import NameOf, refuse_any
from evenpart.data.floats import as_float, read_floats, require_finite, require_squarable, to_floats
from evenpart.errors import InputError

# The WGS 84 ellipsoid.
_EQUATORIAL_KM, _ECCENTRICITY_SQUARED = 6378.137, 0.00669437999014
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([-+]?){_NUMBER}(?:[°:\s]+(?:{_NUMBER}(?:[':\s]+(?:{_NUMBER}['\"]*)?)?)?)?"
    r"\s*([NSEW]?)"
)
_SPELLINGS = str.maketrans(
    {"º": "°", "\N{MINUS SIGN}": "-"}
    | dict.fromkeys("\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}", "'")
    | dict.fromkeys("\N{DOUBLE PRIME}\N{RIGHT DOUBLE QUOTATION MARK}", '"')
)


class Positions(NamedTuple):
    """Points between which a straight line is the distance that the user means."""

    points: Floats  # (n, 2), or (n, 3) from the centre of the earth
    unit: str  # "km", or "" if it is not known


def on_earth(degrees: Floats) -> Floats:
    """Longitudes and latitudes as kilometres from the centre of the earth."""
    longitude, latitude = np.radians(degrees).T
    radius = _EQUATORIAL_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring, height = radius * np.cos(latitude), radius * (1 - _ECCENTRICITY_SQUARED)
    return np.column_stack(
        [ring * np.cos(longitude), ring * np.sin(longitude), height * np.sin(latitude)]
    )


def locate(columns: Mapping[str, Any], source: str, name_of: NameOf) -> tuple[Axes, Floats] | None:
    """The first pair of columns that places every unit; None if there is no pair at all."""
    faults = []
    for axes in find_axes(columns):
        try:
            return axes, _read_axes(axes, columns, source, name_of)
        except InputError as fault:
            faults.append(fault)
    if faults:
        raise faults[0]
    return None


def _read_axes(axes: Axes, columns: Mapping[str, Any], source: str, name_of: NameOf) -> Floats:
    titled = [(columns[name], f"{source}: column {name!r}") for name in (axes.x, axes.y)]
    read = _to_degrees if axes.degrees else to_floats
    points = np.column_stack([read(values, title, name_of) for values, title in titled])
    if axes.degrees:
        require_on_earth(points, source, name_of)
    for (_, title), numbers in zip(titled, points.T, strict=True):
        require_squarable(numbers, title, name_of)
    return points


def _to_degrees(values: Any, title: str, name_of: NameOf) -> Floats:
    numbers = _angles(values)
    require_finite(numbers, values, title, name_of)
    return numbers


def _angles(values: Any) -> Floats:
    """No angle has thousands, so a comma or a point is always the decimal mark."""
    with suppress(TypeError, ValueError, OverflowError):
        return np.array(list(map(float, values)), np.float64)
    return np.array([_angle(v) if isinstance(v, str) else as_float(v) for v in values])


def _angle(text: str) -> float:
    """`-4,5`, `4.5° W` or `4°30'00"W`."""
    plain = unicodedata.normalize("NFKC", text.translate(_SPELLINGS))
    plain = plain.replace(",", ".").strip().removeprefix("'").upper()
    if (found := _ANGLE.fullmatch(plain)) is None:
        return as_float(plain)
    before, sign, *figures, after = found.groups("0")
    degrees, minutes, seconds = map(float, figures)
    if max(minutes, seconds) >= 60:
        return math.nan
    negative = sign == "-" or (before or after) in ("S", "W")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)


def off_earth(degrees: Floats) -> Any:
    """Which longitudes and latitudes cannot be. Longitudes may run from 0 to 360."""
    return (degrees < (-180.001, -90.001)) | (degrees > (360.001, 90.001))


def require_on_earth(degrees: Floats, source: str, name_of: NameOf) -> None:
    faulty = off_earth(degrees)
    remedy = "Give degrees; projected coordinates go in columns called x and y."
    if not off_earth(degrees[faulty.any(axis=1), ::-1]).any():
        remedy = "Longitude and latitude seem to be swapped."
    for axis, name in enumerate(("longitude", "latitude")):
        fault = f"{source} has an impossible {name}"
        refuse_any(faulty[:, axis], fault, name_of, remedy, degrees[:, axis])


def find_coordinates(columns: Mapping[str, Any]) -> Floats | None:
    """Points for drawing, if any columns give one for every vertex. Projected ones draw best."""
    return next((points for points in _readings(columns) if np.isfinite(points).all()), None)


def _readings(columns: Mapping[str, Any]) -> Iterator[Floats]:
    for x, y, degrees in sorted(find_axes(columns), key=lambda axes: axes.degrees):
        if not degrees:
            with suppress(InputError):
                yield np.column_stack([read_floats(columns[name], str) for name in (x, y)])
        yield np.column_stack([_angles(columns[name]) for name in (x, y)])
    named = {name.casefold(): values for name, values in columns.items()}
    for values in (named[name] for name in POINT_COLUMNS if name in named):
        if all(isinstance(at, list | tuple | np.ndarray) and len(at) in (2, 3) for at in values):
            yield np.column_stack([_angles([at[axis] for at in values]) for axis in (0, 1)])
