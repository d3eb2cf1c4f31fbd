"""A GeoDataFrame as a shapefile, GeoJSON, GeoPackage or GeoParquet, with nothing lost."""

import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from pyproj import CRS

from evenpart.data.ids import GEOJSON_ID, GEOPACKAGE_FID, own_id_column
from evenpart.errors import InputError
from evenpart.geo import gdal
from evenpart.text.wording import listing
from evenpart.writers.crs import places_alike
from evenpart.writers.geojson import write_geojson
from evenpart.writers.map_columns import (
    PARQUET,
    SHAPEFILE,
    as_text,
    for_gdal,
    for_parquet,
    index_as_columns,
    losses,
    shortest_floats,
)
from evenpart.writers.names import free_name

_MOST_NOTES = 5
_SMALLEST_DBF_NUMBER = 1e-6  # below it, 15 decimals keep under ten digits


def check_map(frame: Any, path: Path) -> None:
    """Refuse a map that the format cannot hold as it is."""
    flat = index_as_columns(frame)
    if loss := next(losses(flat, path.suffix.lower()), None):
        better = ".parquet" if next(losses(flat, ".gpkg"), None) else ".gpkg"
        raise InputError(f"{path} cannot hold {loss}. Write a {better} instead.")
    # A row of each kind of shape shows whatever else the format refuses.
    with tempfile.TemporaryDirectory() as folder:
        write_map(frame[~frame.geom_type.duplicated().to_numpy()], Path(folder, path.name))


def write_map(frame: Any, path: Path) -> list[str]:
    """Write the map, and return notes on what the format changed."""
    # GDAL never sees the user's path: pyogrio would take "old!new.gpkg" for "./new.gpkg".
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", RuntimeWarning)  # which is how GDAL speaks
        try:
            notes = list(_write(frame, Path(folder), path.suffix.lower(), path.stem))
        except (OSError, MemoryError):
            raise
        except Exception as fault:  # GDAL and Arrow raise many kinds
            cause = " ".join(str(fault).split()).rstrip(".")
            raise InputError(
                f"Cannot write {path.name}: {cause}. Choose another name or format."
            ) from fault
        _deliver(sorted(Path(folder).iterdir()), path)
    said = dict.fromkeys(str(each.message) for each in seen if each.category is RuntimeWarning)
    return [f"{path.name}: {message}" for message in [*notes, *said]][:_MOST_NOTES]


def _write(frame: Any, folder: Path, suffix: str, layer: str) -> Iterator[str]:
    """Yields its notes."""
    frame = frame.copy(deep=False) if suffix in PARQUET else index_as_columns(frame)
    if suffix == ".geojson":
        write_geojson(frame, folder / "map.geojson", layer)
        if frame.crs is None:
            yield "the map has no coordinate system. Most programs will take it to be in degrees."
        return
    if texts := _convert_columns(frame, for_parquet if suffix in PARQUET else for_gdal):
        yield f"the format has no type for the values in {listing(texts)}, so they are text."
    if suffix in PARQUET:
        frame.to_parquet(folder / f"map{suffix}")
    elif suffix in SHAPEFILE:
        yield from _write_shapefile(_with_distinct_id_name(frame), folder / "map.shp")
    else:
        _write_geopackage(_with_distinct_id_name(frame), folder / "map.gpkg", layer)


def _convert_columns(frame: Any, convert: Callable[[Any], Any]) -> list[str]:
    """Give each column a type of the format. Returns the names of those that became text."""
    texts = []
    for name, values in list(frame.items()):
        if values.dtype.name != "geometry":
            if (converted := convert(values)) is None:
                texts.append(repr(name))
            frame[name] = as_text(values) if converted is None else converted
    return texts


def _with_distinct_id_name(frame: Any) -> Any:
    """GDAL ignores letter case, so GeoJSON's ids must make way for a property `ID`."""
    own = own_id_column(frame, GEOJSON_ID)
    if own is None or [str(name).casefold() for name in frame].count(own.casefold()) == 1:
        return frame
    return frame.rename(columns={own: free_name("feature_id", frame)})


def _write_shapefile(frame: Any, path: Path) -> Iterator[str]:
    for name in frame.select_dtypes("floating"):
        frame[name] = values = shortest_floats(frame[name])
        if ((values.abs() < _SMALLEST_DBF_NUMBER) & (values != values.round(15))).any():
            yield f"the smallest numbers in {name!r} are rounded to 15 decimals."
    written = gdal.write(frame, path, encoding="UTF-8")
    if len(written["fields"]) < len(frame.columns) - 1:
        raise ValueError("a shapefile has no room for all of its columns")
    kept = written["crs"]
    if frame.crs is not None and not (kept and places_alike(frame, CRS(kept))):
        yield "a shapefile cannot describe this coordinate system exactly; a .gpkg can."


def _write_geopackage(frame: Any, path: Path, layer: str) -> None:
    key = own_id_column(frame, GEOPACKAGE_FID)
    # GeoPackage takes a column named like its own two for its own.
    options = {
        "FID": key if key and _can_be_fids(frame[key]) else free_name("fid", frame),
        "GEOMETRY_NAME": free_name("geom", frame),
    }
    gdal.write(frame, path, layer=layer, layer_options=options)


def _can_be_fids(values: Any) -> bool:
    """Rows come back in the order of their fids, and GDAL takes -1 for none."""
    is_whole = values.dtype.kind == "i" and not values.hasnans and (values != -1).all()
    return is_whole and values.is_unique and values.is_monotonic_increasing


def _deliver(files: list[Path], path: Path) -> None:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, path.stem.removesuffix(".shp") + file.suffix)
    else:
        for file in files:
            is_main = file.suffix == path.suffix.lower()
            shutil.copyfile(file, path if is_main else path.with_suffix(file.suffix))
