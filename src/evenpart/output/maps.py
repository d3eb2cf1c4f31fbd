"""A GeoDataFrame as a shapefile, GeoJSON, GeoPackage or GeoParquet, with nothing lost."""

import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import Any

from evenpart.errors import InputError
from evenpart.output.names import free_name

_LONGEST_DBF_NAME = 10  # bytes
_LONGEST_DBF_TEXT = 254  # bytes


def check_map(frame: Any, path: Path) -> None:
    """Refuse a map that the format cannot hold as it is."""
    suffix = path.suffix.lower()
    if suffix in (".shp", ".zip"):
        _require_dbf_fits(frame, path)
    elif suffix == ".gpkg":
        _require_no_other_layers(path)
    elif suffix == ".geojson" and frame.crs is not None and frame.crs.to_authority() is None:
        raise InputError(
            f"{path} cannot hold the map's coordinate system, which has no code such as "
            "EPSG:4326. Write a .gpkg instead."
        )
    # The first row shows whatever else the format refuses in these columns.
    with tempfile.TemporaryDirectory() as folder:
        write_map(frame.head(1), Path(folder, path.name))


def write_map(frame: Any, path: Path) -> list[str]:
    """Write the map, and return the format's warnings as notes."""
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", RuntimeWarning)  # which is how GDAL speaks
        try:
            _write(frame, path)
        except (OSError, MemoryError):
            raise
        except Exception as fault:  # GDAL and Arrow raise many kinds
            cause = " ".join(str(fault).replace(str(path), path.name).split()).rstrip(".")
            raise InputError(
                f"Cannot write {path.name}: {cause}. Choose another format."
            ) from fault
    said = dict.fromkeys(str(each.message) for each in seen if each.category is RuntimeWarning)
    return [f"{path.name}: {message}" for message in said][:5]


def _write(frame: Any, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in (".parquet", ".geoparquet"):
        frame.to_parquet(path)
    elif suffix == ".gpkg":
        # GeoPackage takes a column named like its own two for its own.
        own = {"FID": free_name("fid", frame), "GEOMETRY_NAME": free_name("geom", frame)}
        frame.to_file(path, driver="GPKG", layer=path.stem, engine="pyogrio", layer_options=own)
    elif suffix == ".geojson":
        frame.to_file(path, driver="GeoJSON", engine="pyogrio")
    elif suffix == ".shp":
        frame.to_file(path, driver="ESRI Shapefile", engine="pyogrio", encoding="UTF-8")
    else:
        _write_zipped(frame, path)


def _write_zipped(frame: Any, path: Path) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        _write(frame, Path(folder, f"{path.stem.removesuffix('.shp')}.shp"))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in sorted(Path(folder).iterdir()):
                archive.write(member, member.name)


def _require_dbf_fits(frame: Any, path: Path) -> None:
    for name, values in frame.drop(columns=frame.geometry.name).items():
        if len(str(name).encode()) > _LONGEST_DBF_NAME:
            fault = f"the column name {name!r} to {_LONGEST_DBF_NAME}"
        elif values.dtype.kind == "O" and any(
            len(str(value).encode()) > _LONGEST_DBF_TEXT for value in values
        ):
            fault = f"text in column {name!r} to {_LONGEST_DBF_TEXT}"
        else:
            continue
        raise InputError(f"{path} is a shapefile, which cuts {fault} bytes. Write a .gpkg instead.")


def _require_no_other_layers(path: Path) -> None:
    import pyogrio

    try:
        layers = pyogrio.list_layers(path)[:, 0].tolist()
    except pyogrio.errors.DataSourceError:
        return  # nothing there, or no GeoPackage
    if others := [layer for layer in layers if layer != path.stem]:
        raise InputError(
            f"{path} holds the layer {others[0]!r}, which would be lost. Choose another name."
        )
