"""Winner determination with HiGHS: who gets the scarce room on timetabled departures.

Moving a few loads at a time cannot see that cheap room is worth more to one load than to
another a hundred bookings away. Here the linear relaxation prices the room, loads bid for their
best bundles at those prices until none has a better one, and an integer program picks the winners.
"""

from collections.abc import Sequence
from math import inf
from typing import Any, Final

import highspy

from groupage.market.clearing.bundles import Bidding, Bundle, present_bundle
from groupage.market.clearing.insertion import Inserter
from groupage.market.clearing.lanes import HireLane, Trip
from groupage.market.clearing.shipments import Ride, Shipment
from groupage.market.clearing.solution import Solution
from groupage.market.stopwatch import Stopwatch

MOST_BIDDING_ROUNDS: Final = 15
GAP: Final = 1e-3
"""A gain below this share of the cost is not worth the search."""

WHOLE: Final = 1e-6
NODES: Final = 50
FALLBACKS: Final = 6

BIDDING_SHARE: Final = 0.55
SOLVING_SHARE: Final = 0.75
"""How far into a round's time these may go. Annealing tidies up in the rest."""


def determine_winners(inserter: Inserter, stopwatch: Stopwatch, exact: bool) -> bool:
    """Move the loads to the bundles that they win, if that makes the solution better.

    Unless `exact`, the relaxation is only rounded, which is many times quicker.
    """
    solution = inserter.solution
    if not (shipments := [shipment for shipment in solution.shipments if shipment.rides]):
        return False
    program = _Program(solution, shipments, stopwatch)
    if not program.gather_bids():
        return False
    won = program.winners() if exact else program.clear_winners()
    if not won:
        return False
    moved = [shipment for shipment in shipments if won.get(shipment) != present_bundle(shipment)]
    undecided = sorted(
        (shipment for shipment in moved if shipment not in won), key=lambda r: -r.quantity
    )
    mark = solution.keep()
    solution.remove(moved)
    if not (
        all(_insert(solution, won[shipment]) for shipment in moved if shipment in won)
        and all(inserter.insert(one, inserter.cheapest(one, one.target)) for one in undecided)
        and not solution.overwaits(mark)
        and (solution.penalty, solution.cost) < (mark.penalty, mark.cost * (1 - WHOLE))
    ):
        solution.undo(mark)
        return False
    return True


def _insert(solution: Solution, bundle: Bundle) -> bool:
    shipment = bundle.shipment
    rides: list[Ride] = []
    for leg, aboard in bundle.legs:
        trip = leg if isinstance(leg, Trip) else leg.new_trip()
        if not trip.takes(shipment):
            return False
        rides.append((trip, aboard))
    return solution.insert(shipment, tuple(rides), bundle.arrival)


