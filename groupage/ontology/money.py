"""What is owed is added up in whole cents, so that every party's sum comes out the same."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from math import floor
from typing import TypeAlias, TypeVar

Cents: TypeAlias = int
"""Hundredths of the scenario's currency."""

K = TypeVar("K")


def cents(amount: float) -> Cents:
    """To the nearest cent of the amount as it is written: 1.005 gives 101."""
    return int((Decimal(f"{amount:.6f}") * 100).to_integral_value(ROUND_HALF_UP))


def money(amount: Cents) -> float:
    """As messages and files state it. `cents` gives the amount back exactly."""
    return amount / 100


def apportion(total: Cents, weights: Mapping[K, float | Fraction]) -> dict[K, Cents]:
    """Parts in proportion to the weights, which add up to the total exactly.

    The odd cents go to the largest remainders, and among equals to the first. If no weight is
    above 0, the parts are equal.
    """
    if not total:
        return dict.fromkeys(weights, 0)
    exact = {key: Fraction(max(weight, 0)) for key, weight in weights.items()}
    if not any(exact.values()):
        exact = dict.fromkeys(exact, Fraction(1))
    whole = sum(exact.values())
    due = {key: total * weight / whole for key, weight in exact.items()}
    parts = {key: floor(amount) for key, amount in due.items()}
    for key in sorted(due, key=lambda key: parts[key] - due[key])[: total - sum(parts.values())]:
        parts[key] += 1
    return parts
