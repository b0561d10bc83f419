"""Places that orders and vehicles bring along, by coordinates or as towns."""

import pytest

from tests.scenario.saved import LEGS, LOCATIONS, ORDERS, TIMETABLE, VEHICLES, setting


def unlisted(titles, *rows, home="43.2 0.1"):
    lines = [f"O{n};2027-03-01;2027-03-02;1;{row}" for n, row in enumerate(rows)]
    return dict.fromkeys((LOCATIONS, LEGS, TIMETABLE)) | {
        ORDERS: "\n".join([f"id;ready;due;quantity;{titles}", *lines]),
        VEHICLES: f"id;capacity;home\nVan;5;{home}\n",
    }


def positions(scenario):
    """To a tenth of a degree, of each order's two ends."""
    at = {place.id: (round(place.lat, 1), round(place.lon, 1)) for place in scenario.locations}
    return [(at[order.origin], at[order.destination]) for order in scenario.orders]


def test_orders_may_carry_their_coordinates(files):
    read = files.read(
        unlisted(
            "Pickup lat;Pickup lon;Delivery latitude;Delivery longitude;Delivery address;Notes",
            "43,3;0,4 W;43°24'N;3,7;Quai 4;ring twice",
            "43,3;-0,4;44,8;-0,6;;",
        )
    )
    assert positions(read) == [((43.3, -0.4), (43.4, 3.7)), ((43.3, -0.4), (44.8, -0.6))]
    assert (len(read.locations), files.warnings) == (4, [])
    assert (read.orders[0].delivery_address, read.orders[0].note) == ("Quai 4", "ring twice")


def test_one_name_at_two_spots_is_two_places(files):
    rows = "Depot;;;Shop;44;1", "Depot;43;0;Shop;45;2"
    read = files.read(unlisted("from;from_lat;from_lon;to;to_lat;to_lon", *rows, home="depot"))
    assert [order.destination for order in read.orders] == ["Shop", "Shop (45 2)"]
    assert {read.orders[0].origin, read.carriers[0].vehicles[0].home} == {"Depot"}


@pytest.mark.parametrize(
    "change",
    [
        unlisted("from;to", "Tarbes, FR;Zaragoza (Spain)", home="Pau, FR"),
        unlisted("from;to;To country", "Tarbes;Zaragoza;ES") | setting('country = "France"'),
        unlisted("Pickup city;Delivery city;country;to_country", "Tarbes;Zaragoza;FR;ES"),
        unlisted("from;to", "A;B") | {LOCATIONS: "id,town,country\nA,Tarbes,FR\nB,Zaragoza,ES"},
    ],
)
def test_a_town_is_looked_up(files, change):
    assert positions(files.read(change)) == [((43.2, 0.1), (41.7, -0.9))]
    assert files.warnings == []


def test_a_town_with_namesakes_is_an_error_only_where_its_position_is_needed(files):
    listed = {LOCATIONS: "id,town,country\nTarbes,,FR\nPau,,FR\nSète,Frankfurt,DE"}
    assert files.read(listed).locations[2].lat is None
    assert "Frankfurt (Oder)" in files.warnings[0]
    error = files.error({LEGS: None})
    assert "row 4, column 'town': 'Frankfurt' in Germany could be Frankfurt am Main" in error
