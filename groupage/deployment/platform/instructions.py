"""Which of a shipper's instructions the platform carries out, and why it refuses the others."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Final

from msgspec.structs import replace

from groupage.deployment.platform.books import Correspondence
from groupage.deployment.platform.consignments import Consignment, consign, key_of
from groupage.ontology.acl import Refusal
from groupage.ontology.cargo import Terms
from groupage.ontology.messages.orders import Instruction
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY, MINUTE, NEVER, Moment, Seconds
from groupage.report.wording import duration
from groupage.scenario import limits
from groupage.scenario.tables.spelling import fold

MOST_ORDERS: Final = 100_000
"""Of one shipper, outside the archive."""
STALE_NUMBER: Final = "an earlier instruction had its number or a higher one; give it again"
LONG_AGO: Final = 30 * DAY
"""An order that has been ready for longer probably has the wrong date."""
NOT_ITS_CARRIER: Final = (
    "It counts as your own order, as the platform does not list you for its carrier under acts_for."
)


@dataclass(frozen=True)
class Desk:
    consignments: Mapping[str, Consignment]
    archived: Callable[[str], Consignment | None]
    places: Container[str]
    now: Moment
    horizon: Moment
    acts_for: Container[str] = ()
    """The carriers whose own customers' orders this shipper may submit."""

    def carry_out(
        self, shipper: str, so_far: Correspondence, instructions: Sequence[Instruction]
    ) -> tuple[Correspondence, list[Consignment]]:
        """A shipper's keys are made with its name, so it can reach no one else's orders."""
        first = min((one.number for one in instructions), default=0)
        last = so_far.last
        refused = {
            n: why for n, why in so_far.refused.items() if n >= first and why != STALE_NUMBER
        }
        final = {instruction.id: instruction for instruction in instructions}
        names = {one.name for one in self.consignments.values()}
        room = MOST_ORDERS - sum(c.order.shipper == shipper for c in self.consignments.values())
        changed: dict[str, Consignment] = {}
        for instruction in instructions:
            number, key = instruction.number, key_of(shipper, instruction.id)
            known = changed.get(key) or self.consignments.get(key)
            if number <= last:
                # A receipt without a refusal would say that it is in effect.
                stands = _is_in_effect(instruction, known or self.archived(key))
                if not stands and final[instruction.id] is instruction:
                    refused.setdefault(number, STALE_NUMBER)
                continue
            last = number
            try:
                if known and known.order.shipper != shipper:
                    raise Refusal("that id cannot be used")
                if instruction.order is None:
                    result = self._cancel(known)
                elif known is None and len(changed) >= room:
                    raise Refusal(f"a shipper may have at most {MOST_ORDERS:,} orders at a time")
                else:
                    order = _as_stored(instruction.order, instruction.id, shipper)
                    result = self._submit(order, known, free_name(order.id, key, names))
            except Refusal as refusal:
                refused[number] = refusal.reason
                continue
            if result is not known:
                changed[key] = result
                names.add(result.name)
        return Correspondence(last, refused), list(changed.values())

    def _submit(self, order: Order, known: Consignment | None, name: str) -> Consignment:
        if fault := self._fault(order):
            raise Refusal(fault)
        # Whose customer's order it is decides who pays, so a shipper cannot just claim that.
        stranger = order.carrier is not None and order.carrier not in self.acts_for
        order = replace(order, carrier=None) if stranger else order
        old = None if known else self.archived(key_of(order.shipper, order.id))
        if old and old.order == order and old.state == "booked":
            raise Refusal("it has been delivered already")
        if known is None or known.state in ("cancelled", "unserved"):
            new = consign(order, known.name if known else name, self.now)
            warnings = (*([NOT_ITS_CARRIER] if stranger else []), *self._past(order))
            new = replace(new, warnings=warnings, changes=known.changes if known else ())
            for warning in warnings:
                new = new.changed(self.now, "warning", warning)
            return new
        if known.order != order:
            raise Refusal("it differs from the order with that id; cancel that one first")
        return known

    def _past(self, order: Order) -> list[str]:
        if order.due < self.now:
            said = f"It was due {duration(self.now - order.due)} before it was submitted"
        elif order.ready < self.now - LONG_AGO:
            said = f"It was ready {duration(self.now - order.ready)} before it was submitted"
        else:
            return []
        return [f"{said}. If its dates are wrong, cancel it and submit it again."]

    def _cancel(self, known: Consignment | None) -> Consignment:
        if known is None:
            raise Refusal("there is no such order")
        if known.state == "cancelled":
            return known
        if known.has_set_out(self.horizon, self.now):
            raise Refusal("it has left, or leaves within the frozen period")
        return known.cancelled(self.now, "The shipper has cancelled it.")

    def _fault(self, order: Order) -> str | None:
        if not 0 < len(order.id) <= limits.TEXT_LENGTH:
            return f"an id has 1 to {limits.TEXT_LENGTH} characters"
        if len(order.product or "") > limits.TEXT_LENGTH:
            return f"a product has at most {limits.TEXT_LENGTH} characters"
        for place in (order.origin, order.destination):
            if place not in self.places:
                return f"the platform knows no place {place[: limits.TEXT_LENGTH]!r}"
        if order.origin == order.destination:
            return "it is from and to the same place"
        if not limits.SMALLEST_AMOUNT <= order.quantity <= limits.LARGEST_AMOUNT:
            return f"a quantity is from {limits.SMALLEST_AMOUNT} to {limits.LARGEST_AMOUNT:,.0f}"
        if not all(0 <= n <= limits.LARGEST_AMOUNT for n in (order.weight_kg, order.volume_m3)):
            return f"a weight or volume is from 0 to {limits.LARGEST_AMOUNT:,.0f}"
        if any(abs(moment - self.horizon) > limits.HORIZON for moment in (order.ready, order.due)):
            return f"ready and due must be within {limits.HORIZON_YEARS} years of today"
        if order.private:
            return "it is private to its carrier, and the platform would show it to others"
        if order.pickup_by < order.ready:
            return "its pickup_by is before it is ready"
        if len(order.carrier or "") > limits.TEXT_LENGTH:
            return f"a carrier has at most {limits.TEXT_LENGTH} characters"
        if not 0 <= (order.max_price or 0) <= limits.LARGEST_AMOUNT:
            return f"a max_price is from 0 to {limits.LARGEST_AMOUNT:,.0f}"
        if abs(order.priority) > limits.LARGEST_AMOUNT:
            return f"a priority is at most {limits.LARGEST_AMOUNT:,.0f} either side of 0"
        terms = order.terms(order.quantity)
        return fault_in_terms(terms, order.max_hand_overs, self.horizon, limits.HORIZON)


