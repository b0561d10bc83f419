"""A scenario that names a map."""

from tests.scenario.saved import LEGS, LOCATIONS, ORDERS, TIMETABLE, VEHICLES, setting


def on_the_island(osm, *ends):
    rows = [f"O{n},West,{end},2027-03-01,2027-03-02,1" for n, end in enumerate(ends)]
    return setting(f"[roads]\nosm = '{osm}'") | {
        LOCATIONS: "id,lat,lon\nWest,0.1,10\nEast,0.1,10.1\nFarm,0.16,10.05",
        ORDERS: "\n".join(["id,from,to,ready,due,quantity", *rows]),
        VEHICLES: "id,capacity,home\nVan,5,West",
        LEGS: None,
        TIMETABLE: None,
    }


def test_the_map_gives_the_shared_legs_and_a_place_far_from_a_road_is_named(files, osm):
    legs = files.read(on_the_island(osm, "East")).legs
    (km,) = (leg.km for leg in legs if (leg.origin, leg.destination) == ("West", "East"))
    assert round(km) == 22  # Round by the north: 5.5 + 11.1 + 5.5.
    (warning,) = files.warnings
    assert warning.startswith("locations.csv, row 4: 'Farm' is 1.1 km from the nearest road")


def test_an_order_to_a_place_off_the_map_is_a_bad_row(files, osm):
    error = files.error(on_the_island(osm, "East", "40.5 10.5"))
    assert "orders.csv, row 3, column 'to': '40.5 10.5' is far from any road" in error
    assert len(files.read(set_aside=[].extend).orders) == 1
