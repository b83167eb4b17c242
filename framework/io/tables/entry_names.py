"""Taking apart the name of an entry, such as `demand[north,'week 1']`, as Pyomo writes it."""

import re

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_NAME = re.compile(rf"(.+?)\[((?:{_QUOTED}|[^\[\]])*)\]")
_PART = re.compile(rf"\s*({_QUOTED}|[^,]*?)\s*(?:,|$)")


def split_name(name: str, *, keep_quotes: bool = False) -> tuple[str, tuple[str, ...]]:
    """The name of the data, and the parts of the index, if there is one."""
    if not (match := _NAME.fullmatch(name)):
        return name, ()
    parts = [part[1] for part in _PART.finditer(match[2]) if part[0]]
    return match[1], tuple(parts if keep_quotes else map(unquoted, parts))


def unquoted(part: str) -> str:
    if len(part) > 1 and part[0] == part[-1] and part[0] in "'\"":
        return re.sub(r"\\(.)", r"\1", part[1:-1])
    return part
