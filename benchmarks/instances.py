"""What is solved: generated graphs, the example map, and census graphs if a folder is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay, KDTree

import evenpart
from evenpart.model.bounds import resolve_bounds

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"

# Validi and Buchanan, "Political districting to minimize cut edges": 2010 census, within 0.5%.
# Each map has its districts and its published cut. The last four cuts are not proved least.
PUBLISHED = {
    "ME_county": (2, 16), "NM_county": (3, 17), "ID_county": (2, 10), "WV_county": (3, 23),
    "LA_county": (6, 49), "AL_county": (7, 55), "AR_county": (4, 33), "OK_county": (5, 40),
    "MS_county": (4, 34), "NE_county": (3, 19), "IA_county": (4, 33), "KS_county": (4, 32),
    "NH_tract": (2, 26), "ID_tract": (2, 17), "ME_tract": (2, 20), "WV_tract": (3, 43),
    "NM_tract": (3, 43), "NE_tract": (3, 44), "UT_tract": (4, 79), "MS_tract": (4, 62),
    "AR_tract": (4, 69), "NV_tract": (4, 75),
}  # fmt: skip

# Shahmizad and Buchanan, "Political districting to minimize county splits": the least on 2020
# blocks.
_LEAST_SPLITS = [
    ("NC", "0.5%", 14, 3),
    ("GA", "0.5%", 14, 2),
    ("PA", "0.5%", 17, 7),
    ("NC", "5%", 50, 22),
]
# The majority-Black districts that short bursts found for Belotti, Buchanan and Ezazipour.
_SHORT_BURSTS = [("LA", 39, 12), ("MS", 52, 25), ("AL", 35, 9)]
# The examples of pygeoda, each with a floor for each number of regions.
_REGIONS = [
    ("Guerry", "Pop1831", "Crm_prs,Crm_prp,Litercy,Donatns,Infants,Suicids", {5: 3236, 8: 1618}),
    ("natregimes", "PO90", "RD90,PS90,UE90,DV90,MA90", {10: 9_880_956, 40: 2_470_239}),
]


@dataclass
class Instance:
    """One weight with its bound. The graph is built in the process that solves it."""

    name: str
    build: Callable[[], evenpart.Graph] = field(repr=False)
    bound: str | Callable[[int, int], str]  # a function is of the total and the parts
    parts: int | str
    column: str = "pop"
    published: int | None = None
    objective: str = "cut"
    seeks: bool = True  # if not, the objective is only measured
    caps: dict[str, int] = field(default_factory=dict)
    rules: Callable[["Instance"], dict[str, Any]] | None = None
    seconds: float | None = None  # in place of its work's limit
    raises: bool = False  # the objective is to be high

    @cached_property
    def graph(self) -> evenpart.Graph:
        return self.build()

    @cached_property
    def bounds(self) -> dict[str, str]:
        if isinstance(self.bound, str):
            return {self.column: self.bound}
        return {self.column: self.bound(int(self.graph.numbers(self.column).sum()), self.parts)}

    @cached_property
    def arguments(self) -> dict[str, Any]:
        """What the rules add to both `solve` and `check`."""
        return self.rules(self) if self.rules else {}

    @cached_property
    def window(self) -> tuple[np.ndarray, int, int]:
        """The weights and the two ends, as whole numbers."""
        given = self.parts if isinstance(self.parts, int) else None
        (bound,) = resolve_bounds(self.graph, self.bounds, given)
        return bound.weight.values, bound.fixed_low, bound.fixed_high


def _weighted(edges: object, n: int, low: int, high: int, q: int = 1) -> evenpart.Graph:
    rng = np.random.default_rng(0)
    names = ["pop", "b", "c"][:q]
    return evenpart.Graph.from_edges(
        edges, {name: rng.integers(low, high + 1, n) for name in names}
    )


def grid(side: int, low: int = 0, high: int = 99) -> evenpart.Graph:
    at = np.arange(side * side).reshape(side, side)
    across, down = (
        np.c_[at[:, :-1].ravel(), at[:, 1:].ravel()],
        np.c_[at[:-1].ravel(), at[1:].ravel()],
    )
    return _weighted(np.r_[across, down], side * side, low, high)


def triangle_strip(n: int, q: int = 1, heaviest: int = 9) -> evenpart.Graph:
    rng, edges, last = np.random.default_rng(0), [(0, 1)], (0, 1)
    for vertex in range(2, n):
        edges += [(end, vertex) for end in last]
        last = (last[rng.random() < 0.5], vertex)
    return _weighted(edges, n, 1, heaviest, q)


def series_parallel(n: int) -> evenpart.Graph:
    """Each new vertex subdivides a random edge, or runs beside it."""
    rng, edges = np.random.default_rng(0), [(0, 1)]
    for vertex in range(2, n):
        at = rng.integers(len(edges))
        ends = edges.pop(at) if rng.random() < 0.5 else edges[at]
        edges += [(end, vertex) for end in ends]
    return _weighted(edges, n, 1, 9)


def scattered(n: int, rng: np.random.Generator) -> np.ndarray:
    """Points in a square, half of them in twelve cities, in rows as a map file has them."""
    points = rng.random((n, 2))
    points[n // 2 :] = rng.normal(points[rng.integers(12, size=n - n // 2)], 0.03)
    return points[np.lexsort((points[:, 0], (points[:, 1] * n**0.5 / 4).astype(int)))]


def planar(n: int, blocks: bool = False) -> evenpart.Graph:
    """Like tracts, of similar weight; or like census blocks, skewed and four in ten empty."""
    rng = np.random.default_rng(0)
    points = scattered(n, rng)
    corners = Delaunay(points).simplices
    weights = rng.lognormal(3, 1.3, n) * (rng.random(n) > 0.4) if blocks else rng.gamma(6, 700, n)
    edges = np.r_[corners[:, :2], corners[:, 1:], corners[:, ::2]]
    return evenpart.Graph.from_edges(edges, {"pop": weights.astype(int)})


def georgia() -> evenpart.Graph:
    return evenpart.read(EXAMPLES / "georgia.geojson")


def towns(n: int, counties: int) -> evenpart.Graph:
    """Like `planar`, in counties around random seats, with three attributes that vary smoothly."""
    rng, graph = np.random.default_rng(1), planar(n)
    start, neighbours, _ = graph.adjacency
    links = csr_array((np.ones(len(neighbours)), neighbours, start))
    seats = rng.choice(n, counties, replace=False)
    columns = {"county": dijkstra(links, indices=seats, min_only=True, return_predecessors=True)[2]}
    for name in "abc":
        values = rng.normal(size=n)
        for _ in range(10):
            values = links @ values / np.diff(start)
        columns[name] = values
    return evenpart.Graph.from_edges(graph.edges, {**graph.columns, **columns})


def voters(n: int) -> evenpart.Graph:
    """Like `towns`, with a minority of about a third that lives in patches."""
    graph = towns(n, 1)
    people, lean = graph.numbers("pop"), graph.numbers("a")
    share = 1 / (1 + np.exp(1 - 1.5 * (lean - lean.mean()) / lean.std()))
    columns = {"pop": people, "vap": people, "bvap": (share * people).astype(int)}
    return evenpart.Graph.from_edges(graph.edges, columns)


def block_layout(n: int, counties: int) -> tuple[Delaunay, np.ndarray, np.ndarray]:
    """The blocks of a square state, which of them lie in towns, and the counties' seats.

    Each seat has a town, of a size by Zipf's law. The triangulation's points are the n blocks and
    then a frame around them, without which long edges would run along the state's border.
    """
    rng, rows = np.random.default_rng(0), int(np.ceil(counties**0.5))
    cells = np.column_stack(np.divmod(rng.permutation(rows**2)[:counties], rows))
    seats = (cells + rng.uniform(0.15, 0.85, (counties, 2))) / rows
    shares = 1 / np.arange(1, counties + 1)
    in_town = rng.random(n) < 0.6
    town = rng.choice(counties, in_town.sum(), p=shares / shares.sum())
    points = rng.random((n, 2))
    points[in_town] = rng.normal(seats[town], 0.25 / rows * shares[town, None] ** 0.35)
    points = 1 - np.abs(1 - np.abs(points))  # reflected at the border
    order = np.lexsort((points[:, 0], (points[:, 1] * n**0.5 / 4).astype(int)))
    along = np.linspace(-(n**-0.5), 1 + n**-0.5, int(n**0.5))
    frame = np.concatenate([np.c_[along, np.full_like(along, end)] for end in along[[0, -1]]])
    frame = np.unique(np.r_[frame, frame[:, ::-1]], axis=0)
    return Delaunay(np.r_[points[order], frame]), in_town[order], seats


def nearest_seat(points: np.ndarray, edges: np.ndarray, seats: np.ndarray) -> np.ndarray:
    """Nearest along the edges, so that each seat's group is connected."""
    lengths = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)
    links = csr_array((lengths, tuple(edges.T)), shape=(len(points),) * 2)
    found = dijkstra(links, directed=False, indices=seats, min_only=True, return_predecessors=True)
    return np.unique(found[2], return_inverse=True)[1]


