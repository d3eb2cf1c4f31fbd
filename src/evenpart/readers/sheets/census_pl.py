"""The geographic header of the Census Bureau's PL 94-171 files, which does not name its columns."""

import csv
from io import BytesIO
from typing import Any

import pandas

from evenpart.errors import InputError
from evenpart.readers.sheets.layout import Table

_FIELDS_2020 = """
    FILEID STUSAB SUMLEV GEOVAR GEOCOMP CHARITER CIFSN LOGRECNO GEOID GEOCODE REGION DIVISION STATE
    STATENS COUNTY COUNTYCC COUNTYNS COUSUB COUSUBCC COUSUBNS SUBMCD SUBMCDCC SUBMCDNS ESTATE
    ESTATECC ESTATENS CONCIT CONCITCC CONCITNS PLACE PLACECC PLACENS TRACT BLKGRP BLOCK AIANHH
    AIHHTLI AIANHHFP AIANHHCC AIANHHNS AITS AITSFP AITSCC AITSNS TTRACT TBLKGRP ANRC ANRCCC ANRCNS
    CBSA MEMI CSA METDIV NECTA NMEMI CNECTA NECTADIV CBSAPCI NECTAPCI UA UATYPE UR CD116 CD118 CD119
    CD120 CD121 SLDU18 SLDU22 SLDU24 SLDU26 SLDU28 SLDL18 SLDL22 SLDL24 SLDL26 SLDL28 VTD VTDI ZCTA
    SDELM SDSEC SDUNI PUMA AREALAND AREAWATR BASENAME NAME FUNCSTAT GCUNI POP100 HU100 INTPTLAT
    INTPTLON LSADC PARTFLAG UGA
""".split()  # noqa: SIM905
# The first place, from 1, and the width.
_FIELDS_2010 = {
    "STUSAB": (7, 2),
    "SUMLEV": (9, 3),
    "GEOCOMP": (12, 2),
    "LOGRECNO": (19, 7),
    "STATE": (28, 2),
    "COUNTY": (30, 3),
    "COUSUB": (37, 5),
    "PLACE": (46, 5),
    "TRACT": (55, 6),
    "BLKGRP": (61, 1),
    "BLOCK": (62, 4),
    "CD": (154, 2),
    "SLDU": (156, 3),
    "SLDL": (159, 3),
    "VTD": (162, 6),
    "AREALAND": (199, 14),
    "AREAWATR": (213, 14),
    "NAME": (227, 90),
    "POP100": (319, 9),
    "HU100": (328, 9),
    "INTPTLAT": (337, 11),
    "INTPTLON": (348, 12),
}
_BLOCKS = "750"
# Summary levels, and the fields that follow the state in their codes. These differ in length,
_NESTED = {
    "040": (),
    "050": ("COUNTY",),
    "140": ("COUNTY", "TRACT"),
    "150": ("COUNTY", "TRACT", "BLKGRP"),
    _BLOCKS: ("COUNTY", "TRACT", "BLOCK"),
}
# but a voting district may have the code of a tract, so each of these has a column of its own.
_OTHERS = {
    "060": ("COUNTY", "COUSUB"),
    "160": ("PLACE",),
    "500": ("CD",),
    "610": ("SLDU",),
    "620": ("SLDL",),
    "700": ("COUNTY", "VTD"),
}


def header_table(text: str, source: str, blocks_only: bool, notes: list[str]) -> Table:
    """The rows of whole areas, without those for the part of one area that lies in another."""
    lines = text.strip("\n").split("\n")
    separator = next((mark for mark in "|,;\t" if mark in lines[0][:10]), None)
    if separator and (separator != "|" or lines[0].startswith('"')):  # it was saved again
        lines = list(map("|".join, csv.reader(lines, delimiter=separator)))
    frame = _delimited(lines, source) if separator else _fixed(lines, source)
    levels = [_BLOCKS] if blocks_only else [*_NESTED, *_OTHERS]
    frame = frame[frame["SUMLEV"].isin(levels) & (frame["GEOCOMP"] == "00")].copy()
    for level, fields in _OTHERS.items():
        if (rows := frame["SUMLEV"] == level).any():
            frame[f"GEOID_{fields[-1]}"] = frame["GEOCODE"].where(rows, "")
            frame.loc[rows, ["GEOID", "GEOCODE"]] = ""
    which = "its blocks" if blocks_only else "its areas of every size"
    notes.append(
        f"{source} is read as a PL 94-171 geographic header, with a row for each of {which}. "
        "POP100 is the population, and HU100 the housing units."
    )
    columns = {str(name): values.tolist() for name, values in frame.items() if values.any()}
    return Table(source, columns, frame.index.to_numpy() + 1)


def _delimited(lines: list[str], source: str) -> Any:
    width = len(_FIELDS_2020)
    fits = [line.rstrip("|").count("|") < width <= line.count("|") + 1 for line in lines]
    _require_layout(fits, lines, source)
    return pandas.read_csv(
        BytesIO("\n".join(lines).encode()),
        sep="|",
        names=_FIELDS_2020,
        usecols=range(width),
        dtype=object,
        na_filter=False,
        quoting=csv.QUOTE_NONE,
        skip_blank_lines=False,
    )


def _fixed(lines: list[str], source: str) -> Any:
    fits = [line[318:327].strip().isdigit() for line in lines]
    _require_layout(fits, lines, source)
    columns = {
        name: [line[first - 1 : first - 1 + width].strip() for line in lines]
        for name, (first, width) in _FIELDS_2010.items()
    }
    frame = pandas.DataFrame(columns, dtype=object)
    frame["GEOCODE"] = frame["STATE"]
    for level, fields in (_NESTED | _OTHERS).items():
        rows = frame["SUMLEV"] == level
        for field in fields:
            frame.loc[rows, "GEOCODE"] += frame.loc[rows, field]
    frame["GEOID"] = frame["SUMLEV"] + "0000US" + frame["GEOCODE"]
    return frame


def _require_layout(fits: list[bool], lines: list[str], source: str) -> None:
    if not fits[0]:
        raise InputError(
            f"{source} is a PL 94-171 file, but not its geographic header, which alone holds the "
            "ids. Give the file whose name ends like geo2020.pl, or the zip that they came in."
        )
    for number, (line, fit) in enumerate(zip(lines, fits, strict=True), 1):
        if not fit and line.strip():
            raise InputError(
                f"{source}, line {number} does not have the fields of a PL 94-171 geographic "
                "header. Download the file again."
            )
