"""A carrier that uses neither Groupage nor SPADE: it hires a truck for each load on one leg.

python carrier.py FOLDER --from Pau --to Tarbes --minutes 45 --km 44 --capacity 33 --price 90

FOLDER is what `groupage deploy add DIR carrier NAME` wrote.
docs/operator/protocol.md has the messages.
"""

import argparse
import asyncio
import csv
import json
import logging
import os
import tomllib
from pathlib import Path

from link import Link, connect

TRUCK = "hired"
"""The name of its one vehicle, and of the team that bids for it."""


class Bookings:
    """What it has committed, and beside that what it has prepared. Both outlast a crash."""

    def __init__(self, file):
        self._file = file
        stored = json.loads(file.read_text()) if file.exists() else {}
        self.held = stored.get("held", [])
        self._prepared = stored.get("prepared")

    def prepare(self, wave, bookings):
        self._prepared = {"wave": wave, "bookings": bookings}
        self._store()

    def settle(self, closed, committed):
        if self._prepared and self._prepared["wave"] <= closed:
            if self._prepared["wave"] == committed:
                self.held = self._prepared["bookings"]
                logging.info("Holding %s", [booking["load"]["id"] for booking in self.held])
            self._prepared = None
            self._store()

    def _store(self):
        draft = self._file.with_suffix(".new")
        with draft.open("w") as file:
            json.dump({"held": self.held, "prepared": self._prepared}, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._file)


class Carrier:
    def __init__(self, name, offer, hand_over, bookings):
        self._name, self._offer, self._hand_over = name, offer, hand_over
        self._bookings = bookings
        self._seconds = round(offer.minutes * 60)
        self._wave = None
        self._horizon = 0
        self._last_slot = 0
        self._bids = {}

    def answer(self, question):
        """Each type of question goes to the method of its name."""
        kind = question["type"]
        handler = getattr(self, "on_" + kind.replace("-", "_"), None)
        if handler is None:
            return "not-understood", {"type": "not-understood", "reason": f"what is {kind}?"}
        if self._wave is None and kind not in ("open-wave", "close-wave"):
            return "refuse", {"type": "refused", "reason": "no wave is open"}
        return handler(question)

    def on_open_wave(self, question):
        self._bookings.settle(question["wave"] - 1, question["committed"])
        self._wave, self._horizon, self._bids = question["wave"], question["horizon"], {}
        # Two trucks may leave at the same time. The slot keeps them apart.
        self._last_slot = max((b["hops"][0].get("slot", 0) for b in self._bookings.held), default=0)
        return "inform", {"type": "wave-opened"}

    def on_advertise(self, _):
        service = {
            "origin": self._offer.origin,
            "destination": self._offer.destination,
            "seconds": self._seconds,
            "trip_price": self._offer.price,
            "after": [],
        }
        line = {
            "carrier": self._name,
            "team": TRUCK,
            "vehicles": [TRUCK],
            "mode": "hire",
            "hold": {"capacity": self._offer.capacity},
            "services": [service],
            "opens": self._horizon,
        }
        return "inform", {"type": "advert", "lines": [line]}

    def on_call_for_proposals(self, question):
        bids = []
        for load, tasks in question.get("tasks", {}).get(TRUCK, {}).items():
            # Later legs are only announced, so that a vehicle can plan for them.
            bids += [self._bid(load, task) for task in tasks if task.get("confirmable")]
        return "propose", {"type": "proposals", "bids": bids}

    def _bid(self, load, task):
        bid = {"load": load, "carrier": self._name, "team": TRUCK}
        if task["load"]["quantity"] > self._offer.capacity:
            return bid
        start = max(self._horizon, task["ready"] + (self._hand_over if task["step"] else 0))
        end = start + self._seconds
        self._last_slot += 1
        origin, destination = task["stops"]
        hop = {"origin": origin, "destination": destination, "depart": start, "arrive": end}
        self._bids[load] = {
            "load": task["load"],
            "carrier": self._name,
            "vehicle": TRUCK,
            "hops": [hop | {"slot": self._last_slot}],
        }
        position = {"vehicle": TRUCK, "start": start, "end": end, "price": self._offer.price}
        return bid | {"potential": position, "effective": position, "new_trip": self._last_slot}

    def on_accept_proposals(self, question):
        booked = [self._bids[load] for load in question["loads"][TRUCK]]
        return "inform", {"type": "confirmed", "bookings": booked}

    def on_prepare_wave(self, question):
        self._bookings.prepare(question["wave"], question["bookings"])
        drives = [
            {"hop": booking["hops"][0], "km": self._offer.km, "cost": self._offer.price}
            for booking in sorted(question["bookings"], key=lambda b: b["hops"][0]["depart"])
        ]
        itinerary = {
            "carrier": self._name,
            "vehicle": TRUCK,
            "capacity": self._offer.capacity,
            "hired": True,
            "drives": drives,
        }
        return "inform", {"type": "itineraries", "itineraries": [itinerary] if drives else []}

    def on_close_wave(self, question):
        if question.get("left_out"):
            logging.warning("Left out of wave %s: %s", question["wave"], question["left_out"])
        self._bookings.settle(question["wave"], question["committed"])
        if self._wave == question["wave"]:
            self._wave = None
        return "inform", {"type": "done"}


def hand_over_at(place, folder):
    with (folder / "locations.csv").open(encoding="utf-8-sig", newline="") as file:
        minutes = {row["id"]: row.get("transfer_min") for row in csv.DictReader(file)}
    return round(float(minutes[place] or 0) * 60)


async def attend(link, bookings):
    """Only a carrier that keeps saying it is there is invited to waves."""
    while True:
        try:
            answer = await link.ask({"type": "attend"}, seconds=2)
        except TimeoutError:
            continue
        if answer["type"] == "welcome":
            bookings.settle(answer["closed"], answer["committed"])
        else:
            logging.warning("The platform says: %s", answer)
        await asyncio.sleep(answer.get("again_in", 5))


async def run(offer):
    folder = offer.folder
    config = tomllib.loads((folder / "carrier.toml").read_text("utf-8"))
    address, server = config["accounts"]["agent"], config["server"]
    password = tomllib.loads((folder / "secrets.toml").read_text("utf-8"))["passwords"][address]
    bookings = Bookings(folder / "bookings.json")
    carrier = Carrier(config["name"], offer, hand_over_at(offer.origin, folder), bookings)
    client = connect(address, password, server["host"], server["port"], folder / server["ca_file"])
    link = Link(client, config["platform"]["agent"], carrier.answer)
    async with client.connected():
        await attend(link, bookings)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--from", dest="origin", required=True)
    parser.add_argument("--to", dest="destination", required=True)
    for number in ("minutes", "km", "capacity", "price"):
        parser.add_argument(f"--{number}", type=float, required=True)
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    for library in ("aioxmpp", "aiosasl"):
        logging.getLogger(library).setLevel(logging.WARNING)
    asyncio.run(run(parser.parse_args()))
