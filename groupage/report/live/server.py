"""The live view's part of the platform's site: the plan, and each order's story."""

from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager

from msgspec import UNSET

from groupage.ontology.scenario import Order
from groupage.report.api import Answer, Health, NotFound, Operation, Time
from groupage.report.explain.narrator import Explanation, Narrator
from groupage.report.live.access import Access
from groupage.report.live.site import Site, serve_site
from groupage.report.live.view import LiveView, Party
from groupage.report.output import Outputs
from groupage.report.page.contents import decided_results, pack_contents
from groupage.report.page.document import fill_page
from groupage.report.plan_file import plan_json


class ViewStatus(Answer, frozen=True):
    revision: str
    """It changes with the plan."""
    updated: Time
    fault: str | None
    """Why the platform cannot plan at the moment."""
    parties: list[Party]
    now: Time | None
    """On the platform's clock."""


def serve_view(
    view: LiveView, *, host: str = "127.0.0.1", port: int = 8080, token: str | None = None
) -> AbstractAsyncContextManager[str]:
    """Serve the view alone, with no writes. The context gives the page's address."""
    return serve_site(site_of(view), Access(host, token, reads_under_any_name=True), port)


def site_of(view: LiveView) -> Site:
    def health() -> Health:
        """Whether the platform can plan."""
        fault = view.fresh().fault
        return Health(fault is None, fault, view.left_out or UNSET)

    def status() -> ViewStatus:
        """The plan's revision, and who is online."""
        edition = view.fresh().edition
        return ViewStatus(edition.revision, edition.shown_at, view.fault, view.parties, view.now)

    async def plan() -> bytes:
        """The current plan.json."""
        return await view.fresh().edition.derive(_plan_file)

    async def order(id: str) -> Explanation:
        """Why an order got its vehicles, is late or was left out."""
        orders, narrator = await view.fresh().edition.derive(_stories)
        if id not in orders:
            raise NotFound(f"There is no order {id!r}.")
        return narrator.explanation(orders[id])

    async def contents() -> bytes:
        return await view.fresh().edition.derive(_packed)

    return Site(
        "Groupage platform",
        lambda: fill_page("", None),
        [
            Operation("read", "/health", health),
            Operation("read", "/api/status", status),
            Operation("read", "/api/plan", plan),
            Operation("read", "/api/orders/{id}", order),
        ],
        unlisted=[Operation("read", "/contents", contents)],
    )


def _packed(snapshot: Outputs) -> bytes:
    return pack_contents(*snapshot)


def _plan_file(snapshot: Outputs) -> bytes:
    settings, locations, orders, plan, record = snapshot
    return plan_json(decided_results(settings, locations, orders, plan), record)


def _stories(snapshot: Outputs) -> tuple[Mapping[str, Order], Narrator]:
    settings, locations, orders, plan, record = snapshot
    return {order.id: order for order in orders}, Narrator(settings, locations, plan, record)
