"""The plan in each format, as bytes. The page chooses a format, and never a path."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices
from evenpart.editor.question import Question
from evenpart.errors import InputError
from evenpart.model.assignment import Assignment
from evenpart.report.saving import PageTarget, PictureTarget
from evenpart.writers import sheets
from evenpart.writers.targets import Target, plan_target

_DRAFT = "draft.csv"
_TABLES = {"csv": "CSV", "xlsx": "Excel", "tsv": "TSV", "json": "JSON"}
_MAPS = {"geojson": "GeoJSON", "gpkg": "GeoPackage", "zip": "Shapefile", "parquet": "GeoParquet"}
_PICTURES = ("png", "svg", "pdf")
_DISSOLVED = "parts."


class Download(NamedTuple):
    name: str
    content: bytes
    notes: list[str]


def formats(question: Question, plan: Indices) -> dict[str, str]:
    """The words for each ending that this plan can be had with."""
    if not question.judge(plan):
        return {_DRAFT: "The draft, as CSV"}
    maps = _MAPS if question.graph.frame is not None else {}
    return {
        **{ending: f"Table: {name}" for ending, name in _TABLES.items()},
        **{
            prefix + ending: f"Map of {what}: {name}"
            for ending, name in maps.items()
            for prefix, what in (("", "units"), (_DISSOLVED, "parts"))
        },
        "html": "Report: a page",
        **{ending: f"Picture: {ending.upper()}" for ending in _PICTURES},
        f"part.{len(question.parts)}": "METIS partition",
    }


def download(question: Question, plan: Indices, ending: str) -> Download:
    if ending not in (offered := formats(question, plan)):
        raise InputError(f"This plan can be downloaded as {', '.join(offered)}, and no other way.")
    graph, names = question.graph, question.names
    with tempfile.TemporaryDirectory() as folder:
        path, notes = Path(folder, f"plan.{ending}"), []
        if ending == _DRAFT:
            sheets.check_delimited(graph, path, names)
            labels = np.where(plan < 0, len(names), plan).astype(np.int32)
            sheets.write_delimited(Assignment(graph, labels, [*names, ""]), path)
        else:
            target = _target(path, question.settings.command)
            target.check(graph, [bound.weight for bound in question.request.bounds], names)
            notes = target.write(question.result(plan))
        notes = [note.replace(str(path), path.name) for note in notes]
        return Download(path.name, path.read_bytes(), notes)


def _target(path: Path, command: str) -> Target:
    if path.suffix == ".html":
        return PageTarget(path, command)
    if path.suffix[1:] in _PICTURES:
        return PictureTarget(path)
    return plan_target(path, dissolve=_DISSOLVED in path.name)
