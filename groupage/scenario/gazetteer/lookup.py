"""From the parts of an address to one position, or to a list of what may be meant."""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Final, NamedTuple

from groupage.scenario.gazetteer.countries import country_code, country_name, known_country
from groupage.scenario.gazetteer.postcodes import SOURCE, Area, Postcodes
from groupage.scenario.gazetteer.towns import Town, name_key, short_key, towns_of
from groupage.scenario.maps.points import Point
from groupage.scenario.problems import Unreadable, quoted
from groupage.scenario.tables.spelling import one_of, tidy

CREDIT: Final = "Places from GeoNames (geonames.org), CC BY 4.0"

_LISTED: Final = 8
# How far a postcode's villages lie from its middle, or a city's postcodes from its centre.
_AREA_KM: Final = 30
# A search for near matches reads every name, so a file full of unknown towns gets only so many.
_SUGGESTIONS: Final = 50
_PREFIX: Final = re.compile(r"([A-Za-z]{1,3})(?: ?- ?| )(?=\d{3}|\d\d-\d)")
_CODE: Final = r"(\d[\d -]{1,8}\d(?: ?[A-Z]{2}\b)?|[A-Z]{1,2}\d[A-Z\d]?(?: ?\d[A-Z][A-Z\d])?)"
_CODE_FIRST: Final = re.compile(_CODE + r"(?:[ ,]+|$)")
_CODE_LAST: Final = re.compile(r"[ ,]+" + _CODE + "$")
_LAST_PART: Final = re.compile(r"(.+)(?:,([^,()]+)|\(([^,()]+)\))")


class Found(NamedTuple):
    name: str
    """As GeoNames spells it."""
    country: str
    lat: float
    lon: float
    doubt: str = ""
    """What the user should be warned of, if anything."""


class _Address(NamedTuple):
    town: str
    postcode: str
    country: str
    region: str


class Gazetteer:
    def __init__(self, postcode_files: Sequence[Path] = ()) -> None:
        self._files = postcode_files
        self._postcodes: dict[str, Postcodes | str] = {}
        self._answers: dict[tuple[str, ...], Found | str] = {}
        self._suggested = 0

    def find(
        self, town: str = "", *, postcode: str = "", country: str = "", region: str = ""
    ) -> Found:
        """`town` may hold the other parts too, and a country there overrides `country`.

        `region` is the letters of a state or canton, in the countries where GeoNames has those.
        """
        asked = tidy(town), tidy(postcode), tidy(country), tidy(region)
        if asked not in self._answers:
            try:
                self._answers[asked] = self._find(_address(*asked))
            except Unreadable as fault:
                self._answers[asked] = str(fault)
        if isinstance(answer := self._answers[asked], str):
            raise Unreadable(answer)
        return answer

    def _find(self, address: _Address) -> Found:
        town, postcode, country, _ = address
        if not postcode:
            return self._town(address)
        postcodes = self._postcodes_of(country)
        if areas := postcodes.served_by(postcode):
            return _in_areas(address, areas)
        if postcodes.areas:
            fault = f"the postcode {quoted(postcode)} is not in the file for {country}"
            fix = "correct it"
            if not town:
                fault += f"; the nearest codes are {', '.join(postcodes.around(postcode))}"
        else:
            fault = f"there is no postcode file for {country}"
            fix = f"download {SOURCE}{country}.zip and name it under `postcodes` in scenario.toml"
        if not town:
            raise Unreadable(f"{fault}; give the town, or a lat and lon, or {fix}")
        found = self._town(address)
        return found._replace(doubt=f"{fault}, so the town's centre is used; to be nearer, {fix}")

    def _postcodes_of(self, country: str) -> Postcodes:
        if country not in self._postcodes:
            try:
                self._postcodes[country] = Postcodes(self._files, country)
            except Unreadable as fault:
                self._postcodes[country] = str(fault)
        if isinstance(postcodes := self._postcodes[country], str):
            raise Unreadable(postcodes)
        return postcodes

    def _town(self, address: _Address) -> Found:
        name, _, country, region = address
        towns = towns_of(country)
        meant = towns.meant_by(name, region)
        if len(meant) == 1:
            return Found(meant[0].name, country, *meant[0].point)
        where = f"{quoted(name)} in {region + ', ' if region else ''}{country_name(country)}"
        if meant:
            ways = "its full name, its state, " if towns.regions else "its full name, "
            raise Unreadable(
                f"{where} could be {_listed([_described(town) for town in meant])}; "
                f"give {ways}its lat and lon, or its postcode with a postcode file"
            )
        self._suggested += 1
        near = towns.resembling(name) if self._suggested <= _SUGGESTIONS else []
        guess = f"did you mean {_listed(list(map(_described, near)))}? If not, " if near else ""
        raise Unreadable(
            f"no town of 500 people or more is called {where}; "
            f"{guess}check the country, or give a lat and lon"
        )


