"""Who may use a party's API, and what a write may be. No platform is needed for that."""

import json
import socket
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
import pytest
from msgspec.structs import replace

from groupage.deployment.config import View, read_any_config
from groupage.deployment.holdings import network_of, open_store
from groupage.deployment.layout import Hosting, write_deployment
from groupage.deployment.page_address import last_address
from groupage.deployment.pages.repeats import KEPT_FOR, FirstAnswers
from groupage.deployment.pages.serving import member_site, serving
from groupage.deployment.pages.shipper import ShipperOffice
from groupage.deployment.store import IN_MEMORY, Store
from groupage.ontology.errors import InputError, RunError
from groupage.report.api import LARGEST_BODY, Acknowledgement, Cancellation, Operation
from groupage.report.live.access import Access
from groupage.report.live.site import Site, serve_site
from tests.builders import at
from tests.deployment.pages.running import ORDER, SCENARIO, Client

BOOKING = {"orders": [ORDER]}
AS_JSON = {"Content-Type": "application/json"}


@pytest.fixture
def config(tmp_path):
    write_deployment(SCENARIO, tmp_path / "parties", Hosting())
    return read_any_config(tmp_path / "parties" / "shippers" / "mill")


@asynccontextmanager
async def served(config):
    with open_store(config) as store:
        office = ShipperOffice(config, store, lambda: network_of(config))
        async with serving(member_site(office), config, store):
            page = last_address(store).get("address")
            client = page and Client(page.url, Path(page.token_file).read_text().strip())
            yield client, office.books


async def test_only_the_empty_page_is_served_without_the_token(config):
    async with served(config) as (client, books):
        assert client.url.startswith("http://127.0.0.1:")
        paths = (await client.get("/openapi.json"))["paths"]
        without = {"Authorization": None, "Cookie": f"token={client.token}"}
        for path in ("/", "/openapi.json", *paths):
            assert (await client.ask(path, headers=without))[0] == 401
        assert (await client.ask("/api/orders", BOOKING, without))[0] == 401
        async with aiohttp.request("GET", client.page) as page:
            text = await page.text()
        assert (page.status, "mill" in text, "default-src 'none'" in text) == (200, False, True)
        assert page.headers["Content-Security-Policy"] == "frame-ancestors 'none'"
        assert not page.cookies
        assert books.unsent() == []


async def test_requests_from_other_sites_are_refused_even_with_the_token(config):
    config = replace(config, view=View(port=0, names=("Mill.test",)))
    async with served(config) as (client, books):
        for foreign in (
            {"Origin": "http://other.test"},
            {"Origin": "null"},
            {"Origin": "http://127.0.0.1:1"},
            {"Sec-Fetch-Site": "cross-site"},
            {"Sec-Fetch-Site": "same-site"},
            {"Host": "other.test", "Origin": "http://other.test", "Sec-Fetch-Site": "same-origin"},
        ):
            assert (await client.ask("/api/orders", headers=foreign))[0] == 403
            assert (await client.ask("/api/orders", BOOKING, foreign))[0] == 403
        as_a_form = {"Content-Type": "text/plain"}
        assert (await client.ask("/api/orders", None, as_a_form, data=json.dumps(BOOKING)))[
            0
        ] == 415
        assert books.unsent() == []
        for own in (
            {"Origin": client.url},
            {"Host": "mill.test", "Origin": "https://mill.test"},
            {"Origin": "https://behind-a-proxy.test", "Sec-Fetch-Site": "same-origin"},
        ):
            assert (await client.ask("/api/orders", BOOKING, own))[0] == 200


async def test_a_write_that_is_sent_again_counts_once_even_after_a_restart(config):
    key = {"Idempotency-Key": "first"}
    async with served(config) as (client, _):
        first = await client.ask("/api/orders", BOOKING, key)
        await client.ask("/api/cancellations", {"orders": ["O2"]})
    async with served(config) as (client, books):
        assert await client.ask("/api/orders", BOOKING, key) == first
        assert (await client.ask("/api/cancellations", {"orders": ["O2"]}, key))[0] == 409
        assert (await client.ask("/api/orders", BOOKING, {"Idempotency-Key": None}))[0] == 400
        submitted, cancelled = books.unsent()
    assert (submitted.order.ready, submitted.order.shipper, cancelled.order) == (
        at(32),
        "mill",
        None,
    )


