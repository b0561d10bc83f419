"""Who pays whom for a plan. Every amount is in whole cents."""

from typing import Final, Literal, TypeAlias, get_args

from msgspec import Struct

from groupage.ontology.money import Cents
from groupage.ontology.rate_cards import CardPrice

Sharing: TypeAlias = Literal["shapley", "equal", "proportional"]
SHARING_RULES: Final[tuple[Sharing, ...]] = get_args(Sharing)
FIRST_PRICE: Final = "first-price"
"""The mechanism under which each carrier is paid what it asks."""


class CarrierBalance(Struct, frozen=True):
    id: str
    alone: Cents
    """What its own orders cost without the others: its own plan, and `bought_in`."""
    cost: Cents
    """Of its vehicles in this plan."""
    receives: Cents
    """Its net payment. Below 0, it pays."""
    gain: Cents
    """`alone - cost + receives`, which is never below 0."""
    price: Cents = 0
    """What it asked for its vehicles' work."""
    bought_in: Cents = 0
    """The part of `alone` that it pays for service which its own plan did not give."""
    card_margin: Cents = 0
    """The part of `receives` that it gains or loses by its rate card."""
    overstated: Cents = 0
    """By how much it has reported `alone` too high. Below 0, it has understated it."""


class ShipperBalance(Struct, frozen=True):
    id: str
    pays: Cents


class Charge(Struct, frozen=True):
    """What is paid for one order: by its carrier if it has one, and otherwise by its shipper.

    An order that its carrier's own plan served as well has none: `alone` covers it.
    """

    order: str
    shipper: str
    carrier: str | None
    pays: Cents
    surcharge: Cents = 0
    """The part of `pays` that keeps the carriers from doing worse than alone."""


class Breakaway(Struct, frozen=True):
    """A group of carriers that would do better by leaving."""

    carriers: tuple[str, ...]
    saving: Cents
    """What they would save among themselves."""
    gain: Cents
    """What they gain together in this settlement."""


class Settlement(Struct, frozen=True):
    """The shippers pay what the carriers receive, and the transfer costs."""

    sharing: Sharing
    carriers: tuple[CarrierBalance, ...]
    shippers: tuple[ShipperBalance, ...]
    transfer_cost: Cents = 0
    charges: tuple[Charge, ...] = ()
    breakaways: tuple[Breakaway, ...] = ()
    """The one with the most to win comes first."""
    groups_tried: bool = False
    """The smaller groups of carriers were asked what they would save. Otherwise Shapley shares
    are estimated from the plan, and only a group that keeps to itself can be a breakaway."""
    card_prices: dict[str, CardPrice] = {}
    """By order, for those that a rate card covers."""
    saving: Cents = 0
    """Against the carriers working alone: their gains, less any mark-ups that orders pay."""
    mechanism: str = FIRST_PRICE
