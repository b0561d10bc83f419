"""Each party's API against its own description, and against the commands."""

import asyncio
import json
from functools import partial
from uuid import uuid4

import schemathesis
from hypothesis import HealthCheck, Phase, given, settings

from tests.deployment.pages.running import ORDER, SCENARIO, eventually, running
from tests.manual.pages import DOCS

EXAMPLES = 8
# Random names would never get past "there is no such thing".
KNOWN = ORDER | {"id": None, "vehicle": "N1", "order": "O1", "day": "tomorrow"}


def with_known_names(value):
    if isinstance(value, list):
        return [with_known_names(one) for one in value]
    if isinstance(value, dict):
        return {key: KNOWN.get(key) or with_known_names(one) for key, one in value.items()}
    return value


def fuzz(client, description):
    """Sends each operation requests that fit its description and requests that do not."""
    schema = schemathesis.openapi.from_dict(description)
    schema.validate()
    # A request may fit the description and still make no sense.
    schema.config.checks.positive_data_acceptance.expected_statuses = ["200", "404", "422"]
    statuses = set()
    for operation in (result.ok() for result in schema.get_all_operations()):
        modes = list(schemathesis.GenerationMode)[: 2 if operation.method == "post" else 1]
        for mode in modes:

            @settings(
                max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=HealthCheck
            )
            @given(operation.as_strategy(generation_mode=mode))
            def check(case):
                headers = {"Authorization": f"Bearer {client.token}"}
                if case.meta.generation.mode.is_positive:
                    case.headers["Idempotency-Key"] = uuid4().hex
                    case.body = with_known_names(case.body)
                response = case.call_and_validate(base_url=client.url, headers=headers)
                statuses.add(response.status_code)

            check()
    return statuses


async def is_healthy(client):
    return (await client.get("/health"))["healthy"]


async def test_every_api_keeps_to_its_description_and_the_commands_print_the_same(
    deploy, groupage, tmp_path
):
    deployed = deploy(SCENARIO)
    async with running(deployed) as clients:
        for role, command, path in (
            ("shipper", "orders follow", "/api/orders"),
            ("shipper", "statement", "/api/statement"),
            ("shipper", "status", "/api/party"),
            ("shipper", "orders changes", "/api/changes"),
            ("carrier", "fleet tours", "/api/tours"),
            ("carrier", "fleet changes", "/api/changes"),
            ("carrier", "fleet reports", "/api/reports"),
            ("platform", "orders changes", "/api/changes"),
            ("platform", "statement", "/api/statement"),
        ):
            words = *command.split(), deployed.file(role), "--json"
            printed = json.loads((await asyncio.to_thread(groupage, *words)).stdout)
            assert printed | {"now": None} == await clients[role].get(path) | {"now": None}
        table = tmp_path / "more.csv"
        table.write_text(f"{','.join(ORDER)}\n{','.join(map(str, ORDER.values()))}\n")
        words = "orders", "quote", deployed.file("shipper"), table, "--json"
        printed = json.loads((await asyncio.to_thread(groupage, *words)).stdout)
        assert await clients["shipper"].ask("/api/quotes", {"orders": [ORDER]}) == (200, printed)
        assert printed["quotes"][0]["delivery"] == "2027-03-02T10:00:00Z"
        status = await asyncio.to_thread(groupage, "status", deployed.file("carrier"))
        assert f"{clients['carrier'].page} (its token is in " in status.stdout

        manual = (DOCS / "operator/reference.md").read_text("utf-8")
        for client in clients.values():
            description = await client.get("/openapi.json")
            assert [path for path in description["paths"] if f"`{path}`" not in manual] == []
            statuses = await asyncio.to_thread(fuzz, client, description)
            assert 200 in statuses
            # Reports in quick succession may keep a carrier out of one wave.
            await eventually(partial(is_healthy, client))
