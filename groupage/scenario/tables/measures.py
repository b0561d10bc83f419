"""The units that a header or a cell may state, and their worth in the column's own unit."""

import re
from collections.abc import Mapping
from typing import Final

from groupage.scenario.tables.spelling import squash

_CURRENCY: Final = re.compile(r"(?:\bus)?[$€£¥]|(?<![a-z])(?:euros?|eur|usd|gbp|chf)(?![a-z])")
_LINK: Final = re.compile(r"^\W*(?:in|en|per|pro|par|por|je)\b")
_MILE_KM: Final = 1.609344
_POUND_KG: Final = 0.45359237


class Measure:
    """A kind of amount, such as weight."""

    def __init__(
        self, units: Mapping[str, float], *, priced: bool = False, converts: bool = True
    ) -> None:
        """`units` leads from a unit's spellings, the proper one first, to its worth.

        A `priced` amount may show a currency. Without `converts`, units are only names.
        """
        self.priced, self.converts = priced, converts
        self.names = [spellings.split()[0] for spellings in units]
        self._worth = {spellings.split()[0]: worth for spellings, worth in units.items()}
        self._units = {
            squash(word): spellings.split()[0] for spellings in units for word in spellings.split()
        }

    def unit(self, words: str) -> str | None:
        """The proper name of the unit. It is empty if the words state none, and None if unknown.

        `words` are in lower case.
        """
        if self.priced:
            words = _CURRENCY.sub("", words)
        key = squash(_LINK.sub("", words))
        if not key:
            return None if words.strip(" ./°()[]") else ""
        return self._units.get(key)

    def worth(self, unit: str) -> float:
        return self._worth.get(unit, 1)


class _Percentage(Measure):
    def unit(self, words: str) -> str | None:
        return super().unit(words.replace("%", ""))


_KM: Final = "km kms kilometres kilometers kilometre kilometer kilometros"
_MILES: Final = "mi mile miles meilen millas mijl"
_HOURS: Final = "h hr hrs hour hours std stunde stunden heure heures hora horas uur uren"
_MINUTES: Final = "min mins minute minutes minuten minutos mn"
_DAYS: Final = "d day days tag tage jour jours dia dias dag dagen"
_WEIGHTS: Final = {
    "kg kgs kilo kilos kilogram kilograms kilogramm kilogrammes": 1,
    "t to mt tonne tonnes tonnen tonelada toneladas metrictons": 1000,
    "lb lbs pound pounds": _POUND_KG,
    "g gram grams gramm": 0.001,
    "tons ton": 1000,
    "shorttons shortton": 2000 * _POUND_KG,
}
_VOLUMES: Final = {
    "m3 cbm cubicmetres cubicmeters": 1,
    "l ltr litre litres liter liters litros dm3": 0.001,
    "ft3 cuft cft cubicfeet": 0.3048**3,
}

DOUBTFUL: Final = {"tons": "tons are read as 1,000 kg; write t to be sure of it, or short tons"}
"""By unit, what to say when it is met."""

WEIGHT: Final = Measure(_WEIGHTS)
VOLUME: Final = Measure(_VOLUMES)
DISTANCE: Final = Measure({_KM: 1, _MILES: _MILE_KM, "m metres meters meter metros": 0.001})
DISTANCE_A_DAY: Final = Measure(
    {f"{_KM} km/day km/d": 1, f"{_MILES} mi/day miles/day mi/d": _MILE_KM}
)
SPEED: Final = Measure({"km/h kph": 1, "mph": _MILE_KM})
DURATION: Final = Measure(
    {_MINUTES: 1, _HOURS: 60, "s sec secs second seconds sekunden": 1 / 60, _DAYS: 24 * 60}
)
LATITUDE: Final = Measure({"deg degrees": 1, "n": 1, "s": -1})
LONGITUDE: Final = Measure({"deg degrees": 1, "e": 1, "w": -1})
MONEY: Final = Measure({}, priced=True)
MONEY_A_KM: Final = Measure({_KM: 1, _MILES: 1 / _MILE_KM, "100km": 0.01}, priced=True)
MONEY_AN_HOUR: Final = Measure({_HOURS: 1, _MINUTES: 60}, priced=True)
MONEY_A_DAY: Final = Measure({_DAYS: 1}, priced=True)
PERCENT: Final = _Percentage({"percent pct": 1})
LOADING_METRES: Final = Measure({"ldm lm m lademeter": 1})
EMISSION: Final = Measure({"g/km g": 1, "kg/km": 1000, "g/mi g/mile": 1 / _MILE_KM})
QUANTITY: Final = Measure(
    dict.fromkeys(
        (
            "units unit pcs pc pieces piece ea stk stuck stuks uds",
            "pallets pallet plt plts pal pals pll ep epal palette palettes paletten palets pales",
            "boxes box cartons carton ctn ctns cases colli colis kartons cajas",
            "teu teus",
            "ldm lm lademeter",
            *_WEIGHTS,
            *_VOLUMES,
        ),
        1,
    ),
    converts=False,
)
