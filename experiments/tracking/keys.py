"""The keys under which MLflow holds our metrics, params and tags."""

import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable

_REFUSED = re.compile(r"[^\w.\- ]")
_LONGEST = 250


def plain_key(name: str) -> str:
    """A name that MLflow accepts: `cost[north]` becomes `cost_north_`."""
    return _REFUSED.sub("_", name)[:_LONGEST]


def distinct_keys(names: Iterable[str]) -> dict[str, str]:
    """A key for each name, which is its plain key unless another name has the same.

    Then the signs in which they differ are spelt out: `cost[€]` becomes `cost_EURO SIGN_`.
    """
    alike = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[plain_key(name)].append(name)
    keys = {}
    for key, rivals in alike.items():
        for name in rivals:
            keys[name] = key if len(rivals) == 1 else _spelt_out(name, rivals)
    uses = Counter(keys.values())
    for name, key in keys.items():
        if uses[key] > 1 and key != name and len(alike[plain_key(name)]) > 1:
            digest = hashlib.sha256(name.encode()).hexdigest()[:8]
            keys[name] = f"{key[: _LONGEST - 9]}-{digest}"
    return keys


def _spelt_out(name: str, rivals: list[str]) -> str:
    parts = []
    for at, sign in enumerate(name):
        differs = any(rival[at : at + 1] != sign for rival in rivals)
        if differs and _REFUSED.match(sign):
            parts.append(unicodedata.name(sign, f"U{ord(sign):04X}"))
        else:
            parts.append(sign)
    return plain_key("".join(parts))
