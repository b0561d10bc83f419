"""Tell the encoding of a feed's file, which is often not the UTF-8 that GTFS asks for."""

import codecs
from typing import IO, Final

from groupage.ontology.errors import InputError
from groupage.scenario import limits
from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.tables.text import decode, unicode_form

WESTERN: Final = "windows-1252"
FIX: Final = "name its encoding with --encoding, such as windows-1250 or shift_jis"


def check_encoding(name: str) -> None:
    try:
        "text".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding: unknown encoding {quoted(name)}; write one like windows-1250 or shift_jis"
        ) from None


def encoding_of(stream: IO[bytes], stated: str | None) -> str:
    """Each file is judged by itself, since feeds mix them. `stated` is for one not in Unicode."""
    piece = stream.read(limits.MEGABYTE)
    if marked := unicode_form(piece):
        return marked
    utf8, is_utf8, is_western = codecs.getincrementaldecoder("utf-8")(), True, True
    while piece:
        following = stream.read(limits.MEGABYTE)
        try:
            utf8.decode(piece, final=not following)
        except UnicodeError:
            is_utf8 = False
            utf8.reset()
        try:
            decode(piece)
        except Unreadable:
            is_western = False
        piece = following
    if is_utf8:
        return "utf-8"
    if not stated and not is_western:
        raise Unreadable(f"the text is neither all UTF-8 nor all Windows-1252; {FIX}")
    return stated or WESTERN
