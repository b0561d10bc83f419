"""The OpenAPI description of a party's API, made from its operations and their structs."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Final

from groupage.ontology.schemas import Schema, schemas_of
from groupage.report.api import KEY_HEADER, KEY_PATTERN, LARGEST_BODY, Failure, Health, Operation

_ALWAYS: Final = {
    401: "The token is missing or wrong.",
    403: "The request comes from another site, or under a host name that is not listed.",
    404: "There is no such thing.",
    503: "The answer needs the platform or the store, which cannot be reached.",
}
_WITH_A_BODY: Final = {
    400: "The request does not fit this description.",
    413: f"The body is larger than {LARGEST_BODY:,} bytes.",
    415: "The body is not declared as application/json.",
    422: "The request is well formed, and cannot be carried out. Nothing has changed.",
}
_OF_A_WRITE: Final = {409: f"The {KEY_HEADER} has been used for another request."}
_ID: Final = {
    "name": "id",
    "in": "path",
    "required": True,
    "description": "Percent-encoded.",
    "schema": {"type": "string", "minLength": 1},
}
_KEY: Final = {
    "name": KEY_HEADER,
    "in": "header",
    "required": True,
    "description": "New for each request, such as a UUID. A repeat gets the first answer again.",
    "schema": {"type": "string", "pattern": KEY_PATTERN},
}


def describe(title: str, operations: Sequence[Operation], *, guarded: bool) -> Schema:
    """`guarded` says whether requests need a token."""
    kinds = [kind for one in operations for kind in (one.body, one.answer) if kind]
    references, definitions = schemas_of([Failure, *kinds], "#/components/schemas/")

    def content(kind: type) -> Schema:
        return {"application/json": {"schema": references.get(kind, {"type": "object"})}}

    paths: dict[str, Schema] = {}
    for one in operations:
        failures = (
            _ALWAYS | (_WITH_A_BODY if one.body else {}) | (_OF_A_WRITE if one.writes else {})
        )
        responses = {"200": {"description": "The answer.", "content": content(one.answer)}}
        for status, meaning in sorted(failures.items()):
            responses[str(status)] = {"description": meaning, "content": content(Failure)}
        if one.answer is Health:
            responses["503"] = {"description": "It cannot work.", "content": content(Health)}
        described: Schema = {
            "operationId": one.handler.__name__,
            "description": one.summary,
            "parameters": [_ID] * ("{id}" in one.path) + [_KEY] * one.writes,
            "responses": responses,
        }
        if one.body:
            described["requestBody"] = {"required": True, "content": content(one.body)}
        paths.setdefault(one.path, {})[one.method.lower()] = described
    return {
        "openapi": "3.1.0",
        "info": {"title": title, "version": version("groupage")},
        "security": [{"token": []}] if guarded else [],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "schemas": definitions,
        },
    }
