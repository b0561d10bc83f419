"""Does the settlement balance, and leave no carrier worse off than alone?

What a carrier's orders would cost it alone takes a planner to find, so that is taken as stated.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Final

from groupage.checking.audit import Audit
from groupage.checking.figures import carrier_costs, hand_over_cost
from groupage.checking.violation import Violation
from groupage.ontology.settlement import Settlement

# In cents. Another program may round each figure by itself, and price a trip by its leg's minutes.
_ROUNDING: Final = 1.1
_RELATIVE_ROUNDING: Final = 1e-5


def check_settlement(audit: Audit, settlement: Settlement | None) -> Iterator[Violation]:
    if settlement is not None:
        yield from (Violation("settlement", fault) for fault in _faults(audit, settlement))


def _faults(audit: Audit, settlement: Settlement) -> Iterator[str]:
    costs = carrier_costs(audit)
    listed = Counter(carrier.id for carrier in settlement.carriers)
    for id in sorted(costs.keys() | listed.keys()):
        if id not in costs:
            yield f"carrier {id} has no vehicle in the scenario"
        elif listed[id] != 1:
            yield f"carrier {id} is listed {listed[id]} times, not once"
    for one in settlement.carriers:
        cost = 100 * costs.get(one.id, one.cost / 100)
        if abs(one.cost - cost) > _ROUNDING + _RELATIVE_ROUNDING * cost:
            yield f"the cost of {one.id} is {_amount(one.cost)}, not {_amount(cost)}"
        if abs(one.gain - (gain := one.alone - one.cost + one.receives)) > 2 * _ROUNDING:
            yield f"the gain of {one.id} is {_amount(one.gain)}, not {_amount(gain)}"
        if one.gain < 0:
            yield f"{one.id} does worse than alone, by {_amount(-one.gain)}"

    served = (order for order, outcome in audit.outcomes if outcome.parts)
    payers = {order.carrier or order.shipper for order in served if order.carrier not in costs}
    paying = Counter(shipper.id for shipper in settlement.shippers)
    for id in sorted(payers - {""}):
        if paying[id] != 1:
            yield f"shipper {id!r} is listed {paying[id]} times, not once"
    paid = sum(shipper.pays for shipper in settlement.shippers)
    due = sum(carrier.receives for carrier in settlement.carriers) + 100 * hand_over_cost(audit)
    if abs(paid - due) > _ROUNDING:
        yield f"the shippers pay {_amount(paid)}, but carriers and transfers get {_amount(due)}"


def _amount(cents: float) -> str:
    return f"{cents / 100:.2f}"
