from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from evenpart.arrays import components_of, simple_edges
from evenpart.data.positions import on_earth
from evenpart.geo.triangulation import conformal_plane, neighbours_of


def edges_of(points):
    points = np.array(points, float)
    edges = simple_edges(len(points), neighbours_of(points)[0])[0]
    assert components_of(len(points), edges)[0] == 1
    return set(map(tuple, edges.tolist()))


def longest(points):
    return max(np.hypot(*np.subtract(points[a], points[b])) for a, b in edges_of(points))


@pytest.mark.parametrize(
    ("points", "edges"),
    [
        ([(3, 4)], set()),
        ([(0, 0), (5, 5)], {(0, 1)}),
        ([(1, 1), (1, 1)], {(0, 1)}),
        ([(0, 0), (2, 0), (1, 2)], {(0, 1), (0, 2), (1, 2)}),
        ([(0, 0), (0.2, 0.6), (0.1, 0.3), (0.3, 0.9)], {(0, 2), (1, 2), (1, 3)}),
        ([(0, 0), (2, 0), (1, 0.01), (3, 0.02)], {(0, 2), (1, 2), (1, 3)}),
        ([(0, 0), (1, 0), (1, 0), (2, 0)], {(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)}),
    ],
)
def test_small_cases(points, edges):
    assert edges_of(points) == edges


def test_a_grid_keeps_its_sides_far_from_the_origin():
    cells = [(5e5 + x, 4e6 + y) for x in range(5) for y in range(4)]
    sides = {(a, b) for a, b in combinations(range(20), 2) if b - a == 4 or (b - a == 1 and b % 4)}
    assert sides <= edges_of(cells)
    assert longest(cells) < 1.5


def test_no_edge_spans_a_bay():
    horseshoe = [(x, y) for x in range(14) for y in range(14) if not (3 < x < 10 and y > 3)]
    assert longest(horseshoe) <= 3


def test_tight_clusters_are_not_peeled_to_a_tree():
    rng = np.random.default_rng(0)
    villages = np.repeat([(x, y) for x in range(5) for y in range(5)], 8, axis=0)
    edges = edges_of(villages + rng.normal(0, 0.01, villages.shape))
    assert len({(a // 8, b // 8) for a, b in edges if a // 8 != b // 8}) >= 40


def test_a_crowd_at_one_place_gets_few_edges_and_each_a_way_out():
    edges = edges_of([(0, 0)] * 500 + [(1, 0)])
    assert len(edges) == 1000
    assert {a for a, b in edges if b == 500} == set(range(500))


def test_degrees_are_triangulated_on_the_globe():
    rng = np.random.default_rng(0)
    degrees = np.column_stack([rng.uniform(-180, 180, 60), rng.uniform(-80, 80, 60)])
    globe = on_earth(degrees)
    faces = ConvexHull(globe / np.linalg.norm(globe, axis=1, keepdims=True)).simplices
    sides = {pair for face in np.sort(faces).tolist() for pair in combinations(face, 2)}
    edges = edges_of(conformal_plane(degrees))
    assert edges <= sides
    assert len(edges) > 0.9 * len(sides)


@pytest.mark.parametrize("line", [[(x, 60) for x in range(9)], [(7, y) for y in range(9)]])
def test_a_parallel_or_meridian_is_a_path(line):
    assert edges_of(conformal_plane(np.array(line, float))) == {(a, a + 1) for a in range(8)}


coordinate = st.integers(0, 3) | st.sampled_from([1e-9, 1 + 1e-7, 1e9]) | st.floats(-5, 5)


@settings(deadline=None, max_examples=100, derandomize=True)
@given(st.lists(st.tuples(coordinate, coordinate), min_size=2, max_size=12))
def test_any_points_are_connected(points):
    assert len(edges_of(points)) >= len(points) - 1