def _address(town: str, postcode: str, country: str, region: str) -> _Address:
    """Sort the parts out of texts such as `D-50667 Köln` and `Springfield, IL, USA`."""
    written, code, named = town or postcode, country and country_code(country), False
    while last := _LAST_PART.fullmatch(town):
        part = (last[2] or last[3]).strip()
        if code and not region and len(part) <= 3 and part.upper() in towns_of(code).regions:
            region = part
        elif not named and (stated := known_country(part)):
            code, named = stated, True
        else:
            break
        town = last[1].strip()
    prefix = _PREFIX.match(postcode or town)
    if prefix and (stated := known_country(prefix[1])):
        code = stated
        rest = prefix.string[prefix.end() :]
        town, postcode = (town, rest) if postcode else (rest, "")
    if not postcode and (found := _CODE_FIRST.match(town) or _CODE_LAST.search(town)):
        postcode, town = found[1], town[: found.start()] + town[found.end() :]
    if not town and not postcode:
        raise Unreadable("there is no town and no postcode; give one, or a lat and lon")
    if not code:
        raise Unreadable(f"{quoted(written)} names no known country; add one, as in 'Lyon, FR'")
    name, _, letters = town.rpartition(" ")
    if name and not region and letters in towns_of(code).regions:
        town, region = name.rstrip(" ,"), letters
    # Most countries' regions are only numbered, and those cannot be matched to what users write.
    region = region.upper() if region and region.upper() in towns_of(code).regions else ""
    return _Address(town, postcode, code, region)


def _in_areas(address: _Address, areas: list[Area]) -> Found:
    """The middle of the postcode's places, or of those among them that have the town's name."""
    town, postcode, country, _ = address
    named = [a for a in areas if name_key(town) in (name_key(a.name), short_key(a.name))]
    areas = named or areas
    middle = Point(*(round(fmean(axis), 5) for axis in zip(*(a.point for a in areas), strict=True)))
    listed = _listed([f"{area.name} ({_position(area.point)})" for area in areas])
    if any(area.point.km_to(middle) > _AREA_KM for area in areas):
        raise Unreadable(
            f"the postcode {quoted(postcode)} could be {listed}; give the town, or a lat and lon"
        )
    namesakes = towns_of(country).called(town) if town and not named else []
    if namesakes and all(one.point.km_to(middle) > _AREA_KM for one in namesakes):
        raise Unreadable(
            f"the postcode {quoted(postcode)} is that of {listed}, far from {quoted(town)}; "
            "correct one of the two"
        )
    return Found(areas[0].name, country, *middle)


def _described(town: Town) -> str:
    region = f", {town.admin1code}" if town.admin1code.isalpha() else ""
    people = f"{town.population:,} people, " if town.population else ""
    return f"{town.name}{region} ({people}{_position(town.point)})"


def _position(point: Point) -> str:
    return f"at {point.lat:.4f}, {point.lon:.4f}"


def _listed(candidates: list[str]) -> str:
    more = len(candidates) - _LISTED
    return one_of(candidates[:_LISTED] + ([f"{more:,} more"] if more > 0 else []))
