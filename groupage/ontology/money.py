"""What is owed is added up in whole cents, so that every party's sum comes out the same."""

from decimal import ROUND_HALF_UP, Decimal
from typing import TypeAlias

Cents: TypeAlias = int
"""Hundredths of the scenario's currency."""


def cents(amount: float) -> Cents:
    """To the nearest cent of the amount as it is written: 1.005 gives 101."""
    return int((Decimal(f"{amount:.6f}") * 100).to_integral_value(ROUND_HALF_UP))


def money(amount: Cents) -> float:
    """As messages and files state it. `cents` gives the amount back exactly."""
    return amount / 100