class _Program:
    """A row for each load and for each limit of a trip; a column for each bundle and hired trip."""

    def __init__(
        self, solution: Solution, shipments: Sequence[Shipment], stopwatch: Stopwatch
    ) -> None:
        self.solution, self.shipments, self.stopwatch = solution, shipments, stopwatch
        self.bidding = Bidding(solution)
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.highs.cbMipInterrupt += self._interrupt
        self.highs.cbSimplexInterrupt += self._interrupt
        self.shipment_rows = {shipment: self._add_row(1, 1) for shipment in shipments}
        self.trip_rows: dict[Trip, list[int | None]] = {}
        self.columns: dict[Bundle, int] = {}
        self.present: list[float] = []
        """The present solution, as a value for every column."""
        self.present_cost = 0.0
        for shipment in shipments:
            self._add_bundle(present_bundle(shipment), 1)

    def gather_bids(self) -> bool:
        """Whether the relaxation then promises a gain."""
        worth = [inf] * len(self.shipments)
        for _ in range(MOST_BIDDING_ROUNDS):
            known = len(self.columns)
            for shipment, row in self.shipment_rows.items():
                if worth[row] > shipment.least + WHOLE and self.stopwatch.used() < BIDDING_SHARE:
                    self._add_bundle(self.bidding.best(shipment, worth[row] - WHOLE))
            if len(self.columns) == known:
                break
            self.highs.run()
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return False
            worth = self.highs.getSolution().row_dual
            for trip, rows in self.trip_rows.items():
                unit, weight, volume = (0 if row is None else max(0, -worth[row]) for row in rows)
                self.bidding.room_prices[trip] = unit, weight, volume
        return worth[0] < inf and self.highs.getObjectiveValue() < self.present_cost * (1 - GAP)

    def clear_winners(self) -> dict[Shipment, Bundle]:
        """The bundles that the last solution grants whole."""
        if not (solution := self.highs.getSolution()).value_valid:
            return {}
        values = solution.col_value
        return {
            one.shipment: one for one, column in self.columns.items() if values[column] > 1 - 1e-5
        }

    def winners(self) -> dict[Shipment, Bundle]:
        # Whole loads cannot follow the relaxation exactly, so each needs second choices.
        for shipment in self.shipments:
            if self.stopwatch.used() < BIDDING_SHARE:
                for bundle in self.bidding.fallbacks(shipment, FALLBACKS):
                    self._add_bundle(bundle)
        highs, columns = self.highs, list(range(len(self.present)))
        highs.changeColsIntegrality(len(columns), columns, [1] * len(columns))
        highs.setSolution(len(columns), columns, self.present)
        highs.setOptionValue("mip_rel_gap", GAP)
        highs.setOptionValue("mip_max_nodes", NODES)
        if (seconds := self.stopwatch.seconds_until(SOLVING_SHARE)) is not None:
            # The interrupt is not heard while one of its heuristics is at work.
            highs.setOptionValue("time_limit", max(seconds, 0.01))
        highs.run()
        return self.clear_winners()

    def _add_bundle(self, bundle: Bundle | None, present: float = 0) -> None:
        if bundle is None or bundle in self.columns:
            return
        shipment = bundle.shipment
        entries = {self.shipment_rows[shipment]: 1.0}
        for leg, _ in bundle.legs:
            if isinstance(leg, Trip):
                amounts = shipment.quantity, shipment.weight, shipment.volume
                for row, amount in zip(self._rows_of(leg), amounts, strict=True):
                    if row is not None and amount:
                        entries[row] = amount
        self.columns[bundle] = self._add_column(bundle.price(self.solution), inf, entries, present)

    def _rows_of(self, trip: Trip) -> list[int | None]:
        if trip in self.trip_rows:
            return self.trip_rows[trip]
        lane = trip.lane
        bidders = [shipment for shipment in trip.shipments if shipment in self.shipment_rows]
        held = (
            trip.quantity - sum(shipment.quantity for shipment in bidders),
            trip.weight - sum(shipment.weight for shipment in bidders),
            trip.volume - sum(shipment.volume for shipment in bidders),
        )
        limits = (0 if lane.hired else lane.capacity), lane.max_weight, lane.max_volume
        self.trip_rows[trip] = rows = [
            None if limit == inf else self._add_row(-inf, limit - others)
            for limit, others in zip(limits, held, strict=True)
        ]
        if isinstance(lane, HireLane) and rows[0] is not None:
            most = inf if lane.room == inf else 1
            self._add_column(
                lane.price, most, {rows[0]: -lane.capacity}, lane.trucks(trip.quantity)
            )
        return rows

    def _add_row(self, lower: float, upper: float) -> int:
        self.highs.addRow(lower, upper, 0, [], [])
        return int(self.highs.getNumRow()) - 1

    def _add_column(self, price: float, most: float, rows: dict[int, float], present: float) -> int:
        self.highs.addCol(price, 0, most, len(rows), list(rows), list(rows.values()))
        self.present.append(present)
        self.present_cost += price * present
        return int(self.highs.getNumCol()) - 1

    def _interrupt(self, event: Any) -> None:
        if self.stopwatch.used() > SOLVING_SHARE:
            event.interrupt()
