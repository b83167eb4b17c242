"""The public names and signatures of the installed release, as plain data.

To pin a release, run this file with its Python, and keep the output under experiments/stored/.
"""

import dataclasses
import inspect
import json
from importlib import import_module

MODULES = (
    "framework",
    "framework.registry",
    "framework.conformance",
    "plugins.uncertainty",
    "plugins.scalarizers",
    "plugins.solvers",
    "plugins.measures",
    "plugins.forecasts",
    "plugins.problems",
    "plugins.problems.vaccine",
)


def public_api():
    """Each public name and member, with its parameters where it can be called."""
    api = {}
    for path in MODULES:
        module = import_module(f"hedgerow.{path}")
        for name in module.__all__:
            thing = getattr(module, name)
            api[f"{path}.{name}"] = parameters(thing)
            if inspect.isclass(thing):
                api |= {f"{path}.{name}.{key}": value for key, value in _members(thing).items()}
    return api


def parameters(thing):
    """Such as `["model", "*", "gap=0.01"]`. A default that is not a plain value shows as `...`."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return None
    words = []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = parameter.default
        if default is parameter.empty:
            words.append(str(parameter.replace(annotation=parameter.empty)))
        elif default is None or type(default) in (bool, int, float, str):
            words.append(f"{parameter.name}={default!r}")
        else:
            words.append(f"{parameter.name}=...")
    return words


def _members(cls):
    members = {}
    if dataclasses.is_dataclass(cls):
        members = {field.name: None for field in dataclasses.fields(cls)}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("hedgerow."):
            members |= dict.fromkeys(inspect.get_annotations(base))
            members |= {name: parameters(getattr(cls, name, None)) for name in vars(base)}
    return {name: value for name, value in members.items() if not name.startswith("_")}


def breaks(old, new):
    """Why a call that suits the parameters `old` might not suit `new`, or None."""
    if old is None:
        return None
    if new is None:
        return "it can no longer be called"
    positional = old[: old.index("*")] if "*" in old else old
    for place, word in enumerate(old):
        name = word.partition("=")[0]
        matches = [other for other in new if other == word or other.startswith(f"{word}=")]
        if word != "*" and not matches:
            return f"{word} is gone, or has another default"
        if word in positional and new.index(matches[0]) != place:
            return f"{name} has moved"
    for word in new:
        if word not in old and "=" not in word and not word.startswith("*"):
            return f"{word} is now required"
    return None


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(words)}" for name, words in public_api().items()]
    print("{\n" + ",\n".join(lines) + "\n}")
