"""A Griffe extension for the Python reference, which shows each class's fields as one table."""

from typing import Any

import griffe


class FieldTables(griffe.Extension):
    """Without it, each of some 200 fields would get a heading and a signature of its own."""

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        # A struct's methods and properties serve the planner, and are no part of the API.
        struct = "Struct" in map(str, cls.bases)
        rows = []
        for name, member in list(cls.members.items()):
            if isinstance(member, griffe.Attribute):
                if (
                    member.docstring
                    and name[0] != "_"
                    and not (struct and member.has_labels("property"))
                ):
                    rows.append(_row(member))
                cls.del_member(name)
            elif struct:
                cls.del_member(name)
        if rows and cls.docstring:
            cls.docstring.parsed.append(griffe.DocstringSectionAttributes(rows))


def _row(field: griffe.Attribute) -> griffe.DocstringAttribute:
    assert field.docstring
    meaning = field.docstring.value
    if (
        field.value
        and field.has_labels("class-attribute")
        and not str(field.value).startswith("field(")
    ):
        meaning += f" Default: `{field.value}`."
    return griffe.DocstringAttribute(field.name, description=meaning, annotation=field.annotation)
