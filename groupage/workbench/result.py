"""What the Python API returns for one negotiation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from math import fsum
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any, Final, TypeAlias
from zoneinfo import ZoneInfo

from msgspec.structs import asdict

from groupage.market.accounts import Account
from groupage.market.kpis import Kpis, distances
from groupage.market.manifests import manifests
from groupage.ontology.plan import Plan
from groupage.ontology.record import Lineup, Record
from groupage.ontology.scenario import Scenario
from groupage.ontology.settlement import Settlement
from groupage.ontology.units import MINUTE
from groupage.report.changes import OrderChange, changes
from groupage.report.payoffs import PAYOFFS, payoffs
from groupage.report.results import Results, tidy

Figure: TypeAlias = float | str | None

FIGURES: Final = (
    *Kpis.__struct_fields__,
    *("cost_per_order", "consolidated_ratio", "load_factor", "occupancy", "empty_ratio"),
    *("tardiness_min", "lead_time_min", "cycles", "rounds_run", "messages", "bytes"),
    *PAYOFFS,
)
"""The keys of `Result.figures`, before each party's."""


@dataclass(frozen=True)
class Result:
    """What `plan` and `simulate` return: the plan, its figures and who pays whom."""

    scenario: Scenario = field(repr=False)
    """The scenario, with each vehicle under the rule that it followed. Pass this one to `check`."""
    plan: Plan = field(repr=False)
    """Every trip, and what becomes of every order."""
    kpis: Kpis
    """The plan's key figures."""
    accounts: Mapping[str, Account]
    """By carrier: its `revenue` and its `cost`."""
    cycles: int
    """How many cycles of bidding the auction took."""
    rounds: int
    """How many rounds of renegotiation were run."""
    messages: int
    """How many messages the agents sent."""
    bytes: int
    """The size of those messages' contents, before compression."""
    trace: tuple[Mapping[str, Any], ...] = field(repr=False)
    """Every message, as in trace.jsonl. It is empty unless the run had `trace=True`."""
    _record: Record = field(repr=False)

    @property
    def settlement(self) -> Settlement:
        """Who pays whom, in whole cents."""
        assert self.plan.settlement
        return self.plan.settlement

    @property
    def strategies(self) -> Lineup:
        """The names of the strategies and the mechanism that made this plan."""
        return self._record.strategies or Lineup()

    def figures(self) -> dict[str, Figure]:
        """Return the run's measures as one flat row. A mean over nothing is None.

        `pandas.DataFrame(result.figures() for result in results)` makes a table of several runs.
        """
        kpis, plan = self.kpis, self.plan
        orders = {order.id: order for order in self.scenario.orders}
        served = [(orders[o.id], o.delivered) for o in plan.orders if o.delivered is not None]
        used = [vehicle for vehicle in kpis.vehicles if vehicle.loaded_trips]
        aboard = manifests(plan)
        trips = list(zip(plan.trips, distances(plan.trips), strict=True))
        zone = ZoneInfo(self.scenario.settings.timezone)
        row: dict[str, Any] = {name: getattr(kpis, name) for name in Kpis.__struct_fields__} | {
            "cmax": kpis.cmax and datetime.fromtimestamp(kpis.cmax, zone).isoformat(),
            "vehicles": len(used),
            "cost_per_order": _ratio(kpis.cost, len(served)),
            "consolidated_ratio": _ratio(kpis.consolidated_tasks, kpis.tasks),
            "load_factor": _ratio(
                fsum(sum(aboard[trip.id].values()) * length for trip, length in trips),
                fsum(trip.capacity * trip.count * length for trip, length in trips),
            ),
            "occupancy": fmean(vehicle.occupancy for vehicle in used) if used else None,
            "empty_ratio": _ratio(kpis.empty_km, kpis.total_km),
            "tardiness_min": _ratio(kpis.avg_tardiness_min * kpis.late_orders, len(served)),
            "lead_time_min": _ratio(
                sum(delivered - order.ready for order, delivered in served) / MINUTE, len(served)
            ),
            "cycles": self.cycles,
            "rounds_run": self.rounds,
            "messages": self.messages,
            "bytes": self.bytes,
        }
        if happened := self._record.simulated:
            row |= asdict(happened)
        row |= payoffs(self.settlement, kpis.cost, self._record)
        for carrier, account in self.accounts.items():
            row |= {f"revenue:{carrier}": account.revenue, f"cost:{carrier}": account.cost}
        return {name: tidy(x) if isinstance(x, float) else x for name, x in row.items()}

    def changes(self) -> list[OrderChange]:
        """List what differs from the plan given as `keep`, as changes.csv does."""
        stated, revision = self.scenario, self._record.revision
        results = Results(stated.settings, stated.locations, stated.orders, self.plan)
        return changes(results, revision) if revision else []

    def save(self, out: str | PathLike[str]) -> None:
        """Write the files of `groupage plan` to the folder `out`, with the trace if there is
        one."""
        # Imported here so that planning does not load the spreadsheet library and the page.
        from groupage.report.output import write_outputs
        from groupage.workbench.trace.recording import check_trace_file, save_trace

        folder, stated = Path(out), self.scenario
        if self.trace:
            check_trace_file(folder)
        write_outputs(
            folder,
            stated.settings,
            stated.locations,
            stated.orders,
            self.plan,
            self._record,
            stated,
        )
        if self.trace:
            save_trace(folder, self.trace)


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