def state_on(layout: tuple[Delaunay, np.ndarray, np.ndarray]) -> evenpart.Graph:
    triangles, in_town, seats = layout
    rng, n = np.random.default_rng(1), len(in_town)
    points, (start, neighbours) = triangles.points[:n], triangles.vertex_neighbor_vertices
    edges = np.c_[np.repeat(np.arange(len(start) - 1), np.diff(start)), neighbours]
    edges = edges[(edges[:, 0] < edges[:, 1]) & (edges[:, 1] < n)]
    people = np.ceil(rng.lognormal(np.where(in_town, 3.8, 2.3), 1.1)).astype(int)
    people[rng.random(n) < np.where(in_town, 0.25, 0.62)] = 0
    polling_places = np.sort(rng.choice(n, max(n // 75, len(seats)), replace=False))
    precinct = nearest_seat(points, edges, polling_places)
    between = precinct[edges]
    between = np.unique(np.sort(between[between[:, 0] != between[:, 1]]), axis=0)
    places = points[polling_places]
    county = nearest_seat(places, between, np.unique(KDTree(places).query(seats)[1]))[precinct]
    x, y = points.T * n**0.5  # in km, with a block to the square kilometre
    columns = {"pop": people, "precinct": precinct, "county": county, "x": x, "y": y}
    return evenpart.Graph.from_edges(edges, columns)


def state(n: int, counties: int = 250) -> evenpart.Graph:
    """Census blocks as in Texas: skewed, four in ten empty, in connected precincts and counties."""
    return state_on(block_layout(n, counties))


def located(census: Path, folder: str, file: str) -> Path:
    """The graphs may be sorted into folders, or lie together."""
    return census / folder / file if (census / folder).is_dir() else census / file


def _census(
    folder: Path, name: str, bound: str, parts: int | str, cut: int | None = None
) -> Instance:
    file = located(folder, "maps", f"{name}.json")
    return Instance(name, partial(evenpart.read, file), bound, parts, "TOTPOP", cut)


def exact(census: Path | None) -> list[Instance]:
    strip = partial(triangle_strip, 1000, heaviest=99)
    return [
        Instance(
            "series-parallel 200, 30..80, min", partial(series_parallel, 200), "30..80", "min"
        ),
        Instance(
            "triangle strip 2,000, 30..50, max", partial(triangle_strip, 2000), "30..50", "max"
        ),
        Instance("triangle strip 1,000, 400..500, min", strip, "400..500", "min"),
    ]


def districts(census: Path | None) -> list[Instance]:
    if census:
        return [_census(census, name, "0.5%", *facts) for name, facts in PUBLISHED.items()]
    return [
        Instance("Georgia, 4", georgia, "0.5%", 4),
        Instance("Georgia, 8", georgia, "0.5%", 8),
        Instance("planar 600, 4", partial(planar, 600), "0.5%", 4),
        Instance("planar 3,000, 18", partial(planar, 3000), "0.5%", 18),
    ]


def regions(census: Path | None) -> list[Instance]:
    if census:
        counties = [
            _census(census, f"{code}_county", "100000..", "max") for code in ("IA", "GA", "TX")
        ]
        return counties + [
            _census(census, f"{code}_tract", "20000..", "max") for code in ("NM", "AR")
        ]
    return [
        Instance("Georgia", georgia, "100000..", "max"),
        Instance("planar 600", partial(planar, 600), "20000..", "max"),
    ]


def whole_counties(census: Path | None) -> list[Instance]:
    splits = partial(Instance, objective="splits:county")
    if census is None:
        return [splits("planar 3,000 in 80 counties, 12", partial(towns, 3000, 80), "0.5%", 12)]
    return [
        splits(
            f"{code}, {parts}",
            partial(evenpart.read, located(census, "precincts", f"{code}.json.gz")),
            bound,
            parts,
            published=least,
        )
        for code, bound, parts, least in _LEAST_SPLITS
    ]


def majority_districts(census: Path | None) -> list[Instance]:
    most = partial(Instance, objective="majority:bvap/vap", raises=True)
    if census is None:
        return [most("planar 600, 12", partial(voters, 600), "5%", 12)]
    return [
        most(
            f"{code}, {parts}",
            partial(evenpart.read, located(census, "voters", f"{code}.json.gz")),
            "5%",
            parts,
            published=bursts,
        )
        for code, parts, bursts in _SHORT_BURSTS
    ]


def alike_regions(census: Path | None) -> list[Instance]:
    if census is None:
        return [
            Instance(
                "planar 600, 10", partial(towns, 600, 1), "100000..", 10, objective="variance:a,b,c"
            )
        ]
    return [
        Instance(
            f"{name}, {parts}",
            partial(evenpart.read, located(census, "regions", f"{name}.json.gz")),
            f"{floor}..",
            parts,
            column,
            objective=f"variance:{attributes}",
        )
        for name, column, attributes, floors in _REGIONS
        for parts, floor in floors.items()
    ]


def counting(census: Path | None) -> list[Instance]:
    grids = [Instance("7x7 grid", partial(grid, 7, 1, 1), "7..7", 7)]
    return grids + ([_census(census, "ID_county", "0.5%", 2)] if census else [])


def large(census: Path | None) -> list[Instance]:
    return [
        Instance("grid 1,000,000, 64", partial(grid, 1000), "0.5%", 64),
        Instance("blocks 500,000, 52", partial(planar, 500_000, blocks=True), "0.5%", 52),
    ]
