"""Keeping passwords and licence keys out of files, stores and messages.

A secret is the password or the token in a URL, or the value of a key that is named like one, such
as `WLSSecret`, in a config or in a connection string. A config holds them only in memory. Whatever
leaves the process is redacted here.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import quote, unquote, unquote_plus

MASK = "***"
_LONG = 8  # characters

_NAME = r"\w*(?:password|passwd|pwd|secret|token|access_?id|(?:api|access|secret|private)_?key)"
_QUOTED = r"'(?:\\.|[^'])*'|\"(?:\\.|[^\"])*\""

# In http://host:5000/a@b, what looks like a password is a port and a path.
_PORT = r":(?:80|443|\d{4,5})/"
_HOST = r"(?:localhost|[\w-]+\.[\w.-]+)"
_ADDRESS = rf"https?://(?:{_HOST}(?:/|{_PORT})|[\w-]+{_PORT}[^@\s]*@[\w-]*(?![^\s'\"]))"
_BEFORE_PASSWORD = rf"(?<![\w+])(?!{_ADDRESS})[\w+]*://[^/:\s{{]*:"
_URL_TOKEN = (
    rf"(?!{_ADDRESS})https?://(?P<secret>[^/:@\s][^:@\s]*)(?::|:x-oauth-basic)?@(?![^/\s]*@)"
)

# A key in a query or in a connection string, which may itself be escaped within a URL
_KEY = rf"(?:^|[?&;=\s'\"]|%3B|%26|%3F|%20)\+*(?:{_NAME}|sig|[\w-]*signature|account_?key)"
_PLAIN = rf"{_KEY}(?: += *|=)(?P<secret>{_QUOTED}|\{{(?:\}}\}}|[^}}])*\}}|[^&;'\"\s]+)"
_ESCAPED = rf"{_KEY}%3D(?P<secret>%7B(?:%7D%7D|[^&\s])*?%7D(?!%7D)|(?:(?!%3B)[^&;'\"\s])+)"


def _patterns(*sources: str) -> list[re.Pattern[str]]:
    return [re.compile(source, re.IGNORECASE) for source in sources]


_IN_URL = _patterns(_URL_TOKEN, rf"{_BEFORE_PASSWORD}(?P<secret>.+)@")
_IN_VALUE = [*_IN_URL, *_patterns(_PLAIN, _ESCAPED)]
_IN_MESSAGE = _patterns(_URL_TOKEN, rf"{_BEFORE_PASSWORD}(?P<secret>\S+)@", _PLAIN, _ESCAPED)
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
    _remember(secret for _, secret in secrets_in(node))


def remember_override(line: str) -> None:
    _remember(secret.strip("'\"") for secret in _found(line, _IN_OVERRIDE))


def with_escaped_secrets(url: str) -> str:
    """A URL whose password or token cannot be taken for its host, and then be quoted in part."""
    for secret in _found(url, _IN_URL):
        url = url.replace(secret, quote(secret, safe="%:*"), 1)
    return url


def forget() -> None:
    _seen.clear()


def holds_secret(text: str) -> bool:
    """Whether `text` quotes a secret that this command has seen."""
    return any(secret in text and _occurrence(secret).search(text) for secret in _seen)


def _remember(secrets: Iterable[str]) -> None:
    """A library may quote a secret with its escapes or without."""
    for secret in secrets:
        forms = secret, unquote(secret), unquote_plus(secret), quote(secret, safe="%")
        _seen.update(form for form in forms if form.strip())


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
