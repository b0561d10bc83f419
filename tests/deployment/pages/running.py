"""A deployment whose parties run in the test's own loop, each as its command would run it."""

import asyncio
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from uuid import uuid4

import aiohttp
from msgspec.structs import replace

from groupage.deployment.config import read_any_config
from groupage.deployment.holdings import open_store
from groupage.deployment.page_address import last_address
from groupage.deployment.running import run_carrier, run_platform, run_shipper
from tests.builders import at, order
from tests.deployment.live.networks import NORTH, network
from tests.deployment.live.processes import configure

SCENARIO = replace(network(NORTH), orders=(order("O1", "A", "H", ready=8, shipper="mill"),))
ORDER = {
    "id": "O2",
    "from": "A",
    "to": "H",
    "ready": "2027-03-02T08:00",
    "due": "2027-03-02T20:00",
    "quantity": 4,
}


class Client:
    """A program that uses one party's API."""

    def __init__(self, url, token):
        self.page, self.url, self.token = url, url.removesuffix("/").removesuffix("/page"), token

    async def ask(self, path, body=None, headers=(), **options):
        """The status and the JSON. A header that is None is left out."""
        usual = {"Authorization": f"Bearer {self.token}", "Idempotency-Key": uuid4().hex}
        sent = {name: value for name, value in (usual | dict(headers)).items() if value}
        method = "GET" if body is None and not options else "POST"
        asking = aiohttp.request(method, self.url + path, json=body, headers=sent, **options)
        async with asking as response:
            return response.status, await response.json()

    async def get(self, path):
        status, answer = await self.ask(path)
        assert status == 200, answer
        return answer


async def eventually(look, within=120):
    async with asyncio.timeout(within):
        while not (found := await look()):
            await asyncio.sleep(0.1)
    return found


@asynccontextmanager
async def running(deployed):
    """A client for each role, once O1 is booked. The clock starts at 05:00 on 1 March 2027."""
    waves = {"every_s": 0.1, "rounds": 0, "clock_starts": datetime.fromtimestamp(at(5), UTC)}
    configure(deployed.file("platform"), waves=waves)
    configs = [read_any_config(file) for file in deployed.configs]
    platform = partial(run_platform, path=deployed.file("platform"))
    runners = {"platform": platform, "carrier": run_carrier, "shipper": run_shipper}
    tasks = [asyncio.create_task(runners[config.role](config)) for config in configs]

    async def client_of(config):
        for task in tasks:
            assert not task.done(), task.result()
        with open_store(config) as store:
            page = last_address(store).get("address")
        return page and Client(page.url, Path(page.token_file).read_text().strip())

    async def is_booked():
        held = (await clients["carrier"].get("/api/party"))["carrier"]["bookings"]
        told = (await clients["shipper"].get("/api/party"))["shipper"]["orders"]
        return held and told == {"booked": 1}

    try:
        clients = {one.role: await eventually(lambda one=one: client_of(one)) for one in configs}
        await eventually(is_booked)
        yield clients
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
