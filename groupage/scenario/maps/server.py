"""Reach a routing server over HTTP, and tell whether it is Valhalla or OSRM."""

from contextlib import suppress
from http.client import HTTPException
from typing import Any, Final
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

import msgspec

from groupage.scenario import limits
from groupage.scenario.maps.osrm_api import Osrm, Status
from groupage.scenario.maps.points import Point
from groupage.scenario.maps.router import Router, decoded, nonsense
from groupage.scenario.maps.valhalla_api import Failure, Valhalla
from groupage.scenario.problems import Unreadable, quoted

GREETING_SECONDS: Final = 15
_TABLE_SECONDS: Final = 600


class _NoRedirects(HTTPRedirectHandler):
    """The places' coordinates go to the server that the user named, and to no other."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class Server:
    def __init__(self, url: str) -> None:
        try:
            self._url = parts = urlsplit(url.strip())
            sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            sound = False
        if not sound or "@" in parts.netloc:
            raise Unreadable(
                "this is not the address of a server; write it like http://localhost:8002, "
                "with no user name or password"
            )
        # The query may hold a key, so it stays out of messages.
        self.address = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
        self._patience = GREETING_SECONDS
        self._status = 0

    def router(self, point: Point) -> Router:
        """Ask about one point in each engine's way, and see which of them is understood."""
        osrm = Osrm(self._fetch)
        router: Router = osrm
        if not _has_form(osrm.ask([point], [point]), Status):
            router = Valhalla(self._ask_valhalla, limited=True)
            answer = self._fetch("locate", body={"locations": [point._asdict()]})
            if not _has_form(answer, list[dict[str, Any]]) and not _has_form(answer, Failure):
                raise Unreadable(
                    f"{self.address} answers (HTTP {self._status}), but not as Valhalla or OSRM "
                    "does; give the server's own address, without the name of a service"
                )
        self._patience = _TABLE_SECONDS
        return router

    def _ask_valhalla(self, action: str, request: dict[str, Any]) -> bytes | Failure:
        answer = self._fetch(action, body=request)
        return answer if self._status == 200 else decoded(answer, Failure)

    def _fetch(self, path: str, query: str = "", body: object = None) -> bytes:
        query = "&".join(filter(None, (query, self._url.query)))
        request = Request(
            f"{self.address}/{path}" + (f"?{query}" if query else ""),
            None if body is None else msgspec.json.encode(body),
            {"Content-Type": "application/json", "User-Agent": "groupage"},
        )
        try:
            try:
                response = build_opener(_NoRedirects).open(request, timeout=self._patience)
            except HTTPError as refusal:
                # Both engines explain a refusal in its body.
                response = refusal
            with response:
                self._status = response.status
                answer: bytes = response.read(limits.FILE_BYTES + 1)
        except ValueError:
            raise Unreadable("the address has a character that a URL may not hold") from None
        except (OSError, HTTPException) as fault:
            reason = getattr(fault, "reason", fault)
            said = getattr(reason, "strerror", None) or (
                "timed out" if isinstance(reason, TimeoutError) else type(reason).__name__
            )
            raise Unreadable(
                f"{self.address} does not answer ({said}); start the server, or correct the address"
            ) from None
        if len(answer) > limits.FILE_BYTES:
            raise nonsense("it has no end")
        if fix := _fix_for(self._status, response.headers.get("Location", ""), answer):
            raise Unreadable(f"{self.address} answers HTTP {self._status}; {fix}")
        return answer


def _fix_for(status: int, moved_to: str, answer: bytes) -> str | None:
    """What to do about a status that says nothing about the places."""
    if 300 <= status < 400:
        return f"it has moved to {quoted(moved_to.partition('?')[0])}, so correct the address"
    if status in (401, 403):
        return "if it needs a key, put that in the address, as in ?api_key=..."
    if status == 429 or (status >= 500 and not _has_form(answer, Failure)):
        return "it is busy or at fault, so try again later"
    return None


def _has_form(answer: bytes, form: type[Any]) -> bool:
    with suppress(Unreadable):
        decoded(answer, form)
        return True
    return False
