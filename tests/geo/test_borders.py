from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import MultiPolygon, Polygon, affinity, box

from evenpart.geo.borders import find_borders


def borders(shapes, snap=0.0, corners=False):
    def lengths(start, end):
        return np.hypot(*(end - start).T)

    pairs, totals = find_borders(np.array(shapes, object), lengths, snap, corners)
    assert len(set(map(tuple, pairs.tolist()))) == len(pairs)
    return dict(zip(map(tuple, pairs.tolist()), totals.tolist(), strict=True))


def test_a_point_is_not_a_border_unless_asked():
    shapes = [box(0, 0, 1, 1), box(1, 1, 2, 2), box(1, 0, 2, 1)]
    assert borders(shapes) == {(0, 2): 1, (1, 2): 1}
    assert borders(shapes, corners=True) == {(0, 1): 0, (0, 2): 1, (1, 2): 1}


def test_two_separate_points_are_not_a_border():
    arch = Polygon([(0, 1), (1, 2), (2, 1), (2, 3), (0, 3)])
    assert borders([box(0, 0, 2, 1), arch]) == {}


def test_a_border_without_shared_corners():
    assert borders([box(0, 0, 4, 1), box(1, 1, 2.5, 2)]) == {(0, 1): 1.5}


def test_a_slanted_border_survives_rounding():
    shapes = [box(0, 0, 4, 1), box(1, 1, 2.5, 2), box(4, 1, 5, 2)]
    far = [affinity.translate(affinity.rotate(shape, 31, (0, 0)), 5e5, 4e6) for shape in shapes]
    assert borders(far) == {(0, 1): pytest.approx(1.5)}


@pytest.mark.parametrize("other", [box(0.9, 0, 2, 1), box(0.4, 0.4, 0.6, 0.6), box(0, 0, 1, 1)])
def test_overlapping_shapes_are_neighbours(other):
    assert list(borders([box(0, 0, 1, 1), other])) == [(0, 1)]


def test_an_enclave_borders_its_host_and_pieces_add_up():
    host = box(0, 0, 3, 3) - box(1, 1, 2, 2)
    pieces = MultiPolygon([box(3, 0, 4, 1), box(3, 2, 4, 3)])
    assert borders([host, box(1, 1, 2, 2), pieces, Polygon()]) == {(0, 1): 4, (0, 2): 2}


def test_snapping_closes_gaps_without_joining_corners():
    rng = np.random.default_rng(0)
    cells = [box(x, y, x + 1, y + 1) for x in range(5) for y in range(5)]
    shaken = [
        Polygon(np.array(cell.exterior.coords[:4]) + rng.uniform(-1e-3, 1e-3, (4, 2)))
        for cell in cells
    ]
    assert borders(shaken).keys() != borders(cells).keys()
    assert borders(shaken, snap=0.01) == pytest.approx(borders(cells), abs=0.01)
    assert borders(shaken, snap=0.01, corners=True).keys() == borders(cells, corners=True).keys()


def test_snapping_keeps_a_short_true_border():
    assert list(borders([box(0, 0, 1, 1), box(0.999, 1, 2, 2)], snap=0.01)) == [(0, 1)]


corner = st.tuples(st.integers(0, 4), st.integers(0, 4))
size = st.integers(1, 3)
rectangles = st.builds(lambda at, w, h: box(*at, at[0] + w, at[1] + h), corner, size, size)
triangles = st.builds(Polygon, st.lists(corner, min_size=3, max_size=3)).filter(shapely.area)


@settings(deadline=None, max_examples=200, derandomize=True)
@given(st.lists(rectangles | triangles, min_size=1, max_size=7))
def test_agreement_with_pairwise_geometry(shapes):
    rook, queen = borders(shapes), borders(shapes, corners=True)
    overlapping = any((one & other).area for one, other in combinations(shapes, 2))
    for one, other in combinations(range(len(shapes)), 2):
        common = shapes[one] & shapes[other]
        assert ((one, other) in rook) == (common.length > 0)
        assert ((one, other) in queen) == (not common.is_empty)
        if common.length > 0 and not overlapping:
            assert rook[one, other] == pytest.approx(common.length)
