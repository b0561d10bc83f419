"""The public names, one a line. For a release: `python -m tests.released.surface > FILE`."""

import dataclasses
import inspect

import groupage
import groupage.env
from groupage.cli.main import application
from groupage.runtime.plugins import _KINDS

TASK_INTERNALS = ("step", "wanted", "objective", "confirmable", "divisible")
WITH_HOOKS = (groupage.Rule, groupage.Pricing, groupage.Choice, groupage.Mechanism)
WITH_METHODS = (*WITH_HOOKS, groupage.Queue, groupage.Result)


def leaves(command, path=()):
    """Each command that can be run, by its words."""
    if not hasattr(command, "commands"):
        yield " ".join(path), command
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from leaves(subcommand, (*path, name))


def command_line():
    root = application()
    for name, command in [("", root), *leaves(root)]:
        words = f"groupage {name}".strip()
        yield words
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        yield from (f"{words} {n}:{one.metavar}" for n, one in enumerate(arguments, 1))
        options = (one for one in command.params if one not in arguments)
        yield from (f"{words} {option}" for one in options for option in one.opts)


def python_api():
    for module in (groupage, groupage.env):
        for name in module.__all__:
            yield from public(f"{module.__name__}.{name}", getattr(module, name))


def public(name, value):
    yield name
    if inspect.isfunction(value) or value in (groupage.LearningMarkup, groupage.env.MarketEnv):
        yield from (f"{name}({one})" for one in inspect.signature(value).parameters)
    if inspect.isclass(value):
        yield from (f"{name}.{one}" for one in members(value) if one[0] != "_")


def hooks():
    """With all their parameters in one line, since a plug-in's method takes exactly these."""
    for base in WITH_HOOKS:
        for name, hook in inspect.getmembers(base, inspect.isfunction):
            if name[0] != "_":
                parameters = ", ".join(inspect.signature(hook).parameters)
                yield f"groupage.{base.__name__}.{name}({parameters})"


def members(kind):
    """Its fields, and the methods of the classes whose methods are documented."""
    if dataclasses.is_dataclass(kind):
        yield from (field.name for field in dataclasses.fields(kind))
    fields = getattr(kind, "__struct_fields__", None) or getattr(kind, "_fields", ())
    yield from (name for name in fields if kind is not groupage.Task or name not in TASK_INTERNALS)
    if kind in WITH_METHODS:
        yield from dir(kind)
    if kind is groupage.env.MarketEnv:
        yield from vars(kind)


def strategies():
    for kind in _KINDS.values():
        for name, strategy in kind.built_in.items():
            yield f"{kind.entry_points}: {name}"
            parameters = inspect.signature(strategy).parameters
            yield from (f"{kind.entry_points}: {name}({one})" for one in parameters)


def surface():
    return list(dict.fromkeys([*command_line(), *python_api(), *hooks(), *strategies()]))


if __name__ == "__main__":
    print(*surface(), sep="\n")
