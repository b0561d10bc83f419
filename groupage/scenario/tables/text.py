"""Load a file, and turn its bytes into text.

No code page is guessed from statistics: a short table is too little evidence, and a wrong guess
would change ids without a word.
"""

import codecs
import re
from pathlib import Path
from typing import Final

from groupage.scenario import limits
from groupage.scenario.problems import Unreadable

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Windows-1252 decodes nearly any bytes. But western words have no four accents in a row, and
# nothing that is also a character in UTF-8.
_NOT_WESTERN: Final = re.compile(
    rb"[\xa1-\xff]{4}|[\xc3-\xc5][\x80-\xbf]|\xe2[\x80\x82]|[\x81\x8d\x8f\x90\x9d]"
)


def load(file: Path, most: int | None = None) -> bytes:
    most = most or limits.FILE_BYTES
    try:
        with file.open("rb") as stream:
            content = stream.read(most + 1)
    except FileNotFoundError:
        raise Unreadable("there is no such file; check the path") from None
    except OSError as error:
        raise Unreadable(
            f"cannot be opened ({error.strerror}); check that it is a file that you may read"
        ) from None
    if len(content) > most:
        raise Unreadable(
            f"the file is larger than the limit of {most // limits.MEGABYTE} MB; "
            "delete unused columns, or plan a shorter period"
        )
    return content


def decode(content: bytes, code_page: str | None = None) -> str:
    """`code_page` is for a file that is not in Unicode; by default that is Windows-1252."""
    unicode = unicode_form(content)
    try:
        return content.decode(unicode or "utf-8")
    except UnicodeDecodeError as error:
        if unicode:
            raise _undecodable(content, error.start, unicode.removesuffix("-sig")) from None
    if not code_page and (odd := _NOT_WESTERN.search(content)):
        raise _undecodable(content, odd.start(), "UTF-8 or Windows-1252")
    try:
        return content.decode(code_page or "cp1252")
    except (UnicodeError, LookupError) as error:
        raise _undecodable(content, getattr(error, "start", 0), str(code_page)) from None


def unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each Latin letter.
    head = content[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _undecodable(content: bytes, offset: int, expected: str) -> Unreadable:
    return Unreadable(
        f"the text is not all in {expected}; save the file as UTF-8, or name its encoding in "
        'scenario.toml, such as encoding = "windows-1251"',
        row=len(content[: offset + 1].splitlines()),
    )
