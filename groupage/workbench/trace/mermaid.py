"""Messages as a Mermaid sequence diagram."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, Final

from groupage.ontology.cargo import order_of
from groupage.workbench.trace.selection import Entry, agent_name, orders_in

MOST_NAMED: Final = 3


def sequence_diagram(entries: Sequence[Entry], orders: Collection[str] = ()) -> str:
    """A question is a solid arrow and an answer a dashed one. Labels speak only of `orders`."""
    addresses = dict.fromkeys(to for entry in entries for to in (entry.sender, entry.receiver))
    alias = {address: f"a{number}" for number, address in enumerate(addresses, 1)}
    lines = [f"participant {alias[to]} as {_escaped(agent_name(to))}" for to in addresses]
    for entry in entries:
        arrow = "->>" if entry.is_question else "-->>"
        label = _escaped(_label(entry, orders))
        lines.append(f"{alias[entry.sender]}{arrow}{alias[entry.receiver]}: {label}")
    return "\n    ".join(["sequenceDiagram", *lines])


def _label(entry: Entry, wanted: Collection[str]) -> str:
    content = entry.content
    orders = {order for order in orders_in(content) if not wanted or order in wanted}
    try:
        remarks = [f"{order} {what}" for order, what in _remarks(content) if order in orders]
    except (KeyError, TypeError, AttributeError):
        remarks = []
    remarks = remarks or sorted(orders)
    if len(remarks) > MOST_NAMED:
        remarks[MOST_NAMED:] = [f"{len(remarks) - MOST_NAMED} more"]
    occasion = [f"{key} {content[key]}" for key in ("cycle", "round") if key in content]
    details = ", ".join([*occasion, *remarks])
    label = f"{entry.number}. {entry.performative} {content.get('type', '')}"
    return f"{label} ({details})" if details else label


def _remarks(content: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """What the auction's main messages say of each order."""
    for bid in content["bids"] if content["type"] == "proposals" else ():
        position = bid.get("effective") or bid.get("potential")
        offer = f"on {position['vehicle']} for {position['price']:.2f}" if position else "declined"
        yield order_of(bid["load"]), offer
    for verdict in content.get("verdicts", ()):
        yield order_of(verdict["load"]), verdict["result"]
    for booking in content["bookings"] if content["type"] == "confirmed" else ():
        way = f"{booking['hops'][0]['origin']} to {booking['hops'][-1]['destination']}"
        yield order_of(booking["load"]["id"]), f"on {booking['vehicle']}, {way}"


def _escaped(text: str) -> str:
    """Ids are free text, and Mermaid reads a semicolon, a hash or a tag as its own syntax."""
    return re.sub(r"[^\w .,()-]", lambda found: f"#{ord(found[0])};", text)
