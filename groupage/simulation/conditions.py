"""What a simulation is told beside the scenario. This imports no agent."""

from numbers import Real
from typing import Annotated, Any, Final, Self, TypeAlias

import msgspec
from msgspec import Meta, Struct

from groupage.ontology.errors import InputError

LONGEST_MINUTES: Final = 100_000

Chance: TypeAlias = Annotated[float, Meta(ge=0, le=1)]
Minutes: TypeAlias = Annotated[float, Meta(ge=0, le=LONGEST_MINUTES)]
Money: TypeAlias = Annotated[float, Meta(ge=0, le=10**9)]


class Conditions(Struct, frozen=True):
    """As they stand, each order is planned the moment it is announced, and nothing goes wrong."""

    notice_min: Minutes | None = None
    """An order that states no `announced` is announced this long before it is ready."""
    every_min: Minutes = 0
    """Orders and cancellations are gathered, and taken at these intervals from midnight."""
    renegotiate_min: Minutes = 60
    """While orders trickle in, the whole plan is renegotiated at most this often."""
    frozen_min: Minutes = 0
    """A deployment freezes time for its wave and for telling drivers. Here neither takes any."""
    least_saving: Money = 0
    """What a change has to save for each booked order that it moves. Here nobody minds one."""
    delays: Chance = 0
    """For each trip."""
    delay_min: Minutes = 45
    """The mean of a delay, whose length is exponentially distributed."""
    breakdowns: Chance = 0
    """For each trip."""
    repair_min: Minutes = 240
    cancellations: Chance = 0
    """For each order."""

    @classmethod
    def of(cls, stated: dict[str, Any], flags: bool = False) -> Self:
        """Raises InputError, which names a keyword or, with `flags`, the command's option."""
        read = {}
        for field in msgspec.structs.fields(cls):
            value = stated.get(field.name, field.default)
            try:
                # NumPy's numbers are no plain floats.
                plain = float(value) if isinstance(value, Real) else value
                read[field.name] = msgspec.convert(plain, field.type)
            except msgspec.ValidationError:
                name, meant = field.name, "a chance from 0 to 1, such as 0.05"
                if name.endswith("_min"):
                    meant = f"a number of minutes from 0 to {LONGEST_MINUTES:,}"
                elif field.type == Money:
                    meant = "an amount of money, 0 or more"
                name = f"--{name.replace('_', '-')}" if flags else name
                raise InputError(f"{name} must be {meant}, not {value!r}.") from None
        return cls(**read)
