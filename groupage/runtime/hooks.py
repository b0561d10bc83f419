"""Find a misspelt hook, which Python would take for a new method and never call."""

from collections.abc import Iterator
from difflib import get_close_matches
from inspect import iscoroutinefunction
from types import CodeType
from typing import Final

from groupage.ontology.errors import InputError
from groupage.ontology.mechanisms import Mechanism
from groupage.ontology.strategies import Choice, Pricing, Rule, Strategy

BASES: Final = (Rule, Pricing, Choice, Mechanism)
AWAITED: Final = frozenset({"prices", "payments"})
SWITCHES: Final = ("by_timetable", "asks_alone")
"""The hooks that are attributes, and not methods."""
ALIKE: Final = 0.75
FAINTLY_ALIKE: Final = 0.5
"""Enough in a class that overrides no hook, and so would change nothing."""


def check_hooks(kind: type, base: type) -> None:
    """A public name is suspect if it is no hook, and no code of the class uses it."""
    label = f"{kind.__module__}:{kind.__qualname__}"
    theirs = [one for one in kind.__mro__ if not _is_ours(one)]
    members = {name: value for one in theirs for name, value in vars(one).items()}
    hooks = {hook for one in BASES if issubclass(kind, one) for hook in _hooks(one)}
    used = {name for value in members.values() for name in _names_in(value)}
    for owner, name, value in ((one, *entry) for one in theirs for entry in vars(one).items()):
        inherited = any(hasattr(one, name) for one in kind.__mro__ if _is_ours(one))
        if name in hooks - AWAITED and iscoroutinefunction(value):
            raise InputError(f"{label} has `async def {name}`. That hook is a plain `def`.")
        if name.startswith("_") or inherited or name in used:
            continue
        method = callable(value) or isinstance(value, classmethod)
        alike = [hook for hook in hooks - vars(owner).keys() if method == (hook not in SWITCHES)]
        idle = method and hooks.isdisjoint(members)
        near = get_close_matches(name.lower(), alike, 1, FAINTLY_ALIKE if idle else ALIKE)
        other = next((one for one in BASES if method and name in _hooks(one)), None)
        if other:
            hint = f"That is a hook of groupage.{other.__name__}."
        elif near:
            hint = f"Did you mean {near[0]}?"
        elif idle or (method and name.startswith("on_")):
            hint = f"Its hooks are {', '.join(sorted(hooks))}."
        else:
            continue
        raise InputError(
            f"{label} has {name}, which is no hook of "
            f"groupage.{base.__name__} and would never be asked. {hint} "
            "If it is meant as a helper, begin its name with an underscore."
        )


def _is_ours(kind: type) -> bool:
    return kind.__module__.partition(".")[0] in ("groupage", "builtins", "abc", "typing")


def _hooks(base: type) -> list[str]:
    given = {"party", "random", "random_for"} if issubclass(base, Strategy) else set()
    return [name for name in dir(base) if not name.startswith("_") and name not in given]


def _names_in(value: object) -> Iterator[str]:
    """The attributes and globals that a method's code mentions."""
    function = getattr(value, "fget", None) or getattr(value, "__func__", value)
    code = getattr(getattr(function, "__wrapped__", function), "__code__", value)
    if isinstance(code, CodeType):
        yield from code.co_names
        for constant in code.co_consts:
            yield from _names_in(constant)
