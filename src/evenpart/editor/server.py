"""The server, which listens on loopback and answers only the page that has its token."""

import json
import secrets
import socket
from pathlib import Path
from urllib.parse import quote

import uvicorn
from jinja2 import Template
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from evenpart.editor.calls import Body, Calls, Stale
from evenpart.editor.downloads import Download
from evenpart.editor.drawing import Drawing
from evenpart.errors import InputError

_LOOPBACK = "127.0.0.1"
_PAGE = Path(__file__).with_name("page")
_MEDIA = {".js": "text/javascript", ".css": "text/css"}
_MOST_BYTES, _BYTES_PER_UNIT = 2**17, 10  # of a request


def listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError):
        raise InputError(
            f"Cannot listen on port {port}. Choose another --port, or leave it out."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms
    return listener


class Site:
    """An ASGI application."""

    def __init__(self, port: int, title: str, size: int, drawing: Drawing, calls: Calls) -> None:
        self._title, self._drawing, self._calls = title, drawing, calls
        self._token, self._ticket, self._nonce = (secrets.token_urlsafe(24) for _ in range(3))
        self.address = f"http://{_LOOPBACK}:{port}/?token={self._token}"
        # Other users can read a browser's command line, so it gets an address that works once.
        self.entrance = f"http://{_LOOPBACK}:{port}/?ticket={self._ticket}"
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")]
        self._most_bytes = _MOST_BYTES + _BYTES_PER_UNIT * size
        self._files = {file.name: file for file in _PAGE.iterdir() if file.suffix in _MEDIA}
        self._headers = {
            "Content-Security-Policy": (
                f"default-src 'none'; script-src 'self' 'nonce-{self._nonce}'; style-src 'self'; "
                f"connect-src 'self'; img-src data: {drawing.tile_origin}; base-uri 'none'; "
                "form-action 'none'; frame-ancestors 'none'"
            ),
            "Cache-Control": "no-store",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Referrer-Policy": "strict-origin",
            "X-Content-Type-Options": "nosniff",
        }
        self._app = Starlette(
            routes=[
                Route("/", self._index),
                Route("/page/{name}", self._file),
                Route("/arrays/{name}", self._array),
                Route("/api/{name}", self._call, methods=["POST"]),
            ]
        )

    def serve(self, listener: socket.socket) -> None:
        """Until Ctrl-C."""
        config = uvicorn.Config(
            self,
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=10,
        )
        uvicorn.Server(config).run([listener])

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await (self._turned_away(Request(scope)) or self._app)(scope, receive, send)

    def _turned_away(self, request: Request) -> Response | None:
        def has(name: str, secret: str) -> bool:
            given = request.query_params.get(name, "").encode(errors="replace")
            return bool(secret) and secrets.compare_digest(given, secret.encode())

        host = request.headers.get("host")
        if host not in self._hosts:
            refusal = "The Host is not the editor's own."
        elif request.headers.get("origin") not in (None, f"http://{host}"):
            refusal = "The Origin is not the editor's own page."
        elif has("token", self._token):
            return None
        elif has("ticket", self._ticket):
            self._ticket = ""
            return RedirectResponse(self.address, 303, self._headers)
        else:
            refusal = (
                "The token is missing or wrong. Open the address that `evenpart edit` printed."
            )
        return PlainTextResponse(refusal, 403, self._headers)

    def _index(self, _: Request) -> Response:
        imports = {f"/page/{name}": f"/page/{name}?token={self._token}" for name in self._files}
        page = Template((_PAGE / "index.html").read_text("utf-8"), autoescape=True).render(
            title=self._title, token=self._token, nonce=self._nonce, imports=imports
        )
        return HTMLResponse(page, headers=self._headers)

    def _file(self, request: Request) -> Response:
        if (file := self._files.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        return Response(file.read_bytes(), 200, self._headers, _MEDIA[file.suffix])

    def _array(self, request: Request) -> Response:
        if (array := self._drawing.arrays.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        return Response(array, 200, self._headers, "application/octet-stream")

    async def _call(self, request: Request) -> Response:
        if (name := request.path_params["name"]) not in self._calls:
            raise HTTPException(404)
        try:
            answer = await run_in_threadpool(self._calls.answer, name, await self._body(request))
        except InputError as fault:
            text = str(fault).encode(errors="replace")
            return PlainTextResponse(text, 409 if isinstance(fault, Stale) else 400, self._headers)
        if not isinstance(answer, Download):
            return Response(json.dumps(answer), 200, self._headers, "application/json")
        notes = quote(" ".join(answer.notes)[:2000], errors="replace")
        headers = self._headers | {"X-Name": answer.name, "X-Notes": notes}
        return Response(answer.content, 200, headers, "application/octet-stream")

    async def _body(self, request: Request) -> Body:
        data = bytearray()
        try:
            async for chunk in request.stream():
                data += chunk
                if len(data) > self._most_bytes:
                    raise HTTPException(413, f"A request may have {self._most_bytes:,} bytes.")
            fields = json.loads(data)
        except (ValueError, RecursionError, ClientDisconnect):
            fields = None
        if not isinstance(fields, dict):
            raise InputError("A request must be a JSON object.")
        return Body(fields)
