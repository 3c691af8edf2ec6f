"""The home's reports, served beside Prefect's UI and under its password."""

import base64
import hmac
from pathlib import Path

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

PREFIX = "/reports"


class _CurrentFiles(StaticFiles):
    def is_not_modified(self, response_headers: Headers, request_headers: Headers) -> bool:
        """A file's date proves nothing: when a run is withdrawn, `latest` goes back to an older one."""
        return False


def _never_stored(send: Send) -> Send:
    """One address serves a new report each quarter, so no browser or proxy may keep a copy."""

    async def marked(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message)["Cache-Control"] = "no-store"
        await send(message)

    return marked


def with_reports(prefect: ASGIApp, folder: Path, credentials: str | None) -> ASGIApp:
    """`credentials` are "user:password", as Prefect takes them."""
    folder.mkdir(parents=True, exist_ok=True)
    reports = Starlette(routes=[Mount(PREFIX, _CurrentFiles(directory=folder, html=True))])
    expected = b"Basic " + base64.b64encode((credentials or "").encode())
    refusal = PlainTextResponse("The UI's password is needed.", 401, {"WWW-Authenticate": 'Basic realm="rusmacro"'})

    async def site(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not f"{scope['path']}/".startswith(f"{PREFIX}/"):
            return await prefect(scope, receive, send)
        given = Headers(scope=scope).get("authorization", "").encode()
        is_allowed = not credentials or hmac.compare_digest(given, expected)
        return await (reports if is_allowed else refusal)(scope, receive, _never_stored(send))

    return site
