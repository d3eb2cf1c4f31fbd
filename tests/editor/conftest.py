import pytest
from editor.editing import FLAGS, editing, write_map


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_map(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_map(tmp_path / "map.geojson")


@pytest.fixture
def editor():
    with editing("map.geojson", *FLAGS) as client:
        yield client
