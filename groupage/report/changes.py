"""What changed since the plan that was kept, for the terminal and for changes.csv."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from groupage.ontology.record import Difference, Replanned, Way
from groupage.ontology.scenario import Order
from groupage.ontology.units import NEVER
from groupage.report.results import Results, tidy
from groupage.report.wording import Wording, counted, listed, printable

MOST_LINES: Final = 20
_KINDS: Final = ("moved", "edited", "new", "removed")
_MOMENTS: Final = ("ready", "due", "pickup_by", "deliver_from", "deliver_by")
_COLUMNS: Final = {
    **{"origin": "from", "destination": "to"},
    **{"load_time": "load_min", "unload_time": "unload_min"},
}


class OrderChange(NamedTuple):
    """One row of changes.csv."""

    order: str
    change: str
    """moved, edited, new or removed."""
    before: str
    after: str
    """Its vehicles and its pickup. Empty where the order is not in that plan."""
    why: str


def changes(results: Results, revision: Replanned) -> list[OrderChange]:
    """The moved orders first, as nobody asked for those changes."""
    reasons = {one.id: one.reason.message for one in results.plan.orders if one.reason}
    return [
        OrderChange(
            one.order,
            one.kind,
            "" if one.kind == "new" else _carried(one.before, results.words),
            "" if one.kind == "removed" else _carried(one.after, results.words),
            " ".join(filter(None, [*_why(one, results), reasons.get(one.order)])),
        )
        for one in sorted(revision.differences, key=lambda one: _KINDS.index(one.kind))
    ]


def changes_summary(results: Results, revision: Replanned) -> str:
    rows = changes(results, revision)
    counts = [f"{n:,} {kind}" for kind in _KINDS if (n := sum(x.change == kind for x in rows))]
    retimed = f", {revision.retimed:,} at other times" if revision.retimed else ""
    lines = [
        f"Since the earlier plan: {listed(counts, 4) or 'no order is new, removed or moved'}.",
        f"Vehicles and day of pickup are the same for {counted(revision.kept, 'unchanged order')}"
        f"{retimed}.",
    ]
    for row in rows[:MOST_LINES]:
        ways = " → ".join(dict.fromkeys(filter(None, (row.before, row.after))))
        lines.append(f"  {row.order} {row.change}: {ways}. {row.why}".rstrip())
    if len(rows) > MOST_LINES:
        lines.append(f"  changes.csv lists these and {len(rows) - MOST_LINES:,} more.")
    return "\n".join(map(printable, lines))


def _carried(ways: Sequence[Way], words: Wording) -> str:
    told = (
        " then ".join(words.vehicle(*one) for one in way.vehicles) + f", {words.when(way.pickup)}"
        for way in ways
    )
    return "; ".join(dict.fromkeys(told)) or "not served"


def _why(one: Difference, results: Results) -> Iterator[str]:
    if one.was:
        yield f"It has {', '.join(_edits(one.was, results.orders[one.order], results.words))}."
    if one.moved:
        yield one.cause if one.before else "A way to serve it was found."


def _edits(was: Order, now: Order, words: Wording) -> Iterator[str]:
    for name in Order.__struct_fields__:
        if (old := getattr(was, name)) != (new := getattr(now, name)):
            values = (_value(name, one, words) for one in (new, old))
            yield f"{_COLUMNS.get(name, name)} {' in place of '.join(values)}"


def _value(name: str, value: object, words: Wording) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and name in _MOMENTS:
        return words.when(value) if 0 < value < NEVER else "none"
    if isinstance(value, int | float):
        return str(tidy(value / 60 if name.endswith("_time") else value))
    return "/".join(value) if isinstance(value, tuple) else str(value or "none")
