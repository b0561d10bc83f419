"""Read a trace, and pick the messages about an order, an agent or a conversation."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from groupage.ontology.acl import INITIATOR
from groupage.ontology.cargo import order_of
from groupage.ontology.errors import InputError
from groupage.workbench.trace.recording import FORMAT, TRACE


class Entry(msgspec.Struct, rename="kebab"):
    """What a diagram needs of one line."""

    trace: int
    number: int
    sender: str
    receiver: str
    performative: str
    conversation_id: str
    reply_with: str
    content: dict[str, Any]
    in_reply_to: str | None = None
    x_role: str | None = None

    @property
    def is_question(self) -> bool:
        return self.in_reply_to is None or self.x_role == INITIATOR

    @property
    def exchange(self) -> tuple[str, str]:
        """The same for a question and its answers."""
        if self.is_question or self.performative == "reject-proposal":
            return self.sender, self.reply_with
        return self.receiver, self.in_reply_to or ""


@dataclass(frozen=True)
class Filter:
    """A message passes if it meets one value of each kind that is given."""

    orders: Collection[str] = ()
    agents: Collection[str] = ()
    conversations: Collection[str] = ()


def select(path: Path, wanted: Filter) -> Iterator[tuple[Entry, bytes]]:
    """Each entry with its line. An order's messages come with their questions and answers."""
    file = path / TRACE if path.is_dir() else path
    exchanges = {
        entry.exchange
        for entry, _ in (_read(file) if wanted.orders else ())
        if not orders_in(entry.content).isdisjoint(wanted.orders)
    }
    for entry, line in _read(file):
        names = {name for to in (entry.sender, entry.receiver) for name in (to, agent_name(to))}
        if (
            (not wanted.orders or entry.exchange in exchanges)
            and (not wanted.agents or not names.isdisjoint(wanted.agents))
            and (not wanted.conversations or entry.conversation_id in wanted.conversations)
        ):
            yield entry, line


def agent_name(address: str) -> str:
    return address.partition("@")[0]


def orders_in(content: dict[str, Any]) -> set[str]:
    """Most messages name an order by one of its loads. A bare id might as well be a place's."""
    orders = {order_of(text) for text in _texts(content) if _is_load(text)}
    for key in ("orders", "unserved"):
        for item in listed if isinstance(listed := content.get(key), list | dict) else ():
            if isinstance(id := item.get("id") if isinstance(item, dict) else item, str):
                orders.add(id)
    return orders


def _is_load(text: str) -> bool:
    order, _, part = text.rpartition("#")
    return bool(order) and part.isdigit()


def _texts(content: dict[str, Any]) -> Iterator[str]:
    waiting: list[object] = [content]
    while waiting:
        match value := waiting.pop():
            case str():
                yield value
            case list():
                waiting += value
            case dict():
                waiting += [*value, *value.values()]


def _read(file: Path) -> Iterator[tuple[Entry, bytes]]:
    decoder = msgspec.json.Decoder(Entry)
    try:
        with file.open("rb") as lines:
            for number, line in enumerate(lines, 1):
                try:
                    entry = decoder.decode(line)
                except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
                    # A run that was killed can leave half a line at the end.
                    if line.isspace() or (number > 1 and not line.endswith(b"\n")):
                        continue
                    raise InputError(
                        f"{file}, line {number} is not a traced message ({error}). "
                        "Name the file that `groupage plan --trace` wrote."
                    ) from None
                if entry.trace != FORMAT:
                    raise InputError(
                        f"{file} has format {entry.trace}, and this Groupage reads format {FORMAT}."
                    )
                yield entry, line
    except OSError as error:
        raise InputError(
            f"{file} cannot be read: {error.strerror}. `groupage plan --trace` writes a trace."
        ) from error
