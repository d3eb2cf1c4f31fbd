"""The one gate to GDAL.

GDAL picks a driver by a file's content, and many contents only point to other files or to servers.
It also reads syntax into paths, and looks at the files beside the one that it opens. So it sees
only a private folder, and in it only files that were checked to be what their names say.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, Literal

from evenpart.errors import InputError
from evenpart.geo.gdal.geopackages import keeps_a_log, make_inert
from evenpart.geo.gdal.headers import require_genuine

Content = Path | Iterable[bytes]

# The formats that are admitted as files, each with the files that belong to it.
COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".dbf": (".cpg",), ".gpkg": (), ".fgb": ()}
_STEM = "evenpart_map"


def _any_spelling(key: str) -> str:
    """GDAL finds a key in either case, through JSON's escapes, and up to a zero."""
    codes = (rf"{letter}|\\u{ord(letter):04x}|\\u{ord(letter.upper()):04x}" for letter in key)
    return '"' + "".join(f"(?:{code})" for code in codes) + r'(?="|\\u0000)'


_CRS_KEY = re.compile("|".join(map(_any_spelling, ("crs", "spatialreference"))).encode(), re.I)


@dataclass(frozen=True)
class Dataset:
    """What has passed the gate. Options are those of pyogrio."""

    _address: str
    _source: str
    _stem: str  # the user's, which names a layer that has no name of its own
    _bytes: int

    def layers(self) -> dict[str, str | None]:
        """Each one's type of shape."""
        import pyogrio

        found = pyogrio.list_layers(self._address).tolist()
        return {self._stem if name == _STEM else name: kind for name, kind in found}

    def info(self, **options: Any) -> dict[str, Any]:
        import pyogrio

        info: dict[str, Any] = pyogrio.read_info(self._address, **self._own(options))
        if info["features"] > self._bytes:  # room for them all is made before any is read
            raise InputError(
                f"{self._source} claims {info['features']:,} features, but has only "
                f"{self._bytes:,} bytes. Export it again."
            )
        return info

    def read(self, **options: Any) -> Any:
        import pyogrio

        return pyogrio.read_dataframe(self._address, on_invalid="fix", **self._own(options))

    def _own(self, options: dict[str, Any]) -> dict[str, Any]:
        """A file with one layer needs no name for it."""
        has_layers = self._address.endswith(".gpkg") or self._address.startswith("TopoJSON:")
        return options if has_layers else {**options, "layer": None}


@contextmanager
def admitted(
    source: str, name: str, files: Mapping[str, Content], layer: str | None
) -> Iterator[Dataset]:
    """The file called `name` and its COMPANIONS, by suffix. `layer` is the one that is wanted."""
    stem, _, ending = PurePosixPath(name).name.rpartition(".")
    with _private_folder(source) as base:
        for suffix, content in files.items():
            _place(content, file := base.with_suffix(suffix))
            require_genuine(file, source)
        main = base.with_suffix(f".{ending.lower()}")
        if main.suffix == ".gpkg":
            make_inert(main, source, layer)
        size = sum(base.with_suffix(suffix).stat().st_size for suffix in files)
        yield Dataset(str(main), source, stem, size)


@contextmanager
def admitted_json(
    source: str, driver: Literal["GeoJSON", "TopoJSON", "ESRIJSON"], text: bytes
) -> Iterator[Dataset]:
    """Valid JSON. GDAL is shown no coordinate system in it, as it would follow a link to one."""
    with _private_folder(source) as base:
        file = base.with_suffix(".json")
        file.write_bytes(_CRS_KEY.sub(b'"_', text))
        # No file has this name, so no other driver gets to see the content.
        yield Dataset(f"{driver}:{file}", source, Path(source).stem, len(text))


def write(frame: Any, path: Path, **options: Any) -> dict[str, Any]:
    """Write a new file in a folder of our own, and return what GDAL then finds in it."""
    import pyogrio

    pyogrio.write_dataframe(frame, path, use_arrow=True, **options)
    return dict(pyogrio.read_info(path, layer=options.get("layer")))


@contextmanager
def _private_folder(source: str) -> Iterator[Path]:
    """Gives the stem of its files. GDAL's errors name the user's file in their place."""
    with TemporaryDirectory() as folder:
        base = Path(folder, _STEM)
        try:
            yield base
        except RuntimeError as error:
            name = re.compile(rf"(\w+:)?{re.escape(str(base))}\.\w+")
            raise RuntimeError(name.sub(lambda _: source, str(error))) from error


def _place(content: Content, file: Path) -> None:
    if not isinstance(content, Path):
        with file.open("wb") as copy:
            copy.writelines(content)
        return
    if not content.is_file():
        raise ValueError(f"{content.name} is not an ordinary file")
    real = os.path.realpath(content)
    if file.suffix == ".gpkg" and keeps_a_log(real):
        with suppress(FileNotFoundError):
            shutil.copyfile(f"{real}-wal", f"{file}-wal")
    else:
        with suppress(OSError):  # Windows allows links only to some users
            file.symlink_to(real)
            return
    shutil.copyfile(real, file)
