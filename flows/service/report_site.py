"""The home's reports, served beside Prefect's UI and under its password."""

import base64
import hmac
from pathlib import Path

from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

PREFIX = "/reports"


def with_reports(prefect: ASGIApp, folder: Path, credentials: str | None) -> ASGIApp:
    """`credentials` are "user:password", as Prefect takes them."""
    folder.mkdir(parents=True, exist_ok=True)
    reports = Starlette(routes=[Mount(PREFIX, StaticFiles(directory=folder, html=True))])
    expected = b"Basic " + base64.b64encode((credentials or "").encode())
    refusal = PlainTextResponse("The UI's password is needed.", 401, {"WWW-Authenticate": 'Basic realm="rusmacro"'})

    async def site(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not f"{scope['path']}/".startswith(f"{PREFIX}/"):
            return await prefect(scope, receive, send)
        given = Headers(scope=scope).get("authorization", "").encode()
        is_allowed = not credentials or hmac.compare_digest(given, expected)
        return await (reports if is_allowed else refusal)(scope, receive, send)

    return site
