"""A generated state as a shapefile like the Census Bureau's, and the time that reading it takes."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.commands import measure, write_elsewhere

_SOUTH_WEST, _DEGREES = (-105, 26), 8
_MOST_BENDS = 24
_BLOCKS_PER_HOLE = 500


def _circumcentres(corners: np.ndarray) -> np.ndarray:
    """Points are complex numbers here and below."""
    one, other = (corners[:, 1:] - corners[:, :1]).T
    twice_area = (one.conj() * other).imag
    return corners[:, 0] + (abs(one) ** 2 * other - abs(other) ** 2 * one) / (2j * twice_area)


def _outlines(sites: np.ndarray, triangles: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The Voronoi cells of the first n sites, with each border bent alike from both its sides.

    Gives the corners, and the cell of each.
    """
    centres = _circumcentres(sites[triangles])
    triangle, at = np.nonzero(triangles < n)
    cell, across = triangles[triangle, at], triangles[triangle, at - 1]
    order = np.lexsort((np.angle(centres[triangle] - sites[cell]), cell))
    first, cell, across = triangle[order], cell[order], across[order]
    following = np.arange(1, len(cell) + 1)
    following[np.diff(cell, append=n) > 0] = np.flatnonzero(np.diff(cell, prepend=-1))
    low, high = np.minimum(first, first[following]), np.maximum(first, first[following])
    span = centres[high] - centres[low]
    bends = np.ceil(9 * abs(span / (sites[cell] - sites[across]))).clip(1, _MOST_BENDS).astype(int)
    side = np.repeat(np.arange(len(cell)), bends)
    step = np.arange(len(side)) - (np.cumsum(bends) - bends)[side]
    step = np.where((first == low)[side], step, bends[side] - step)
    straight = centres[low][side] + span[side] * (step / bends[side])
    # Bent towards one site, a border stays in a triangle that no other enters.
    pull = 0.15 * np.sin(np.pi * step / bends[side]) * (1.2 + np.sin(low[side] * (step + 0.5)))
    return straight + pull * (sites[np.minimum(cell, across)][side] - straight), cell[side]


def write_state(n: int, path: Path) -> None:
    """Blocks of about 45 corners in NAD83. A few have a hole, filled by a piece of a neighbour."""
    import geopandas
    import shapely

    from benchmarks.instances import block_layout, state_on

    layout = block_layout(n, 250)
    graph, sites = state_on(layout), layout[0].points @ (1, 1j)
    corners, cell = _outlines(sites, layout[0].simplices, n)

    def in_degrees(points: np.ndarray) -> np.ndarray:
        return (np.c_[points.real, points.imag] * _DEGREES + _SOUTH_WEST).round(6)

    rings = shapely.linearrings(in_degrees(corners), indices=cell)
    shapes, middles = shapely.polygons(rings), in_degrees(sites[:n])
    for host, guest in graph.edges[:: 3 * _BLOCKS_PER_HOLE].tolist():
        hole = shapely.Polygon((shapely.get_coordinates(rings[host]) + 4 * middles[host]) / 5)
        shapes[host] = shapely.Polygon(rings[host], [hole.exterior])
        shapes[guest] = shapely.MultiPolygon([*shapely.get_parts(shapes[guest]), hole])
    county, precinct, people = (graph.columns[name] for name in ("county", "precinct", "pop"))
    codes = zip(county.tolist(), precinct.tolist(), range(n), strict=True)
    ids = [f"48{2 * a + 1:03}{b:04}{c:06}" for a, b, c in codes]
    columns = {
        "STATEFP20": "48",
        "COUNTYFP20": [id[2:5] for id in ids],
        "VTDST20": [id[5:9] for id in ids],
        "BLOCKCE20": [id[-4:] for id in ids],
        "GEOID20": ids,
        "NAME20": [f"Block {id[-4:]}" for id in ids],
        "MTFCC20": "G5040",
        "UR20": np.where(layout[1], "U", "R"),
        "ALAND20": (shapely.area(shapes) * 1.07e10).astype(int),
        "INTPTLAT20": [f"{latitude:+011.7f}" for latitude in middles[:, 1].tolist()],
        "INTPTLON20": [f"{longitude:+012.7f}" for longitude in middles[:, 0].tolist()],
        "HOUSING20": people * 2 // 5,
        "POP20": people,
    }
    geopandas.GeoDataFrame(columns, geometry=shapes, crs="NAD83").to_file(path, use_arrow=True)


def report(blocks: int = 700_000) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "blocks.shp")
        write_elsewhere(write_state, blocks, path)
        cells = f"{blocks:,}", f"{path.stat().st_size / 2**20:,.0f} MB"
        row = " | ".join([*cells, measure("info", path, "--id", "GEOID20")])
    return (
        f"### Reading a shapefile\n\n| Blocks | .shp | `info` |\n| --- | --- | --- |\n| {row} |\n"
    )
