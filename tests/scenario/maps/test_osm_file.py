import shutil
import sys

import pytest
from pytest import approx

from groupage.ontology.scenario import Location
from groupage.scenario.maps import road_table
from groupage.scenario.problems import Unreadable
from tests.scenario.maps.island import (
    EAST,
    FARAWAY,
    ISLE,
    KM_A_DEGREE,
    NORTHEAST,
    NORTHWEST,
    WEST,
    draw,
)


def by_ends(roads):
    return {(leg.origin, leg.destination): leg for leg in roads.legs}


def test_a_truck_goes_round_a_low_bridge_and_under_a_four_metre_one(osm):
    roads = road_table([WEST, EAST, Location("No position")], osm)
    assert list(by_ends(roads)) == [("West", "East"), ("East", "West")]
    assert roads.legs[0].km == approx((0.05 + 0.1 + 0.05) * KM_A_DEGREE, rel=0.01)
    assert roads.warnings() == roads.errors() == {}


def test_a_truck_keeps_to_the_speed_limit_and_to_its_own(osm):
    legs = by_ends(road_table([NORTHWEST, NORTHEAST, EAST, FARAWAY], osm))
    signed_60, signed_130 = legs["NW", "NE"], legs["East", "Faraway"]
    assert signed_60.minutes == approx(0.1 * KM_A_DEGREE, rel=0.02)
    assert signed_130.km == approx(5 * KM_A_DEGREE, rel=0.01)
    assert signed_130.minutes == approx(signed_130.km / 90 * 60, abs=0.01)


def test_a_table_may_have_more_pairs_than_valhalla_takes_by_default(osm):
    places = [Location(f"P{n}", lat=0.15, lon=10 + n / 1000) for n in range(60)]
    legs = by_ends(road_table(places, osm))
    assert len(legs) == 60 * 59
    assert legs["P59", "P9"].km == approx(0.05 * KM_A_DEGREE, rel=0.01)


def test_two_places_at_one_spot_are_a_second_apart(osm):
    leg = road_table([WEST, Location("Next door", lat=WEST.lat, lon=WEST.lon)], osm).legs[0]
    assert (leg.minutes, leg.km) == (1 / 60, 0)


def test_places_that_the_roads_do_not_serve_are_named(osm):
    farm, abroad = Location("Farm", lat=0.18, lon=10.05), Location("Abroad", lat=10, lon=0.1)
    roads = road_table([ISLE, abroad, WEST, EAST, farm], osm)
    assert roads.far == {"Farm": approx(0.03 * KM_A_DEGREE, rel=0.01)}
    assert "'Farm' is 3.3 km from the nearest road" in roads.warnings()["Farm"]
    assert (roads.off_map, roads.cut_off) == (("Abroad",), ("Isle",))
    assert "swapped" in roads.errors()["Abroad"] and "no route" in roads.errors()["Isle"]
    assert {leg.origin for leg in roads.legs} == {"West", "East", "Farm"}


def test_a_map_that_joins_nothing_never_passes_for_an_empty_table(osm):
    with pytest.raises(Unreadable, match=r"joins none of the places.*'Isle'"):
        road_table([WEST, ISLE], osm)


def test_the_graph_and_the_table_are_kept_by_the_content_of_the_map(built, osm, tmp_path):
    assert any(line.startswith("Building the road graph") for line in built[2])
    first, second = [], []
    table = road_table([WEST, EAST], osm, first.append)
    copy = shutil.copy(osm, tmp_path / "copy.pbf")
    assert set(road_table([EAST, WEST], copy, second.append).legs) == set(table.legs)
    assert [line.split()[0] for line in first] == ["Reading", "Finding", "Working"]
    assert second == ["Reading copy.pbf"]


def test_a_changed_map_is_built_again(osm, tmp_path):
    file = shutil.copy(osm, tmp_path / "region.osm.pbf")
    before = road_table([WEST, EAST], file).legs[0].km
    file.unlink()
    draw(file, [(WEST, EAST, {"highway": "primary"})])
    assert road_table([WEST, EAST], file).legs[0].km == approx(before / 2, rel=0.01)


@pytest.mark.parametrize("keep", [0, 100])
def test_a_damaged_table_is_worked_out_again(osm, tmp_path, keep):
    table = road_table([WEST, EAST], osm)
    (kept,) = (tmp_path / "cache" / "tables").iterdir()
    kept.write_bytes(kept.read_bytes()[:keep])
    assert road_table([WEST, EAST], osm) == table


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda file, osm: None, "there is no file"),
        (lambda file, osm: file.write_text("<osm></osm>"), "not an OpenStreetMap file"),
        (lambda file, osm: file.write_bytes(osm.read_bytes()[:-40]), "may be cut short"),
        (lambda file, osm: draw(file, [(WEST, EAST, {"waterway": "river"})]), "holds? no roads"),
    ],
)
def test_a_file_that_is_no_road_map_is_refused_and_leaves_nothing(built, tmp_path, make, message):
    make(file := tmp_path / "region.osm.pbf", built[0])
    with pytest.raises(Unreadable, match=message):
        road_table([WEST, EAST], file)
    assert not list(tmp_path.glob("cache/*/*"))


def test_without_the_extra_the_error_says_how_to_get_it(osm, monkeypatch):
    monkeypatch.setitem(sys.modules, "valhalla", None)
    with pytest.raises(Unreadable, match=r"pip install '\.\[roads\]'"):
        road_table([WEST, EAST], osm)


def test_a_cache_that_cannot_be_written_is_named(built, tmp_path):
    (tmp_path / "cache").touch()
    with pytest.raises(Unreadable, match="set GROUPAGE_CACHE"):
        road_table([WEST, EAST], built[0])


def test_a_map_needs_coordinates_and_not_too_many(built):
    with pytest.raises(Unreadable, match="no place has a lat"):
        road_table([Location("A", x=1, y=2)], built[0])
    with pytest.raises(Unreadable, match="2,001 places are over the limit"):
        road_table([Location(str(n), lat=0, lon=0) for n in range(2001)], built[0])
