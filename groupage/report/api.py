"""What a party's JSON API is made of. The commands print the same answers under `--json`."""

import inspect
from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Final, Literal, TypeAlias, get_type_hints

from msgspec import UNSET, Meta, Struct, UnsetType

from groupage.ontology.errors import InputError, RunError

API_FORMAT: Final = 1
LARGEST_BODY: Final = 1_000_000
"""In bytes."""
KEY_HEADER: Final = "Idempotency-Key"
KEY_PATTERN: Final = "^[!-~]{1,200}$"

MOST_AT_ONCE: Final = 100
"""Orders in one request."""

Name: TypeAlias = Annotated[str, Meta(min_length=1, max_length=1000)]
"""An id. A carrier's id of a load is made of several others."""
Remark: TypeAlias = Annotated[str, Meta(max_length=1000)]
Whole: TypeAlias = Annotated[float, Meta(multiple_of=1)]
"""Not `int`, for which msgspec refuses `2.0` where JSON Schema accepts it."""
Time: TypeAlias = Annotated[datetime, Meta(tz=True)]
"""In the scenario's zone, with its offset, as in plan.json."""


class Answer(Struct, frozen=True, kw_only=True):
    format: int = API_FORMAT


class Request(Struct, frozen=True, forbid_unknown_fields=True):
    """A misspelt key is an error, so that nothing is ignored in silence."""


class Cancellation(Request, frozen=True):
    orders: Annotated[list[Name], Meta(min_length=1, max_length=MOST_AT_ONCE)]
    """Their ids."""


class Failure(Answer, frozen=True):
    error: str
    """What is wrong, and what to do about it."""


class Health(Answer, frozen=True):
    healthy: bool
    fault: str | None
    left_out: dict[str, str] | UnsetType = UNSET
    """On the platform, by party: why the waves go on without it."""


class Acknowledgement(Answer, frozen=True):
    """The request is stored. The party passes it on as soon as it can."""

    message: str
    report: int | None = None
    """The number under which a carrier has filed it."""


class NotFound(InputError):
    """A request names something that the party does not have."""


class Conflict(InputError):
    """A request's idempotency key has been used for another request."""


class Refused(RunError):
    """The platform has heard a request, and refuses it."""


class Operation:
    """One address of an API. Its handler's signature and docstring describe it.

    The handler takes nothing, the `id` in the path, or a `body`. It returns an `Answer`, or JSON
    as bytes. A `write` is a plain function, so that it fits in one transaction of the store.
    """

    def __init__(
        self, kind: Literal["read", "ask", "write"], path: str, handler: Callable[..., Any]
    ) -> None:
        """`ask` posts a question, and changes nothing."""
        self.path, self.handler = path, handler
        self.method, self.writes = "GET" if kind == "read" else "POST", kind == "write"
        self.summary = inspect.getdoc(handler) or ""
        types = get_type_hints(handler)
        self.body: type[Request] | None = types.get("body")
        self.answer: type[Answer] | type[bytes] = types["return"]


def moment_of(time: datetime) -> int:
    return round(time.timestamp())
