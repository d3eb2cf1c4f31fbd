"""Nobody else gets in, and a bad request changes nothing."""

import json
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from editor.editing import Client

from evenpart.cli import main

STROKE = {"tool": "paint", "part": 0, "units": [4]}


@pytest.fixture
def untouched(editor):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    yield editor
    assert Client(editor.address).state == editor.state
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_it_listens_on_loopback_alone(editor):
    own = [each for each in psutil.Process().net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in own if each.laddr.port == editor.url.port] == ["127.0.0.1"]


def test_every_request_needs_the_token_and_the_right_host_and_origin(untouched):
    stroke = json.dumps(STROKE | {"revision": untouched.state["revision"]})
    requests = [
        ("/api/stroke", stroke),
        ("/", None),
        ("/page/main.js", None),
        ("/arrays/centres", None),
    ]
    for path, body in requests:
        for query in ("", "token=", "token=wrong", "token=%ff", "ticket="):
            assert untouched.send(path, body, query=query)[0] == 403
        for header in (
            ("Host", f"other.invalid:{untouched.url.port}"),
            ("Origin", "http://other.invalid"),
            ("Origin", "http://127.0.0.1"),
            ("Origin", "null"),
        ):
            status, text = untouched.send(path, body, [header])
            assert (status, header[0] in text.decode()) == (403, True)


def test_the_browsers_address_works_once(untouched):
    ticket = urlsplit(untouched.entrance).query
    assert [untouched.send("/", query=ticket)[0] for _ in range(2)] == [303, 403]


def test_the_page_cannot_name_a_path(untouched):
    revision = untouched.state["revision"]
    for flag in ("--start", "--parts", "--fixed", "-o", "--report", "--join", "--decomposition"):
        body = json.dumps({"revision": revision, "flags": [[flag, "map.geojson"]]})
        status, text = untouched.send("/api/settings", body)
        assert (status, text.startswith(b"The page cannot set")) == (400, True)
    smuggled = {"revision": revision, "flags": [["--minimize", "--output=other.csv"]]}
    assert untouched.send("/api/settings", json.dumps(smuggled))[0] == 400
    body = json.dumps({"revision": revision, "format": "csv/../other.csv"})
    assert untouched.send("/api/download", body)[0] == 400
    for path in ("/page/..%2Fserver.py", "/page/../server.py", "/map.geojson", "/api/_state"):
        assert untouched.send(path, "{}" if "api" in path else None)[0] == 404


def test_a_bad_request_is_told_why(untouched):
    stroke = STROKE | {"revision": untouched.state["revision"]}
    for wrong in (
        {"units": [64]},
        {"units": [-1]},
        {"units": [True]},
        {"part": 4},
        {"tool": []},
        {"revision": None},
    ):
        status, text = untouched.send("/api/stroke", json.dumps(stroke | wrong))
        assert (status, repr(*wrong) in text.decode()) == (400, True)
    for body in (b"{", b"[]", b"\xff", b"[" * 100_000):
        assert untouched.send("/api/stroke", body) == (400, b"A request must be a JSON object.")
    assert untouched.send("/api/stroke", b" " * 140_000)[0] == 413
    for flag, value in (
        ("--bound", "popp=5%"),
        ("--parts", "65"),
        ("--parts", "0"),
        ("--score", "x"),
        ("--share", "x/pop"),
    ):
        body = json.dumps({"revision": stroke["revision"], "flags": [[flag, value]]})
        assert untouched.send("/api/settings", body)[0] == 400


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--port", "70000"], "Cannot listen on port 70000"),
        (["--tiles", "file:///{z}/{x}/{y}"], "--tiles takes an address"),
        (["--overlay", "roads.gpkg"], "roads.gpkg does not exist"),
        (["--bound", "people=5%"], "no column 'people'"),
        (["-o", "map.geojson"], "would replace the input"),
    ],
)
def test_wrong_flags_are_refused_before_any_work_is_kept(flags, words, capsys):
    assert main(["edit", "map.geojson", "--no-browser", *flags]) == 2
    assert words in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path("map.geojson")]
