"""A party's page and API over HTTP. docs/operator/reference.md has the addresses and rules."""

import asyncio
import inspect
import logging
import re
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import cache, partial
from typing import Final, TypeAlias

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from groupage.ontology.errors import GroupageError, InputError, RunError
from groupage.report.api import (
    KEY_HEADER,
    KEY_PATTERN,
    LARGEST_BODY,
    Answer,
    Conflict,
    Failure,
    Health,
    NotFound,
    Operation,
    Refused,
    Request,
)
from groupage.report.live.access import Access
from groupage.report.live.openapi import describe

log: Final = logging.getLogger(__name__)

Once: TypeAlias = Callable[[str, bytes, Callable[[], Answer]], bytes]
"""Takes an idempotency key, the request and the work. Gives the first answer under that key."""

SIGN_IN_PAGE: Final = "/page"
"""The page holds no data, so here it is served without the token, and asks for it in a form."""
BODY_WITHIN: Final = 30

_HEADERS: Final = {
    "Cache-Control": "no-store",
    # Each page states the rest of its policy itself, as it does when it is a file.
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_STATUSES: Final = {NotFound: 404, Conflict: 409, InputError: 422, Refused: 422, GroupageError: 503}


@dataclass(frozen=True)
class Site:
    title: str
    page: Callable[[], str]
    operations: Sequence[Operation]
    once: Once | None = None
    """A site with writes needs it."""
    unlisted: Sequence[Operation] = ()
    """Those that are private to the page, and not in the API's description."""


class PortError(RunError):
    """The address or the port cannot be had."""


class _Refusal(Exception):
    def __init__(self, status: int, message: str) -> None:
        self.response = _failure(status, message)


@asynccontextmanager
async def serve_site(site: Site, access: Access, port: int) -> AsyncIterator[str]:
    """Yields the site's address. Port 0 is any free one."""
    if not 0 <= port <= 65535:
        raise InputError(f"The page's port is {port}. Choose one from 1 to 65535.")
    runner = web.AppRunner(_application(site, access), access_log=None, shutdown_timeout=1)
    await runner.setup()
    host = access.host
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            raise PortError(
                f"The page cannot listen on {host}, port {port}: {error.strerror}. "
                "Choose another address or port under [view]."
            ) from error
        name = f"[{host}]" if ":" in host else host or "localhost"
        yield f"http://{name}:{runner.addresses[0][1]}/"
    finally:
        await runner.cleanup()


def _application(site: Site, access: Access) -> web.Application:
    page = cache(site.page)

    @cache
    def description() -> bytes:
        guarded = access.token is not None
        return msgspec.json.encode(describe(site.title, site.operations, guarded=guarded))

    async def show_page(_: web.Request) -> web.Response:
        return web.Response(text=page(), content_type="text/html", headers=_HEADERS)

    async def show_description(_: web.Request) -> web.Response:
        return _json(description())

    @web.middleware
    async def gate(request: web.Request, handler: Handler) -> web.StreamResponse:
        return _turned_away(request, access) or await _explained(request, handler)

    app = web.Application(middlewares=[gate], client_max_size=LARGEST_BODY)
    app.router.add_get("/", show_page)
    app.router.add_get(SIGN_IN_PAGE, show_page)
    app.router.add_get("/openapi.json", show_description)
    app.add_routes(
        web.route(
            one.method,
            one.path.replace("{id}", "{id:.+}"),
            partial(_carry_out, one, site, access),
        )
        for one in (*site.operations, *site.unlisted)
    )
    return app


def _turned_away(request: web.Request, access: Access) -> web.Response | None:
    reads = request.method in ("GET", "HEAD")
    if objection := access.objection(request.host, request.headers, reads=reads):
        return _failure(403, objection)
    if request.path == SIGN_IN_PAGE or access.admits(request.headers.get("Authorization", "")):
        return None
    refusal = _failure(401, "Send the party's token as a bearer token, or as the password.")
    refusal.headers["WWW-Authenticate"] = 'Basic realm="Groupage", charset="UTF-8"'
    return refusal


async def _explained(
    request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
) -> web.StreamResponse:
    """Whatever goes wrong is answered in JSON, and does not stop the party."""
    try:
        return await handler(request)
    except _Refusal as refusal:
        return refusal.response
    except web.HTTPNotFound:
        return _failure(404, "There is no such address. /openapi.json lists those that there are.")
    except web.HTTPMethodNotAllowed as error:
        response = _failure(405, f"This address takes only {error.headers['Allow']}.")
        response.headers["Allow"] = error.headers["Allow"]
        return response
    except GroupageError as error:
        status = next(code for kind, code in _STATUSES.items() if isinstance(error, kind))
        return _failure(status, str(error))
    except Exception:
        log.exception("request failed", extra={"path": request.path})
        return _failure(500, "Groupage ran into a fault of its own. The party's log has details.")


async def _carry_out(
    operation: Operation, site: Site, access: Access, request: web.Request
) -> web.Response:
    if operation.writes and access.token is None:
        raise _Refusal(403, "Without a token nothing can be changed. Set token_file under [view].")
    body = operation.body and await _read_body(request, operation.body)
    work = partial(operation.handler, **({"body": body} if body else request.match_info))
    if operation.writes:
        key = request.headers.get(KEY_HEADER, "")
        if not re.fullmatch(KEY_PATTERN, key):
            raise _Refusal(400, f"Send the header {KEY_HEADER}, with a new value such as a UUID.")
        assert site.once is not None
        return _json(site.once(key, msgspec.json.encode([operation.path, body]), work))
    answer = work()
    answer = await answer if inspect.isawaitable(answer) else answer
    status = 503 if isinstance(answer, Health) and not answer.healthy else 200
    return _json(answer if isinstance(answer, bytes) else msgspec.json.encode(answer), status)


async def _read_body(request: web.Request, kind: type[Request]) -> Request:
    # No form on another site can send this type, and its scripts must ask first and are refused.
    if request.content_type != "application/json":
        raise _Refusal(415, "Send JSON, with the header Content-Type: application/json.")
    try:
        async with asyncio.timeout(BODY_WITHIN):
            return msgspec.json.decode(await request.read(), type=kind)
    except web.HTTPRequestEntityTooLarge:
        raise _Refusal(413, f"A body has at most {LARGEST_BODY:,} bytes. Send less.") from None
    except (TimeoutError, ConnectionError, web.RequestPayloadError):
        raise _Refusal(400, "The body did not arrive whole. Send it again.") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise _Refusal(400, f"{error}. /openapi.json describes the body.") from None


def _failure(status: int, message: str) -> web.Response:
    # A message may quote a path or a header that is no valid text.
    text = message.encode(errors="backslashreplace").decode()
    return _json(msgspec.json.encode(Failure(text)), status)


def _json(body: bytes, status: int = 200) -> web.Response:
    return web.Response(body=body, status=status, content_type="application/json", headers=_HEADERS)
