"""Names, own bounds, scores and the start in the text, the scene and the picture."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from report.maps import redrawn, ruled
from writers.samples import path_graph

import evenpart
from evenpart import Part
from evenpart.report import drawers
from evenpart.report.colours import NO_PART
from evenpart.report.saving import PictureTarget
from evenpart.report.scene import scene_of


def rows_of(result):
    return [line.split() for line in str(result).splitlines()]


def test_each_part_stands_against_its_own_bounds():
    rows = rows_of(ruled())
    assert rows[3][:9] == ["Part", "Units", "Share", "Held", "pop", "at", "least", "at", "most"]
    assert rows[4][:7] == ["West", "3", "1", "33", "33", "[o----------]", "43"]
    assert rows[5][:8] == ["East", "9", "3", "1", "99", "90", "[-----o-----]", "108"]
    assert "lower bound" not in str(ruled())


def test_scores_have_their_bound_cap_claim_and_meaning():
    result = ruled()
    assert ["splits:row", "2", "2", "5", "proved", "parts"] in [row[:6] for row in rows_of(result)]
    assert ["south", "1", "West", "and", "East"] in rows_of(result)
    unproved = replace(result.details[0], bound=1, proved=False, cap=None)
    rows = rows_of(replace(result, details=(unproved,)))
    assert ["splits:row", "2", "1", "not", "proved"] in [row[:5] for row in rows]


def test_moves_are_told_even_if_they_are_no_score():
    text = str(redrawn())
    assert "Parts dropped: Gone." in text
    assert ["Gone", "East", "1", "10"] in rows_of(redrawn())
    assert "Score" not in text
    assert "Gone" in redrawn()._repr_html_()


def test_without_a_plan_each_parts_bound_is_listed():
    parts = [Part("A", bounds={"pop": "..1"}, centre=0), Part(bounds={"pop": "2..3"})]
    result = evenpart.solve(path_graph([5, 5]), {}, parts)
    assert "A: at most 1" in str(result)
    assert "part 2: 2 to 3" in str(result)
    assert "centre of A" in result.to_html()


def test_to_frame_has_names():
    assert ruled().to_frame()["part"].tolist() == ["West", "East", "East", "East"] * 3


def test_regions_centres_and_held_units_are_drawn_clear_of_labels():
    drawn = scene_of(ruled())
    (rows,) = drawn.overlays.regions
    assert shapely.area(rows.outlines) == pytest.approx([4e6] * 2, rel=0.01)  # one row is blank
    assert drawn.overlays.centres.tolist() == [[500_500, 4_001_500]]
    assert drawn.overlays.held.tolist() == [[503_500, 4_000_500]]
    assert abs(drawn.labels[0].y - 4_001_500) > 400


def test_a_part_has_one_colour_before_and_after():
    drawn = scene_of(redrawn())
    assert [label.text for label in drawn.before.labels] == ["West", "East", "Gone"]
    assert drawn.before.colours == drawn.colours
    assert len(set(drawn.colours)) == 4
    assert drawn.colours[drawn.before.parts[11] - 1] == NO_PART
    assert drawn.overlays.moves.marks.tolist() == [2, 3, 11]


def test_where_whole_parts_are_drawn_the_ground_that_moved_is_picked_out(monkeypatch):
    monkeypatch.setattr(drawers, "MOST_MARKS", 5)
    moves = scene_of(redrawn()).overlays.moves
    assert np.round(shapely.area(moves.grounds) / 1e6).tolist() == [0, 3]
    assert redrawn().to_html().count('class="gained"') == 1


@pytest.mark.parametrize(
    ("make", "texts"),
    [
        (ruled, ["East (share 3)", "(90 to 108)", "splits:row 2 (proved best, cap 5)", "A star"]),
        (redrawn, ["Before", "Gone", "3 units moved"]),
    ],
)
def test_the_picture_says_what_the_page_says(tmp_path, make, texts):
    PictureTarget(tmp_path / "p.svg").write(make())
    written = " ".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    assert [text for text in texts if text not in written] == []
