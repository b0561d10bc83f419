"""SPADE's stanza, written and read directly: its own way takes several times as long."""

from importlib import import_module
from typing import Final
from xml.etree.ElementTree import Element, SubElement
from xml.sax.saxutils import escape

from groupage.runtime.packing import Metadata

_CLIENT: Final = "{jabber:client}"
_FORM: Final = "{jabber:x:data}"
_ERRORS: Final = "{urn:ietf:params:xml:ns:xmpp-stanzas}"
_TITLE: Final = "spade:x:metadata"
_THREAD: Final = "_thread_node"
LONGEST_CAUSE: Final = 300
LONGEST_THREAD: Final = 1000
"""An answer repeats the thread, and a huge one could make its stanza too large for the server."""


def _escape(text: str, use_cdata: bool = False) -> str:
    return escape(text, {'"': "&quot;", "'": "&apos;"})


# slixmpp's own does the same, one character at a time.
vars(import_module("slixmpp.xmlstream.tostring"))["escape"] = _escape


def write_stanza(to: str, metadata: Metadata, body: str, thread: str | None = None) -> Element:
    """It has no `from`: the server fills that in, and so vouches for it."""
    stanza = Element(f"{_CLIENT}message", to=to, type="chat")
    SubElement(stanza, f"{_CLIENT}body").text = body
    form = SubElement(stanza, f"{_FORM}x", type="form")
    SubElement(form, f"{_FORM}title").text = _TITLE
    for key, value in ({**metadata, _THREAD: thread} if thread else metadata).items():
        field = SubElement(form, f"{_FORM}field", var=key, type="text-single")
        SubElement(field, f"{_FORM}value").text = value
    return stanza


def read_error(stanza: Element) -> str:
    """Why a server has handed a message back: the condition, and its own words if it gives any."""
    error = f"{_CLIENT}error/{_ERRORS}"
    names = (one.tag.removeprefix(_ERRORS) for one in stanza.findall(f"{error}*"))
    condition = next((name for name in names if name != "text"), "undefined-condition")
    text = stanza.findtext(f"{error}text", "")
    if not text and condition == "service-unavailable":
        text = "it is not logged in, or there is no such account"
    return cause(condition, text)


def cause(condition: str, text: str) -> str:
    said = " ".join(text.split()).rstrip(".")
    return (f"{condition}: {said}" if said else condition)[:LONGEST_CAUSE]


def read_stanza(stanza: Element) -> tuple[dict[str, str], str, str | None]:
    """Its metadata, its body and its thread."""
    metadata = {
        field.get("var", ""): field.findtext(f"{_FORM}value", "")
        for form in stanza.findall(f"{_FORM}x")
        if form.findtext(f"{_FORM}title") == _TITLE
        for field in form.findall(f"{_FORM}field")
    }
    thread = metadata.pop(_THREAD, "")[:LONGEST_THREAD]
    return metadata, stanza.findtext(f"{_CLIENT}body", ""), thread or None