def fault_in_terms(
    terms: Terms, max_hand_overs: int | None, horizon: Moment, within: Seconds
) -> str | None:
    """Its hard limits have to lie `within` that time of the horizon."""
    stated = [moment for moment in (terms.pickup_by, terms.deliver_by) if moment != NEVER]
    if any(abs(moment - horizon) > within for moment in (*stated, terms.deliver_from or horizon)):
        years = limits.HORIZON_YEARS
        return f"pickup_by, deliver_from and deliver_by must be within {years} years of today"
    if terms.deliver_by < terms.deliver_from:
        return "its deliver_by is before its deliver_from"
    longest = limits.LONGEST_MINUTES
    if not all(0 <= (n or 0) <= longest * MINUTE for n in (terms.load_time, terms.unload_time)):
        return f"load_min and unload_min are from 0 to {longest:,}"
    if any(len(name) > limits.TEXT_LENGTH for name in terms.vehicle or ()):
        return f"a carrier or vehicle has at most {limits.TEXT_LENGTH} characters"
    if (max_hand_overs or 0) < 0:
        return "max_hand_overs is 0 or more"
    return None


def _is_in_effect(instruction: Instruction, known: Consignment | None) -> bool:
    """Whether the order is as this instruction would leave it, so that it may be a repeat."""
    if known is None or (known.state == "cancelled") != (instruction.order is None):
        return False
    stored = replace(known.order, carrier=None)
    wanted = _as_stored(instruction.order or stored, stored.id, stored.shipper)
    return replace(wanted, carrier=None) == stored


def _as_stored(order: Order, id: str, shipper: str) -> Order:
    """The product is spelt as the readers spell it, or `Food` would slip past `keep_apart`."""
    return replace(order, id=id, shipper=shipper, product=fold(order.product or "") or None)


def free_name(id: str, key: str, taken: Container[str]) -> str:
    names = chain((id, key), (f"{key} {number}" for number in count(2)))
    return next(name for name in names if name not in taken)
