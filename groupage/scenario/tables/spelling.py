"""Match what people type to the names that they mean, and suggest one when nothing matches."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Final, Generic, TypeVar

from groupage.scenario.problems import Foreign, Unreadable, quoted

Meaning = TypeVar("Meaning")

_CONTROLS: Final = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")
_INVISIBLE: Final = re.compile(r"[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_TYPOGRAPHY: Final = str.maketrans("\u2018\u2019\u2010\u2013\u2014\u2212", "''----")
# A search for near matches reads every id, so a file full of unknown ones gets only so many.
_SUGGESTIONS: Final = 100


def tidy(text: str) -> str:
    """The text as it was typed, on one line and without what cannot be seen."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", _CONTROLS.sub(" ", text)))
    return text.strip()


def fold(text: str) -> str:
    """The same for texts that differ only in letter case, spacing or typography."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    return " ".join(text.lower().split())


def unaccented(text: str) -> str:
    if text.isascii():
        return fold(text)
    letters = unicodedata.normalize("NFD", fold(text))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=1024)
def squash(text: str) -> str:
    """Letters and digits alone: the same for `Weight (kg)` and `weight_kg`."""
    return "".join(filter(str.isalnum, unaccented(text).casefold()))


def nearest(text: str, names: Iterable[str], likeness: float = 0.7) -> str | None:
    if not squash(text):
        return None
    # Spreadsheets drop leading zeros, so 7 is as near to 007 as can be.
    by_key = {squash(name).lstrip("0"): name for name in names}
    matches = get_close_matches(squash(text).lstrip("0"), by_key, n=1, cutoff=likeness)
    return by_key[matches[0]] if matches else None


def did_you_mean(name: str | None, otherwise: str) -> str:
    return otherwise if name is None else f"did you mean {quoted(name)}?"


def one_of(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


class Keywords(Generic[Meaning]):
    """A closed set of words. Each meaning lists its spellings, the proper one first."""

    def __init__(self, spellings: Mapping[Meaning, str]) -> None:
        self.choices = [words.split()[0] for words in spellings.values()]
        self._meanings = {
            squash(word): meaning for meaning, words in spellings.items() for word in words.split()
        }

    def meaning(self, text: str) -> Meaning:
        if (key := squash(text)) in self._meanings:
            return self._meanings[key]
        fix = did_you_mean(nearest(text, self.choices), f"write {one_of(self.choices)}")
        raise Foreign(f"unknown value {quoted(text)}; {fix}")


class Ids:
    """The ids that one table defines and others refer to, in any letter case."""

    def __init__(
        self, noun: str, home: str, ids: Iterable[str] | None, names: Mapping[str, str] = {}
    ) -> None:
        """`ids` is None if their table is unreadable; that is one error, not one a reference.

        `names` leads from a name to its id, for a user who writes the one for the other.
        """
        self._noun, self._home, self._names = noun, home, dict(names)
        self._known: dict[str, None] | None = None if ids is None else {}
        self._folded: dict[str, list[str]] = {}
        self._suggested: dict[str, str | None] = {}
        for id in ids or ():
            self.add(id)

    @property
    def known(self) -> bool:
        return self._known is not None

    def add(self, id: str, name: str = "") -> None:
        if self._known is not None and id not in self._known:
            self._known[id] = None
            self._folded.setdefault(fold(id), []).append(id)
        if name:
            self._names[name] = id

    def accept_any(self) -> None:
        """For when their table turns out to be unreadable."""
        self._known = None

    def matches(self, text: str) -> list[str]:
        if self._known is None or text in self._known:
            return [text]
        return self._folded.get(fold(text), [])

    def resolve(self, text: str) -> str:
        matches = self.matches(text)
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise Unreadable(
                f"{self._noun} {quoted(text)} could be {one_of(map(quoted, matches))}; "
                f"spell it exactly as in {self._home}"
            )
        if text not in self._suggested and len(self._suggested) < _SUGGESTIONS:
            near = nearest(text, [*self._names, *(self._known or ())])
            is_id = near is None or near in (self._known or ())
            self._suggested[text] = near if is_id else self._names[str(near)]
        fix = did_you_mean(self._suggested.get(text), f"correct it or add it to {self._home}")
        raise Unreadable(f"unknown {self._noun} {quoted(text)}; {fix}")
