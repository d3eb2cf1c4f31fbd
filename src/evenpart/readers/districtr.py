"""Plans from Districtr, which stores parts as 0..p-1 and shows them as 1..p."""

import re
from collections.abc import Mapping
from typing import Any

from evenpart.errors import InputError
from evenpart.model.matching import id_texts
from evenpart.model.names import name_key
from evenpart.model.wording import listing
from evenpart.readers.plan_entries import PlanFile

_SEVERAL = re.compile(r"\d+(?:_\d+)+")
_ERASED = (-1, "undefined")


def is_export(document: Mapping[str, Any]) -> bool:
    problem, parts = document.get("problem"), document.get("parts")
    return (
        isinstance(document.get("idColumn"), dict)
        or (isinstance(problem, dict) and "numberOfParts" in problem)
        or bool(_listed_numbers(parts))
    )


def id_column(document: Mapping[str, Any]) -> str:
    named = document.get("idColumn")
    return str(named.get("key")) if isinstance(named, dict) else ""


def is_header(key: str, part: str) -> bool:
    """Its table begins `id-PLACE-UNITS-COUNT-NOUN,assignment`."""
    return key.casefold().startswith("id-") and part.casefold() == "assignment"


def shown_numbers(ids: Any, parts: Any, file: PlanFile, listed: Any = None) -> list[Any]:
    """Each entry's part as Districtr shows it. `listed` are the records of an export's parts."""
    texts, given = id_texts(parts), _listed_numbers(listed)
    shown: dict[str, Any] = {}
    for text in dict.fromkeys(texts):
        if _SEVERAL.fullmatch(text):
            unit = ids[texts.index(text)]
            several = listing([int(stored) + 1 for stored in text.split("_")])
            raise InputError(f"{file.source} puts {unit} in the parts {several}. Give it one.")
        if (stored := name_key(text)) in _ERASED:
            shown[text] = None
        else:
            shown[text] = given.get(stored, stored + 1) if isinstance(stored, int) else text
    file.notes.append(
        f"{file.source} is from Districtr, which stores its parts from 0. They carry the numbers "
        "that it shows, from 1."
    )
    return [shown[text] for text in texts]


def _listed_numbers(parts: Any) -> dict[int | str, Any]:
    return {
        name_key(part["id"]): part["displayNumber"]
        for part in (parts if isinstance(parts, list) else ())
        if isinstance(part, dict) and "id" in part and part.get("displayNumber") is not None
    }
