"""What is wrong with the input, gathered so that the user hears all of it at once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Final, NamedTuple, TypeAlias

from groupage.ontology.errors import InputError
from groupage.scenario import limits

Warn: TypeAlias = Callable[[str], None]

_SHOWN_IN_A_MESSAGE: Final = 20
_QUOTED_LENGTH: Final = 60


def keep_quiet(_warning: str) -> None:
    """The `Warn` of a caller that has no use for warnings."""


def quoted(text: str) -> str:
    """A user's text, made safe and short enough to stand in a message."""
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


class Place(NamedTuple):
    file: str
    row: int = 0
    column: str = ""

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {quoted(self.column)}" if self.column else ""
        return self.file + row + column


class Unreadable(Exception):
    """A file or a value cannot be read. Whoever catches this knows the place, and reports it."""

    def __init__(self, fault_and_fix: str, row: int = 0) -> None:
        super().__init__(fault_and_fix)
        self.row = row


class Foreign(Unreadable):
    """A value of another kind altogether, such as a word for a number.

    It suggests that its column means something else than its header says.
    """


class InvalidFiles(InputError):
    """Every error that was found. The message shows the first few."""

    def __init__(self, errors: Sequence[str]) -> None:
        super().__init__(errors)
        self.errors = tuple(errors)
        self.advice = ""
        """A way round all the errors, if there is one."""

    def __str__(self) -> str:
        if len(self.errors) == 1:
            return f"{self.errors[0]}\n{self.advice}".strip()
        lines = [f"the files have {len(self.errors):,} errors", *self.errors[:_SHOWN_IN_A_MESSAGE]]
        if (more := len(self.errors) - _SHOWN_IN_A_MESSAGE) > 0:
            lines.append(f"and {more:,} more, which `groupage validate` lists")
        return ("\n  ".join(lines) + f"\n{self.advice}").strip()


class _TooManyErrors(Exception):
    pass


class Problems:
    def __init__(self) -> None:
        self.errors: list[tuple[Place, str]] = []
        self.warnings: list[tuple[Place, str]] = []
        self._said: set[str] = set()

    def error(self, place: Place, fault_and_fix: str) -> None:
        if len(self.errors) == limits.ERRORS:
            raise _TooManyErrors
        self.errors.append((place, fault_and_fix))

    def warning(self, place: Place, doubt: str) -> None:
        self.warnings.append((place, doubt))

    def warn_once(self, place: Place, doubt: str) -> None:
        """For a doubt that many carriers' files may have in common."""
        if doubt not in self._said:
            self._said.add(doubt)
            self.warning(place, doubt)

    @contextmanager
    def reading(self, place: Place) -> Iterator[None]:
        """Report what the block finds unreadable, and carry on after the block."""
        try:
            yield
        except Unreadable as fault:
            self.error(place._replace(row=fault.row or place.row), str(fault))


@contextmanager
def gathering(warn: Warn) -> Iterator[Problems]:
    """On leaving the block, pass on its warnings and raise its errors as one `InvalidFiles`."""
    problems = Problems()
    cut_short = [f"reading stopped after {limits.ERRORS:,} errors; correct these and run it again"]
    with suppress(_TooManyErrors):
        yield problems
        cut_short = []
    for warning in _in_reading_order(_without_repeats(problems.warnings)):
        warn(warning)
    if problems.errors:
        raise InvalidFiles(_in_reading_order(problems.errors) + cut_short)


def _without_repeats(warnings: list[tuple[Place, str]]) -> list[tuple[Place, str]]:
    """One line for a doubt that holds for many rows of a column."""
    places: dict[tuple[str, str, str], list[Place]] = {}
    for place, doubt in warnings:
        places.setdefault((place.file, place.column, doubt), []).append(place)
    return [
        (first, f"{doubt} (and in {len(others):,} more of the rows)" if others else doubt)
        for (_, _, doubt), (first, *others) in places.items()
    ]


def _in_reading_order(found: list[tuple[Place, str]]) -> list[str]:
    files = {file: n for n, file in enumerate(dict.fromkeys(place.file for place, _ in found))}
    ordered = sorted(found, key=lambda problem: (files[problem[0].file], problem[0].row))
    return [f"{place}: {message}" for place, message in ordered]
