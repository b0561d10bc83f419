"""The mark on a restored store, and what the parties share when they compare their stores."""

from collections.abc import Awaitable, Callable, Iterable
from operator import attrgetter
from typing import Final, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from groupage.deployment.store import Shelf, Store
from groupage.ontology.errors import InputError
from groupage.ontology.messages.orders import OrderReport
from groupage.ontology.messages.recovery import ListReports, ReportsListed

Ask: TypeAlias = Callable[[ListReports], Awaitable[ReportsListed]]

REPORTS_AT_ONCE: Final = 2000


class Restored(Struct, frozen=True, omit_defaults=True):
    """It stays on the store until the party has reconciled with its peers."""

    without: tuple[str, ...] = ()
    """For the platform: the parties that it does not wait for."""
    incidents: int = 0
    """For a carrier: the number of the last incident that came with the backup."""


def mark_restored(store: Store, mark: Restored) -> None:
    _shelf(store).put("mark", mark)


def restored(store: Store) -> Restored | None:
    return _shelf(store).get("mark")


def mark_reconciled(store: Store) -> None:
    _shelf(store).remove("mark")


def empty_store(store: Store, evidence: str) -> InputError:
    return InputError(
        f"The store {store.file} is empty, but {evidence}. Check state_file, or run "
        "`groupage restore CONFIG FILE`. With no backup, give --from-peers in place of FILE."
    )


def page_of(reports: Iterable[OrderReport], request: ListReports) -> tuple[OrderReport, ...]:
    later = (report for report in reports if report.revision > request.since)
    return tuple(sorted(later, key=attrgetter("revision"))[:REPORTS_AT_ONCE])


async def all_pages(ask: Ask) -> ReportsListed:
    reports: list[OrderReport] = []
    since = 0
    while True:
        page = await ask(ListReports(since))
        if not (later := [report for report in page.reports if report.revision > since]):
            return replace(page, reports=tuple(reports))
        reports += later
        since = max(report.revision for report in later)


def _shelf(store: Store) -> Shelf[Restored]:
    return store.shelf("restored", Restored)
