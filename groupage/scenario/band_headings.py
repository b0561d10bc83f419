"""The bands across the top of a rate card, such as `1-3 pallets` and `up to 500 kg`."""

import re
from typing import Final, NamedTuple

from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.tables import measures
from groupage.scenario.tables.numbers import readings
from groupage.scenario.tables.spelling import tidy, unaccented

_NUMBER: Final = r"\d(?:[\d.,']| (?=\d))*"
_HEADING: Final = re.compile(
    r"(?:(?P<over>over|above|from|ab|uber|plus de|desde|vanaf|>=?|\u2265|\+)"
    r"|up to|upto|to|max\.?|bis|jusqu'a|hasta|tot|t/m|<=|\u2264|-"
    rf"|{_NUMBER} ?(?:-|to|bis|a))? ?"
    rf"(?P<number>{_NUMBER}) ?(?P<plus>\+)? ?(?P<unit>[a-z]+)\.?(?P<more> ?\+| and over| or more)?"
)
_COUNTED: Final = ("units", "pallets", "boxes", "teu")


class Band(NamedTuple):
    column: str
    """The column in which a card with a row for each band would state it."""
    most: float | None
    """None for the last band, which has no upper limit."""


def band_in(heading: str) -> Band | None:
    """None if it is the heading of something else."""
    found = _HEADING.fullmatch(unaccented(tidy(heading))) if len(heading) < 60 else None
    if found is None or not (values := readings(found["number"]).values()):
        return None
    # `1,500` is thousands of kg or km, but no band ends at 1,500 tonnes.
    if unit := measures.WEIGHT.unit(found["unit"]):
        worth = measures.WEIGHT.worth(unit)
        column, most = "max_weight_kg", (min(values) if worth > 1 else max(values)) * worth
    elif (unit := measures.DISTANCE.unit(found["unit"])) and unit != "m":
        column, most = "max_km", max(values) * measures.DISTANCE.worth(unit)
    elif measures.QUANTITY.unit(found["unit"]) in _COUNTED:
        column, most = "max_quantity", max(values)
    else:
        return None
    return Band(column, None if found["over"] or found["plus"] or found["more"] else round(most, 6))


def check_sequence(before: tuple[str, Band], heading: str, band: Band) -> None:
    """Raise Unreadable unless the band can follow the one to its left."""
    title, last = quoted(before[0]), before[1]
    if band.column != last.column:
        raise Unreadable(
            f"this band is of another kind than {title}; "
            "head all bands by pallets, by weight or by distance"
        )
    if last.most is None:
        raise Unreadable(
            f"no band can follow {title}, which has no upper limit; "
            "head each band but the last by its upper limit, like 'up to 500 kg'"
        )
    if band.most is not None and band.most <= last.most:
        raise Unreadable(f"{quoted(heading)} is not above {title}; put the bands in rising order")
