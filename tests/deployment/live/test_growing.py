"""Parties, places and vehicles are added while everyone keeps running."""

import json
from datetime import UTC, datetime
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from msgspec.structs import replace

from groupage.deployment.config import read_any_config
from groupage.deployment.places import merged, within
from groupage.ontology.messages.routes import Advertise
from groupage.ontology.scenario import Location
from groupage.scenario.writer import write_carrier, write_network
from tests.builders import at, both_ways, carrier, daily, order, vehicle
from tests.deployment.live.networks import NORTH, SPOT, network
from tests.deployment.live.processes import configure, until
from tests.deployment.live.simulation import simulated, simulation
from tests.deployment.live.test_authorisation import altering, each

TRUCK = vehicle("S1", movement="hire", per_km=3)
ORDERS = "id,from,to,ready,due,quantity\n{},2027-03-01 20:00,2027-03-02 08:00,4\n"


def health(party, folder):
    events = (json.loads(line) for line in party.output().splitlines())
    url = next(event["url"] for event in events if event["event"] == "view served")
    token = (folder / "view-token").read_text().strip()
    request = Request(f"{url.rstrip('/')}/health", headers={"Authorization": f"Bearer {token}"})
    try:
        answer = build_opener(ProxyHandler({})).open(request)
    except HTTPError as error:
        answer = error
    with answer:
        return answer.status, json.load(answer)["fault"]


def test_a_running_deployment_takes_a_new_party_place_and_vehicle(deploy, groupage, tmp_path):
    stated = replace(network(SPOT), orders=(order("O1", "A", "H", ready=8, shipper="mill"),))
    deployed = deploy(stated)
    platform, spot = deployed.file("platform"), deployed.file("carrier", "spot")
    configure(platform, waves={"rounds": 0, "clock_starts": datetime.fromtimestamp(at(0), UTC)})
    running = {file: deployed.run(deployed.party(file)) for file in (platform, spot)}

    def says(text, *command):
        until(lambda: text in (said := groupage(*command).stdout) or said)

    def books(id, ends):
        table = tmp_path / "more.csv"
        table.write_text(ORDERS.format(f"{id},{ends}"))
        until(
            lambda: (done := groupage("orders", "submit", farm, table)).status == 0 or done.stderr
        )
        says(f"{id}: booked", "orders", "follow", farm)

    says("present", "status", platform)
    groupage("deploy", "add", deployed.folder, "shipper", "farm")
    farm = deployed.folder / "shippers" / "farm" / "shipper.toml"
    says("shipper farm", "status", platform)
    deployed.configs[farm] = read_any_config(farm)
    deployed.run(deployed.party(farm))

    # The carrier is first with the new place. It says so, and keeps the rest of its work.
    places = (*stated.locations, Location("X"))
    write_network(stated.settings, places, spot.parent)
    van = vehicle("VAN", movement="hire", per_km=1)
    grown = carrier("spot", [*SPOT.legs, *both_ways("H", "X", 30, 20)], [TRUCK, van])
    write_carrier(grown, stated.settings, spot.parent)
    says("the platform knows no place X", "status", spot)
    assert health(running[spot], spot.parent)[0] == 503
    books("old", "A,H")
    says("on VAN (spot)", "orders", "follow", farm, "old")

    # The shipper's own list never gets it.
    write_network(stated.settings, places, platform.parent)
    books("new", "H,X")
    until(lambda: health(running[spot], spot.parent) == (200, None))

    (spot.parent / "vehicles.csv").write_text("id,capacity\nVAN,lots\n")
    write_network(stated.settings, stated.locations, platform.parent)
    says("goes on with its files as they were", "status", spot)
    says("lacks 'X', which a stored order or trip uses", "status", platform)
    books("still", "X,H")
    write_network(stated.settings, places, platform.parent)
    configure(platform, limits={"reply_within_s": 20})
    says("needs a restart for the change to limits", "status", platform)
    assert all(party.output().count('"event": "started"') == 1 for party in running.values())


@simulated
async def test_a_carrier_that_is_left_out_says_why_until_it_takes_part_again():
    async with simulation(network(NORTH, SPOT)) as world:
        await world.restart("north", altering(Advertise, each("lines", carrier="spot")))
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        assert "advertises another carrier's vehicles" in world.agents["north"][0].trouble

        await world.restart("north")
        await world.until(lambda: not world.agents["north"][0].fault)
        assert "leaves it out" in world.agents["north"][0].trouble
        await world.until(lambda: not world.agents["north"][0].trouble, within=10)


def test_what_needs_an_unknown_place_is_held_back_and_the_rest_is_offered():
    runs = [daily("A", "H", 8), daily("H", "X", 10)]
    before = [vehicle("longer", route="A>H>A")]
    vehicles = [
        vehicle("longer", route="A>H>X>H>A"),
        vehicle("train", timetable=runs),
        vehicle("based there", home="X"),
        vehicle("cut off", home="B"),
        TRUCK,
    ]
    legs = both_ways("A", "H")
    grown = carrier("c", [*legs, *both_ways("H", "X"), *both_ways("X", "B")], vehicles)
    offered = carrier("c", legs, [*before, vehicle("train", timetable=runs[:1]), TRUCK])
    assert within(grown, {"A", "B", "H"}, before) == offered
    # With no leg left, it would seem to drive on every road.
    assert within(carrier("c", both_ways("H", "X"), [TRUCK]), {"A", "H"}).vehicles == ()


def test_the_platforms_facts_about_a_place_count_and_a_partys_notes_stay():
    own = [Location("A", stop_time=60, note="Gate 3"), Location("mine")]
    platform = [Location("new"), Location("A", stop_time=600, note="Ring", contact="Dock")]
    both = Location("A", stop_time=600, note="Gate 3", contact="Dock")
    assert merged(own, platform) == (both, Location("mine"), Location("new"))
