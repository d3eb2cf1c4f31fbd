"""A small map, and the editor on it as a client sees it."""

import json
import queue
import threading
from base64 import b64decode
from contextlib import contextmanager
from http.client import HTTPConnection
from unittest import mock
from urllib.parse import urlsplit

import numpy as np
import uvicorn

from evenpart.cli import main

SIDE = 8
HOSTILE = "<img src=x onerror=alert(1)>"
FLAGS = ["--id", "id", "--bound", "pop=7%", "--start", "today", "-o", "plan.csv", "--threads", "1"]


def write_map(path, skip=()):
    """Unit 8 y + x is the square at (x, y). Today's parts are the four quarters."""
    features = [
        {
            "type": "Feature",
            "properties": {
                "id": f"u{SIDE * y + x}",
                "name": HOSTILE if x == y == 0 else f"Town {'ABCDEFGH'[x]}{y}",
                "pop": 10,
                "poor": x,
                "county": f"c{y // 2}{x // 2}",
                "today": ["A", "B", "C", HOSTILE][2 * (y // 4) + x // 4],
            },
            "geometry": {
                "type": "Polygon",
                "coordinates": [
                    [
                        [(x + dx) / 8, (y + dy) / 8]
                        for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
                    ]
                ],
            },
        }
        for y in range(SIDE)
        for x in range(SIDE)
        if SIDE * y + x not in skip
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


class Refused(Exception):
    pass


class Client:
    def __init__(self, address):
        self.address, self.url = address, urlsplit(address)
        self.state = self.ask("state")

    def send(self, path, body=None, headers=(), query=None):
        connection = HTTPConnection(self.url.netloc, timeout=300)
        target = f"{path}?{self.url.query if query is None else query}"
        connection.request("GET" if body is None else "POST", target, body, dict(headers))
        response = connection.getresponse()
        answer = response.status, response.read()
        connection.close()
        return answer

    def ask(self, call, **fields):
        status, data = self.send(f"/api/{call}", json.dumps(fields))
        if status != 200:
            raise Refused(f"{status} {data.decode()}")
        return data if call == "download" else json.loads(data)

    def latest(self, call, **fields):
        return self.ask(call, revision=self.state["revision"], **fields)

    def change(self, call, **fields):
        self.state = self.latest(call, **fields)

    def paint(self, name, units, tool="paint"):
        part = -1 if name is None else self.state["names"].index(name)
        self.change("stroke", tool=tool, part=part, units=units)

    def run(self, kind, only=(), keeps_painted=True):
        self.change("run", kind=kind, only=list(only), keeps_painted=keeps_painted)
        return self.outcome()

    def outcome(self):
        while not self.ask("wait"):
            pass
        self.state = self.ask("state")
        return self.state["run"]

    def plan(self, key="plan"):
        names = [*self.state["names"], None]
        return [names[at] for at in np.frombuffer(b64decode(self.state[key]), "<i2")]

    def verdict(self):
        return self.ask("verdict", shown="")


@contextmanager
def editing(*arguments):
    """The command, in a thread of this process."""
    started = queue.Queue()

    class Server(uvicorn.Server):
        def run(self, sockets):
            started.put(self)
            super().run(sockets)

    def command():
        try:
            main(["edit", *map(str, arguments), "--no-browser"])
        finally:
            started.put(None)

    thread = threading.Thread(target=command, daemon=True)
    with mock.patch("uvicorn.Server", Server), mock.patch("evenpart.editor.calls.warm_up"):
        thread.start()
        server = started.get()
        assert server is not None, "the editor did not start"
        try:
            client = Client(server.config.app.address)
            client.entrance = server.config.app.entrance
            yield client
        finally:
            server.should_exit = True
            thread.join()
