"""Each party's OpenAPI description, and what a program that was written against it relies on."""

import json

import msgspec

from groupage.deployment.config import read_any_config
from groupage.deployment.pages.carrier import CarrierOffice
from groupage.deployment.pages.platform import PlatformOffice
from groupage.deployment.pages.serving import member_site
from groupage.deployment.pages.shipper import ShipperOffice
from groupage.deployment.vitals import Vitals
from groupage.report.live.openapi import describe


def descriptions(world, parties):
    """By role. `world` is a running simulation, and `parties` the folder of its configs."""
    platform = world.agents["platform"][0]
    north, mill = (read_any_config(parties / one) for one in ("carriers/north", "shippers/mill"))
    sites = {
        "platform": PlatformOffice(platform._venue, world.stores["platform"], Vitals).site(),
        "carrier": member_site(CarrierOffice(north, world.stores["north"], None, None)),
        "shipper": member_site(ShipperOffice(mill, world.stores["mill"], None)),
    }
    return {
        role: json.loads(msgspec.json.encode(describe(site.title, site.operations, guarded=True)))
        for role, site in sites.items()
    }


def breaches(old, new):
    """What `new` no longer offers, and what it demands of a request that `old` did not."""
    was, now = set(terms(old)), set(terms(new))
    gone = {one for one in was - now if not demands(one)}
    # A demand inside a new route or a new optional field touches no earlier program.
    added = {one for one in now - was if demands(one) and one[:-2] in was}
    return sorted(" ".join(one) for one in gone | added)


def demands(term):
    return term[2:3] == ("request",) and term[-1] == "required"


def terms(description):
    """Each route, status, field, type and allowed value, as the words that lead to it."""
    schemas = description["components"]["schemas"]
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            request = (method, path, "request")
            yield request
            for one in operation["parameters"]:
                if one["required"]:
                    yield (*request, f"{one['in']}:{one['name']}", "required")
            bodies = {**operation["responses"], "request": operation.get("requestBody", {})}
            for status, body in bodies.items():
                for media in body.get("content", {}).values():
                    yield from shape(media["schema"], schemas, (method, path, status))


def shape(schema, schemas, place):
    """The names of the schemas are left out, since no request or answer has them."""
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    yield place
    if "type" in schema:
        yield (*place, f"is {schema['type']}")
    yield from ((*place, f"may be {value}") for value in schema.get("enum", ()))
    yield from ((*place, f".{name}", "required") for name in schema.get("required", ()))
    for alternative in schema.get("anyOf", ()):
        yield from shape(alternative, schemas, place)
    parts = {f".{name}": one for name, one in schema.get("properties", {}).items()}
    parts |= {f"[{n}]": one for n, one in enumerate(schema.get("prefixItems", ()))}
    parts |= {"[]": schema.get("items"), ".*": schema.get("additionalProperties")}
    for name, part in parts.items():
        if isinstance(part, dict):
            yield from shape(part, schemas, (*place, name))
