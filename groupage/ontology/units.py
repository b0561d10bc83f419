"""Time is whole seconds throughout, so that plans are exact and repeatable."""

from typing import Final, TypeAlias

from msgspec import Struct

Moment: TypeAlias = int
"""Seconds since the Unix epoch."""

Seconds: TypeAlias = int
"""Elapsed time."""

NEVER: Final[Moment] = 2**40
"""Later than any moment of a plan."""

MINUTE: Final[Seconds] = 60
HOUR: Final[Seconds] = 3600
DAY: Final[Seconds] = 86400


class Span(Struct, frozen=True, array_like=True, order=True, gc=False):
    """A stretch of time."""

    start: Moment
    end: Moment

    @property
    def seconds(self) -> Seconds:
        return self.end - self.start
