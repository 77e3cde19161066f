"""The public interface as plain data, so that two versions can be compared."""

import dataclasses
import inspect

import bridge
from bridge.cli.main import cli


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def described(value):
    if not inspect.isclass(value):
        return {"parameters": parameters(value)}
    own = [c for c in value.__mro__ if c.__module__.startswith("bridge")]
    fields = [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    members = {name: member for c in own for name, member in vars(c).items() if name[0] != "_"}
    has_init = any("__init__" in vars(c) for c in own)
    return {
        "parameters": parameters(value) if has_init else [],
        "bases": [c.__name__ for c in value.__mro__],
        "attributes": sorted({*members, *(name for name in fields if name[0] != "_")}),
        "methods": {name: parameters(m) for name, m in members.items() if inspect.isfunction(m)},
    }


def names():
    return {name: described(getattr(bridge, name)) for name in bridge.__all__}


def flags():
    return {
        name: {
            flag: list(getattr(option.type, "choices", ()))
            for option in command.params
            for flag in option.opts
            if flag.startswith("-")
        }
        for name, command in cli.commands.items()
    }
