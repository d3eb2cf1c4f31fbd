"""The features that an ArcGIS server returns, or that its Features To JSON tool writes."""

import json
from pathlib import Path
from typing import Any

from geopandas import GeoSeries

from evenpart.errors import InputError
from evenpart.geo.gdal import admitted_json
from evenpart.readers.maps.gdal_layers import only_layer

Record = dict[str, Any]

OTHER_TYPES = ("FeatureCollection", "Feature", "Topology")  # of GeoJSON and TopoJSON
_KINDS = {"rings": "Polygon", "paths": "Polyline", "points": "Multipoint", "x": "Point"}


def is_esri(document: Any) -> bool:
    if not isinstance(document, dict) or document.get("type") in OTHER_TYPES:
        return False
    features = document.get("features")
    if isinstance(features, list):
        return all(isinstance(each, dict) and "type" not in each for each in features)
    return not document.keys().isdisjoint(("error", "layers", "featureSet"))


def is_partial(document: Record) -> bool:
    """A server says so in its GeoJSON too."""
    records = (document, document.get("properties"))
    return any(isinstance(each, dict) and each.get("exceededTransferLimit") for each in records)


def feature_set(document: Record, path: Path, layer: str | None) -> Record:
    """The record that lists the features of the layer, with their coordinate system."""
    if "error" in document:
        said = str(document["error"].get("message"))[:200]
        raise InputError(f"{path} holds a server's error, not a map: {said!r}. Download it again.")
    layers = {}
    for at, each in enumerate(document.get("layers", [document])):
        name = each.get("layerDefinition", each).get("name", each.get("id", at))
        layers[str(name)] = each.get("featureSet", each)
    found: Record = layers[only_layer(list(layers), path, layer)]
    # It may also stand in each shape, or above all layers.
    places = [found, *(each.get("geometry") or {} for each in found["features"]), document]
    system = next(filter(None, (each.get("spatialReference") for each in places)), None)
    return found | {"spatialReference": system}


def read_features(found: Record, path: Path) -> tuple[list[Record], Any]:
    """Each feature's attributes, as GeoJSON has them, and the shapes."""
    shapes = [feature.get("geometry") or {} for feature in found["features"]]
    has_curves = any("curveRings" in each or "curvePaths" in each for each in shapes)
    if has_curves or found.get("transform"):
        raise InputError(
            f"{path} holds curves or quantized coordinates. Ask the server for f=geojson, or "
            "leave out returnTrueCurves and quantizationParameters."
        )
    series = GeoSeries([None] * len(shapes), crs=4326)
    for key, kind in _KINDS.items():
        rows = [at for at, each in enumerate(shapes) if each.get(key) not in (None, [], "NaN")]
        if rows:
            series.iloc[rows] = _shapes([shapes[row] for row in rows], kind, path)
    return [{"properties": feature.get("attributes")} for feature in found["features"]], series


def _shapes(shapes: list[Record], kind: str, path: Path) -> Any:
    """GDAL tells which rings are holes, and whose."""
    document = {
        "geometryType": f"esriGeometry{kind}",
        "fieldAliases": {},
        "features": [{"attributes": {}, "geometry": shape} for shape in shapes],
    }
    with admitted_json(str(path), "ESRIJSON", json.dumps(document).encode()) as data:
        return data.read().geometry.to_numpy()
