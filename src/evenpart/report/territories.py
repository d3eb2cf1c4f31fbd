"""Towns as a map: each point gets the ground that is nearer to it than to any other."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from evenpart.arrays import Floats, Indices, Ints
from evenpart.report.drawable import without_holes
from evenpart.report.marks import Network
from evenpart.writers.dissolve import Shapes, dissolve

_GRID = 1_000_000  # steps across the map. Points on one step share a cell.
_LEAST_MARGIN = _GRID / 70  # of ground beyond the outer points
_LEAST_LAKE = (_GRID / 12) ** 2  # a smaller gap between the points is ground too
# A graph with fewer of the triangulation's sides is a network, whose own edges matter.
_LEAST_SHARE = 0.6


def with_territories(points: Floats, edges: Indices, numbers: Indices, stretch: float) -> Network:
    """The points in their parts' territories, if it is nearness that makes them neighbours."""
    corner = points.min(axis=0)
    factors = np.array([1, stretch]) * _GRID / (np.ptp(points, axis=0) * (1, stretch)).max()
    places, first, place_of = np.unique(
        np.rint((points - corner) * factors), axis=0, return_index=True, return_inverse=True
    )
    place_of = place_of.ravel()
    try:
        ground = _ground(places, place_of[edges])
        if ground is None:
            return Network(points, edges)
        outlines = _divided(ground, places, numbers[first], int(numbers.max()))
    except (QhullError, shapely.errors.GEOSException):  # points on one line have no triangles
        return Network(points, edges)
    bridges = _bridges(outlines, places[place_of], edges, numbers)
    return Network(points, bridges, shapely.transform(outlines, lambda xy: xy / factors + corner))


def _ground(places: Floats, edges: Ints) -> shapely.Geometry | None:
    """The triangles that the edges enclose, and a margin round them and the loose points."""
    triangles = Delaunay(places).simplices.astype(np.int64)
    sides, given = (
        np.sort(pairs, axis=-1) @ (len(places), 1)
        for pairs in (triangles[:, [[0, 1], [1, 2], [2, 0]]], edges)
    )
    if np.isin(np.unique(sides), given).mean() < _LEAST_SHARE:
        return None
    # Four edges also enclose two triangles: the graph may have the other diagonal.
    lacking = ~np.isin(sides, given)
    lacks_one = lacking & (lacking.sum(axis=1, keepdims=True) == 1)
    lacked, times = np.unique(sides[lacks_one], return_counts=True)
    filled = (~lacking | np.isin(sides, lacked[times == 2])).all(axis=1)
    inland = dissolve(shapely.polygons(places[triangles[filled]]), np.ones(filled.sum(), np.int32))
    loose = np.setdiff1d(np.arange(len(places)), triangles[filled])
    lengths = np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1)
    margin = max(_LEAST_MARGIN, 0.35 * float(np.median(lengths[lengths > 0])))
    pieces = [*shapely.simplify(inland, margin / 8), *shapely.points(places[loose])]
    # Going out further and coming back rounds the bays.
    ground = shapely.union_all(shapely.buffer(pieces, 2 * margin)).buffer(-margin)
    return without_holes(np.array([ground]), _LEAST_LAKE)[0]


def _divided(ground: shapely.Geometry, places: Floats, numbers: Indices, parts: int) -> Shapes:
    """Each part's ground. A part whose points all lie on those of other parts has none."""
    frame = shapely.box(-_GRID, -_GRID, 2 * _GRID, 2 * _GRID)
    diagram = shapely.voronoi_polygons(shapely.multipoints(places), extend_to=frame, ordered=True)
    cells = shapely.make_valid(shapely.get_parts(diagram), method="structure", keep_collapsed=False)
    outlines = np.full(parts, shapely.Polygon(), dtype=object)
    outlines[np.unique(numbers) - 1] = dissolve(cells, numbers)
    shapely.prepare(ground)
    coastal = ~shapely.contains(ground, outlines)
    outlines[coastal] = shapely.intersection(outlines[coastal], ground)
    return outlines


def _bridges(outlines: Shapes, points: Floats, edges: Indices, numbers: Indices) -> Indices:
    """The shortest edge between each two pieces of one part, which shows it to be connected."""
    pieces, owners = shapely.get_parts(outlines, return_index=True)
    holders, held = shapely.STRtree(shapely.points(points)).query(pieces, "intersects")
    own = owners[holders] + 1 == numbers[held]
    piece_of = len(pieces) + np.arange(len(points))  # a point on another's ground stands alone
    piece_of[held[own]] = holders[own]
    tails, heads = edges.T
    across = edges[(numbers[tails] == numbers[heads]) & (piece_of[tails] != piece_of[heads])]
    lengths = np.linalg.norm(points[across[:, 0]] - points[across[:, 1]], axis=1)
    across = across[np.argsort(lengths, kind="stable")]
    return across[np.unique(np.sort(piece_of[across], axis=1), axis=0, return_index=True)[1]]
