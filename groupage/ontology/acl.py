"""FIPA ACL: the envelope of every message, and the base of every typed content."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from typing import ClassVar, Final

import msgspec
from msgspec import Struct

from groupage.ontology.errors import RunError

ONTOLOGY: Final = "groupage/1"
"""The version changes only when a content changes in a way that an older reader cannot ignore."""

LANGUAGE: Final = "json"
LONGEST_PARAMETER: Final = 128

REQUEST: Final = "fipa-request"
CONTRACT_NET: Final = "fipa-iterated-contract-net"
SUBSCRIBE: Final = "fipa-subscribe"

INITIATOR: Final = "initiator"
PARTICIPANT: Final = "participant"


class PeerError(RunError):
    """Another agent did not give the answer that it was asked for."""


class Refusal(PeerError):
    """Raise it in a handler to answer `refuse`. `ask` raises it again at the other end."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class NoAnswer(PeerError):
    """The peer stayed silent. It may or may not have acted on the question."""


class Malformed(PeerError):
    """What arrived is not a message of this ontology."""


def _tag(class_name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", class_name.rpartition(".")[2]).lower()


_content_types: Final[dict[str, type["Content"]]] = {}


class Content(Struct, frozen=True, tag_field="type", tag=_tag):
    """What a message says. On the wire its `type` is the class name, as in `not-understood`."""

    protocol: ClassVar[str] = REQUEST
    performative: ClassVar[str] = "request"

    def __init_subclass__(cls) -> None:
        known = _content_types.setdefault(_tag(cls.__name__), cls)
        if known.__module__ != cls.__module__:
            raise TypeError(f"{cls.__name__} is already a content type, in {known.__module__}")
        _content_types[_tag(cls.__name__)] = cls

    def act(self) -> str:
        """The performative of this very message."""
        return self.performative


class Done(Content, frozen=True):
    """The request was carried out, and there is nothing more to tell."""

    performative: ClassVar[str] = "inform"


class Working(Content, frozen=True):
    """The answer to a repeated question that is still being worked on. The real one follows."""

    performative: ClassVar[str] = "agree"


class Refused(Content, frozen=True):
    """The question was understood and declined."""

    performative: ClassVar[str] = "refuse"
    reason: str


class Failed(Content, frozen=True):
    """The peer tried and could not."""

    performative: ClassVar[str] = "failure"
    reason: str


class NotUnderstood(Content, frozen=True):
    """The message was malformed. This one is never answered."""

    performative: ClassVar[str] = "not-understood"
    reason: str


class TooLate(Content, frozen=True):
    """The answer came after `reply-by` and was not used. This one is never answered."""

    performative: ClassVar[str] = "reject-proposal"


class Envelope(Struct, frozen=True, omit_defaults=True, rename="kebab", gc=False):
    """A message's FIPA parameters."""

    sender: str
    receiver: str
    performative: str
    protocol: str
    conversation_id: str
    reply_with: str
    """Never used twice by one sender, except to repeat the very same message."""
    in_reply_to: str | None = None
    reply_by: float | None = None
    """In seconds since the Unix epoch."""
    thread: str | None = None
    """SPADE's own name for a conversation, where it differs from `conversation_id`."""
    role: str | None = None
    """The sender's, in a contract net. A proposal states it if it may be replied to, and so does
    the question that replies. The first release would take that for an answer, and drop it."""

    def answered(self, answer: Content, reply_with: str) -> "Envelope":
        return Envelope(
            self.receiver,
            self.sender,
            answer.act(),
            self.protocol,
            self.conversation_id,
            reply_with,
            in_reply_to=self.reply_with,
            thread=self.thread,
            role=PARTICIPANT if answer.act() == "propose" else None,
        )


def is_question(metadata: Mapping[str, str]) -> bool:
    """Whether the message asks for an answer. Any other is itself an answer or a remark."""
    return "in-reply-to" not in metadata or metadata.get("x-role") == INITIATOR


def to_metadata(envelope: Envelope) -> dict[str, str]:
    """The FIPA parameters as they travel. The addresses are those of the stanza itself."""
    metadata = {
        "performative": envelope.performative,
        "protocol": envelope.protocol,
        "ontology": ONTOLOGY,
        "language": LANGUAGE,
        "conversation-id": envelope.conversation_id,
        "reply-with": envelope.reply_with,
    }
    if envelope.in_reply_to is not None:
        metadata["in-reply-to"] = envelope.in_reply_to
    if envelope.role is not None:
        metadata["x-role"] = envelope.role
    if envelope.reply_by is not None:
        moment = datetime.fromtimestamp(envelope.reply_by, UTC)
        metadata["reply-by"] = moment.isoformat(timespec="milliseconds")
    return metadata


def from_metadata(
    sender: str, receiver: str, metadata: Mapping[str, str], thread: str | None = None
) -> Envelope:
    for key, spoken in (("ontology", ONTOLOGY), ("language", LANGUAGE)):
        if metadata.get(key) != spoken:
            raise Malformed(f"the {key} must be {spoken}")
    for key in ("performative", "protocol", "conversation-id", "reply-with"):
        if not 0 < len(metadata.get(key, "")) <= LONGEST_PARAMETER:
            raise Malformed(f"{key} must be given, in at most {LONGEST_PARAMETER} characters")
    return Envelope(
        sender,
        receiver,
        metadata["performative"],
        metadata["protocol"],
        metadata["conversation-id"],
        metadata["reply-with"],
        metadata.get("in-reply-to"),
        _deadline(metadata["reply-by"]) if "reply-by" in metadata else None,
        None if thread == metadata["conversation-id"] else thread,
        metadata.get("x-role"),
    )


def _deadline(text: str) -> float:
    try:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo is not None:
            return moment.timestamp()
    except ValueError:
        pass
    raise Malformed("reply-by must be an ISO 8601 time with an offset")


def content_types() -> dict[str, type[Content]]:
    """Every content type defined so far, by its `type` on the wire."""
    return dict(_content_types)


def type_name(content_type: type[Content]) -> str:
    return _tag(content_type.__name__)


def encode(content: Content) -> bytes:
    return msgspec.json.encode(content)


class _Head(Struct):
    type: str


@cache
def _decoder(content_type: type[Content]) -> msgspec.json.Decoder[Content]:
    return msgspec.json.Decoder(content_type)


def decode(text: bytes) -> Content:
    try:
        name = msgspec.json.decode(text, type=_Head).type
        if name not in _content_types:
            raise Malformed(f"there is no content type {name[:60]!r}")
        return _decoder(_content_types[name]).decode(text)
    except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError) as error:
        raise Malformed(f"the content is not valid: {str(error)[:300]}") from error
