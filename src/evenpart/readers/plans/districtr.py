"""Plans from Districtr, which stores parts as 0..p-1 and shows them as 1..p."""

import re
from collections.abc import Mapping
from typing import Any

from evenpart.errors import InputError
from evenpart.model.assignment import Labels
from evenpart.model.names import name_key
from evenpart.readers.part_labels import read_labels
from evenpart.readers.plans.entries import PlanFile
from evenpart.text.wording import listing

_HEADING = re.compile(r"id-.*|id([_. ]).+\1\d+\1.+", re.IGNORECASE)  # R turns hyphens into points
_SEVERAL = re.compile(r"\d+(?:_\d+)+")
_ERASED = (-1, "undefined")


def is_export(document: Mapping[str, Any]) -> bool:
    problem, parts = document.get("problem"), document.get("parts")
    return (
        isinstance(document.get("idColumn"), dict)
        or (isinstance(problem, dict) and "numberOfParts" in problem)
        or bool(_listed_numbers(parts))
    )


def is_wrapped(document: Any) -> bool:
    """Its server gives a shared plan under the key `plan`."""
    inner = document.get("plan") if isinstance(document, dict) else None
    return isinstance(inner, dict) and "assignment" in inner and is_export(inner)


def id_column(document: Mapping[str, Any]) -> str:
    named = document.get("idColumn")
    return str(named.get("key")) if isinstance(named, dict) else ""


def is_header(key: str, part: str) -> bool:
    """Its table begins `id-PLACE-UNITS-COUNT-NOUN,assignment`."""
    return bool(_HEADING.fullmatch(key)) and part.casefold() == "assignment"


def shown_numbers(ids: Any, parts: Any, file: PlanFile, listed: Any = None) -> list[Any]:
    """Each entry's part as Districtr shows it. `listed` are the records of an export's parts."""
    names, places = read_labels(parts, None, file.source, [])
    given, shown = _listed_numbers(listed), list[Any]()
    for place, name in enumerate(names):
        if _SEVERAL.fullmatch(str(name)):
            unit = ids[places.tolist().index(place)]
            several = listing([int(stored) + 1 for stored in str(name).split("_")])
            raise InputError(f"{file.source} puts {unit} in the parts {several}. Give it one.")
        if (stored := name_key(name)) in _ERASED:
            shown.append(None)
        else:
            shown.append(given.get(stored, stored + 1) if isinstance(stored, int) else name)
    file.notes.append(
        f"{file.source} is from Districtr, which stores its parts from 0. They carry the numbers "
        "that it shows, from 1."
    )
    return Labels(shown, places).each()


def _listed_numbers(parts: Any) -> dict[int | str, Any]:
    return {
        name_key(part["id"]): part["displayNumber"]
        for part in (parts if isinstance(parts, list) else ())
        if isinstance(part, dict) and "id" in part and part.get("displayNumber") is not None
    }
