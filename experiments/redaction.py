"""Keeping passwords and licence keys out of files, stores and messages.

A secret is the password in a URL, or the value of a key that is named like one, such as
`WLSSecret`. A config holds them only in memory. Whatever leaves the process is redacted here.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

MASK = "***"
_LONG = 8  # characters

_NAME = r"\w*(?:password|passwd|pwd|secret|token|access_?id|(?:api|access|secret|private)_?key)"
_URL_PASSWORD = r"://[^/:@\s]*:(?!\d+/)(?P<secret>{}+)@"  # digits and a slash are a port
_QUERY = rf"[?&;]{_NAME}=(?P<secret>[^&;'\"\s]+)"
_QUOTED = r"'(?:\\.|[^'])*'|\"(?:\\.|[^\"])*\""


def _patterns(*sources: str) -> list[re.Pattern[str]]:
    return [re.compile(source, re.IGNORECASE) for source in sources]


_IN_VALUE = _patterns(_URL_PASSWORD.format("."), _QUERY)
_IN_MESSAGE = _patterns(_URL_PASSWORD.format(r"\S"), _QUERY)
_IN_OVERRIDE = [
    *_patterns(
        rf"^(?:[^=]*[.+~-])?{_NAME}=(?P<secret>.+)",
        rf"[{{,]\s*{_NAME}\s*[:=]\s*(?P<secret>{_QUOTED}|[^,}}]+)",
    ),
    *_IN_VALUE,
]

_seen: set[str] = set()  # in this command, so that a message which quotes one can be redacted


def redact_config(node: Any) -> Any:
    """A copy of plain data, with a mask in place of each secret."""
    if isinstance(node, Mapping):
        return {
            key: MASK if _is_secret(key, value) else redact_config(value)
            for key, value in node.items()
        }
    if isinstance(node, list | tuple):
        return [redact_config(item) for item in node]
    return _masked(node, _IN_VALUE) if isinstance(node, str) else node


def redact_override(line: str) -> str:
    return _masked(line, _IN_OVERRIDE)


def redact_message(text: str) -> str:
    """Text from anywhere, such as a library's error, less every secret that we know of."""
    for secret in sorted(_seen, key=len, reverse=True):
        text = _occurrence(secret).sub(MASK, text)
    return _masked(text, _IN_MESSAGE)


def secrets_in(node: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Each secret in plain data, after its dotted key. A mask counts as one."""
    if isinstance(node, Mapping):
        for name, value in node.items():
            place = f"{key}.{name}" if key else str(name)
            if _is_secret(name, value):
                yield place, str(value)
            else:
                yield from secrets_in(value, place)
    elif isinstance(node, list | tuple):
        for item in node:
            yield from secrets_in(item, key)
    elif isinstance(node, str):
        for secret in _found(node, _IN_VALUE):
            yield key, secret


def remember_config(node: Any) -> None:
    _seen.update(secret for _, secret in secrets_in(node))


def remember_override(line: str) -> None:
    _seen.update(filter(None, (secret.strip("'\"") for secret in _found(line, _IN_OVERRIDE))))


def forget() -> None:
    _seen.clear()


def holds_secret(text: str) -> bool:
    """Whether `text` quotes a secret that this command has seen."""
    return any(secret in text and _occurrence(secret).search(text) for secret in _seen)


def _occurrence(secret: str) -> re.Pattern[str]:
    """A short secret counts only as a whole word, since it may be a part of others by chance."""
    escaped = re.escape(secret)
    return re.compile(escaped if len(secret) >= _LONG else rf"(?<![^\W_]){escaped}(?![^\W_])")


def _is_secret(key: object, value: object) -> bool:
    is_given = type(value) in (str, int, float) and value != ""
    return is_given and re.fullmatch(f".*{_NAME}", str(key), re.IGNORECASE) is not None


def _found(text: str, patterns: list[re.Pattern[str]]) -> list[str]:
    return [match["secret"] for pattern in patterns for match in pattern.finditer(text)]


def _masked(text: str, patterns: list[re.Pattern[str]]) -> str:
    for pattern in patterns:
        for match in reversed(list(pattern.finditer(text))):
            start, end = match.span("secret")
            text = text[:start] + MASK + text[end:]
    return text
