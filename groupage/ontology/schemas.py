"""JSON Schemas of structs, with the note under each field as its description."""

import ast
import inspect
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, TypeAlias

import msgspec
from msgspec import Struct

Schema: TypeAlias = dict[str, Any]


def schemas_of(
    kinds: Iterable[Any], prefix: str = "#/$defs/"
) -> tuple[dict[type[Struct], Schema], dict[str, Schema]]:
    """A reference for every struct that these types use, however deep, and the definitions."""
    found: dict[type[Struct], None] = {}
    _gather(found, msgspec.inspect.multi_type_info(kinds))
    references, definitions = msgspec.json.schema_components(found, ref_template=prefix + "{name}")
    for struct, reference in zip(found, references, strict=True):
        definition = definitions[reference["$ref"].removeprefix(prefix)]
        names = dict(zip(struct.__struct_fields__, struct.__struct_encode_fields__, strict=True))
        in_order = dict(zip(names.values(), definition.get("prefixItems", ()), strict=False))
        for name, item in in_order.items():
            item["title"] = name
        fields = definition.get("properties", in_order)
        for name, note in _field_notes(struct):
            if names.get(name) in fields:
                fields[names[name]]["description"] = note
    return dict(zip(found, references, strict=True)), definitions


def _gather(found: dict[type[Struct], None], info: object) -> None:
    if isinstance(info, msgspec.inspect.StructType):
        if info.cls in found:
            return
        found[info.cls] = None
    if isinstance(info, Struct):
        info = msgspec.structs.astuple(info)
    if isinstance(info, tuple):
        for part in info:
            _gather(found, part)


def _field_notes(struct: type[Struct]) -> Iterator[tuple[str, str]]:
    """The strings that follow fields in the source, which Python itself discards."""
    for owner in reversed(struct.__mro__[: struct.__mro__.index(Struct)]):
        [definition] = ast.parse(inspect.getsource(owner)).body
        assert isinstance(definition, ast.ClassDef)
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(note))):
                    yield name, " ".join(note.split())
