"""Rewrites the files that are derived from the source. `make docs` runs it."""

import inspect
import json
import pkgutil
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import msgspec

from groupage.deployment.server_files import SETTINGS, Site, render_settings
from groupage.ontology import acl, messages
from groupage.ontology.schemas import schemas_of

ROOT = Path(__file__).parents[1]
EXAMPLE_SITE = Site("freight.example.org", "0.0.0.0", 5222)

INTRODUCTION = """\
# Messages

Look up here the fields of each message in `{ontology}`. [The protocol](protocol.md) says how
messages travel and in what order. A field in **bold** is required, and the
[JSON Schema](../messages.schema.json) has the types of all fields. `make docs` writes this page
from the source.

The *environment* is the platform, a *vehicle agent* is a carrier, and an *order agent* is a
shipper. A *team* is a group of one carrier's vehicles that bid together, and a *line* is one or
more of its vehicles that are alike. A *load* is an order or a part of one, and a *task* is one step
of its route.
"""


def contents() -> list[type[acl.Content]]:
    for module in pkgutil.iter_modules(messages.__path__):
        import_module(f"{messages.__name__}.{module.name}")
    known = acl.content_types().values()
    ours = [content for content in known if content.__module__.startswith("groupage.")]
    return sorted(ours, key=lambda content: content.__module__)


def schema() -> dict:
    references, definitions = schemas_of(contents())
    for struct, reference in references.items():
        if issubclass(struct, acl.Content):
            definition = definitions[reference["$ref"].rpartition("/")[2]]
            definition["x-performatives"] = performatives(struct)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A content of the ontology {acl.ONTOLOGY}",
        "anyOf": [references[content] for content in contents()],
        "$defs": dict(sorted(definitions.items())),
    }


def performatives(content: type[acl.Content]) -> list[str]:
    if content.act is acl.Content.act:
        return [content.performative]
    return sorted(set(re.findall(r'(?<!")"([a-z-]+)"(?!")', inspect.getsource(content.act))))


def first_paragraph(documented: object) -> str:
    return " ".join((vars(documented).get("__doc__") or "").split("\n\n")[0].split())


def reference() -> str:
    topics = defaultdict(list)
    for content in contents():
        fields = ", ".join(
            f"**{field.encode_name}**" if field.required else field.encode_name
            for field in msgspec.structs.fields(content)
        )
        acts = " or ".join(performatives(content))
        row = (f"`{acl.type_name(content)}`", acts, fields, first_paragraph(content))
        topics[import_module(content.__module__)].append(f"| {' | '.join(row)} |\n")
    page = INTRODUCTION.format(ontology=acl.ONTOLOGY)
    for module, rows in topics.items():
        if module is acl:
            page += "\n## Any conversation\n\n"
        else:
            title = module.__name__.rpartition(".")[2].replace("_", " ").capitalize()
            page += f"\n## {title}\n\n{first_paragraph(module)}\n\n"
        page += "| type | performative | fields | meaning |\n|---|---|---|---|\n" + "".join(rows)
    return page


def derived_files() -> dict[str, str]:
    return {
        "docs/operator/messages.md": reference(),
        "docs/messages.schema.json": json.dumps(schema(), indent=1) + "\n",
        **{
            f"deploy/{file}": render_settings(name, EXAMPLE_SITE) for name, file in SETTINGS.items()
        },
    }


if __name__ == "__main__":
    for path, text in derived_files().items():
        (ROOT / path).write_text(text, "utf-8")