def test_a_refused_write_leaves_nothing_and_old_keys_are_forgotten():
    with Store(IN_MEMORY, "anyone") as store:
        now, shelf = 0, store.shelf("work", int)
        answers = FirstAnswers(store, lambda: now)

        def refuse():
            shelf.put("half", 1)
            raise InputError("no")

        with pytest.raises(InputError):
            answers.once("key", b"one", refuse)
        assert shelf.all() == {}
        assert b"early" in answers.once("key", b"two", lambda: Acknowledgement("early"))
        now = KEPT_FOR + 1
        assert b"late" in answers.once("key", b"three", lambda: Acknowledgement("late"))


async def test_a_wrong_booking_is_refused_whole_and_says_why(config):
    async with served(config) as (client, books):
        for change, status, complaint in (
            ({"to": "HH"}, 422, "Order O3, to: "),
            ({"ready": "2027-02-30T08:00"}, 422, "Order O3, ready: "),
            ({"pickup_by": "2027-03-01T08:00"}, 422, "the window ends before it begins"),
            ({"quantity": 0}, 422, "Order O3, quantity: "),
            ({"id": "O2"}, 422, "duplicate id"),
            ({"wieght_kg": 5}, 400, "unknown field `wieght_kg`"),
            ({"note": "x" * LARGEST_BODY}, 413, "at most 1,000,000 bytes"),
        ):
            body = {"orders": [ORDER, ORDER | {"id": "O3"} | change]}
            found, answer = await client.ask("/api/orders", body)
            assert (found, complaint in answer["error"]) == (status, True), answer
        assert (await client.ask("/api/orders", {"orders": [ORDER] * 101}))[0] == 400
        assert (await client.ask("/api/orders", None, AS_JSON, data=b'{"orders": ["\xff'))[0] == 400
        assert (await client.ask("/api/cancellations", {"orders": ["O9"]}))[0] == 404
        assert books.unsent() == []
        odd = ORDER | {
            "id": "a/b #1?",
            "ready": "2027-03-02T09:00:00+01:00",
            "due": "2027-03-01 08:00",
        }
        _, answer = await client.ask("/api/orders", {"orders": [odd]})
        assert "due before it is ready" in answer["warnings"][0]
        [order] = (await client.get("/api/orders/a%2Fb%20%231%3F"))["orders"]
        assert (order["state"], order["asked"]["ready"]) == ("submitting", "2027-03-02T08:00:00Z")


@pytest.mark.parametrize("role", ["shippers/mill", "platform"])
async def test_a_token_file_that_others_can_read_is_refused(config, role):
    config = read_any_config(Path(config.folder).parents[1] / role)
    Path(config.folder, "view-token").chmod(0o644)
    with pytest.raises(InputError, match=r"view-token is open to other users.*chmod 600"):
        async with served(replace(config, view=View(port=0, token_file="view-token"))):
            pass


async def test_an_older_folder_gets_a_token_and_the_page_keeps_its_port_while_that_is_free(config):
    file = Path(config.folder, "view-token")
    file.unlink()
    async with served(config) as (first, _):
        assert file.stat().st_mode & 0o777 == 0o600
    async with served(config) as (second, _):
        assert (second.url, second.token) == (first.url, first.token)
    port = urlsplit(first.url).port
    with socket.create_server(("127.0.0.1", port)):
        async with served(config) as (third, _):
            assert third.url != first.url
        with pytest.raises(RunError, match="Choose another address or port"):
            async with served(replace(config, view=View(port=port))):
                pass
    async with served(replace(config, view=View(enabled=False))) as (none, _):
        assert none is None


async def test_a_platform_without_a_token_takes_no_writes():
    def cancel(body: Cancellation) -> Acknowledgement:
        raise AssertionError

    site = Site("", str, [Operation("write", "/api/cancellations", cancel)])
    async with serve_site(site, Access(), 0) as url:
        status, answer = await Client(url, "").ask("/api/cancellations", {"orders": ["O1"]})
    assert (status, "Set token_file" in answer["error"]) == (403, True)
