"""How a running party is doing. It notes this in its store, where `groupage status` reads it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from msgspec import Struct

from groupage.deployment.store import Shelf, Store, StoreError
from groupage.ontology.errors import GroupageError


class Vitals(Struct, frozen=True, omit_defaults=True):
    fault: str | None = None
    present: tuple[str, ...] = ()
    left_out: dict[str, str] = {}
    """The platform's alone, by address: who is there, and why waves leave some out."""
    undelivered: dict[str, str] = {}
    """The platform's alone, by address: why messages to these parties come back."""
    stopped_by: str | None = None
    """The error that ended its last run."""


def note_vitals(store: Store, vitals: Vitals) -> None:
    _shelf(store).put("latest", vitals)


@contextmanager
def starting(store: Store) -> Iterator[None]:
    """Run the party. Until it notes its vitals, those of its last run must not pass for them."""
    if not store.is_running():
        note_vitals(store, Vitals("the party is only just starting"))
    with store.running():
        try:
            yield
        except GroupageError as error:
            with suppress(StoreError):
                note_vitals(store, Vitals("the party is stopping", stopped_by=str(error)))
            raise


def why_stopped(store: Store) -> str | None:
    """The error that ended the party's last run, if one did."""
    return (_shelf(store).get("latest") or Vitals()).stopped_by


def read_vitals(store: Store) -> Vitals | None:
    """None if the party is not running."""
    return (_shelf(store).get("latest") or Vitals()) if store.is_running() else None


def _shelf(store: Store) -> Shelf[Vitals]:
    return store.shelf("vitals", Vitals)
