"""Errors whose message is written for the user and shown without a traceback or a secret."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

HIDDEN = "***"
SECRET_NAME = re.compile(
    r"secret|passw|passphrase|pwd|token|credential|signature|authorization|headers"
    r"|(?:access|account|api|private|encryption)[._-]?key|(?<![a-z])(?:sas|sig|pass|key)$|\.sas\.",
    re.IGNORECASE,
)
SECRET_SETTING = re.compile(
    r"""((?:secret|password|passphrase|pwd|token|(?:secret|access|account|api)[._-]?key)=)"""
    r"""("[^"]*"|'[^']*'|[^\s&;,'"]+)""",
    re.IGNORECASE,
)
"""A secret inside a longer text, such as Java's `-Djavax.net.ssl.keyStorePassword=...`."""

_ADDRESS_IN_TEXT = re.compile(r"""\b[A-Za-z][\w+.-]{0,30}://[^\s"<>]*[^\s"<>'.,:;)\]]""")
_SECRET_VARIABLES = (
    "COMMBENCH_NOTIFY_URL",
    "MLFLOW_TRACKING_PASSWORD",
    "MLFLOW_TRACKING_TOKEN",
    "DATABRICKS_TOKEN",
)
_SHORTEST_SECRET = 4
_LONGEST_CAUSE = 4000
_secrets: set[str] = set()


class CommbenchError(Exception):
    """Base of every error that commbench raises on purpose."""

    exit_code = 1

    def __init__(self, *arguments: object) -> None:
        super().__init__(*(scrubbed(each) if isinstance(each, str) else each for each in arguments))


class InputError(CommbenchError, ValueError):
    """A file, name or value from the user is wrong. The message names the file, line and cause."""

    exit_code = 2


class LimitError(InputError):
    """The input is past a stated limit."""


class EngineError(CommbenchError):
    """A cluster could not be started, reached or kept."""


class ResultWarning(UserWarning):
    """A result is degenerate or unconverged."""


def unknown_name(what: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest valid one."""
    choices = sorted(valid)
    by_lowercase = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lowercase, n=1, cutoff=0.5)
    if nearest:
        hint = f"did you mean {by_lowercase[nearest[0]]!r}?"
    elif choices:
        hint = "choose from " + ", ".join(choices[:30]) + (", ..." if len(choices) > 30 else "")
    else:
        hint = "there are none to choose from"
    return InputError(f"unknown {what} {name!r}; {hint}")


@contextmanager
def interrupts_unmasked() -> Iterator[None]:
    """Keep an interrupt an interrupt, even if the clean-up that it sets off fails, as Py4J's does."""
    try:
        yield
    except Exception as error:
        earlier: BaseException | None = error
        while earlier is not None:
            if isinstance(earlier, KeyboardInterrupt):
                raise KeyboardInterrupt from None
            earlier = earlier.__context__
        raise


def cause_of(error: BaseException) -> str:
    """One line on why something failed, for a record that outlives the traceback."""
    if isinstance(error, CommbenchError):
        return storable(scrubbed(str(error))[:_LONGEST_CAUSE])
    lines = scrubbed(str(error)).strip().splitlines() or [""]
    # A failed Spark task arrives as a Java trace with the Python error somewhere inside.
    inner = [line for line in lines[1:] if re.match(r"[\w.]+(Error|Exception): ", line)]
    return storable((inner[0] if inner else f"{type(error).__name__}: {' '.join(lines[:2])}")[:1000])


def storable(text: str) -> str:
    """JSON refuses a lone surrogate and PostgreSQL a NUL, and a terminal obeys an escape."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", lambda odd: ascii(odd[0])[1:-1], text)


def keep_secret(*values: str) -> None:
    """Have `scrubbed` strike these from now on."""
    _secrets.update(values)


def scrubbed(text: str) -> str:
    """A message or log line without the secrets of its addresses, and without any that we know of."""
    known = {*_secrets, *(os.environ.get(name, "") for name in _SECRET_VARIABLES)}
    for secret in sorted(known, key=len, reverse=True):
        if len(secret) >= _SHORTEST_SECRET:
            text = text.replace(secret, HIDDEN)
    text = _ADDRESS_IN_TEXT.sub(lambda found: address_parts(found[0])[0], text)
    return SECRET_SETTING.sub(rf"\1{HIDDEN}", text)


def address_parts(address: str) -> tuple[str, str, str]:
    """What may be shown of an address, its login, and its query or fragment with the leading mark."""
    scheme, _, rest = address.partition("://")
    login, _, host = re.split(r"[/?#]", rest)[0].rpartition("@")
    if not re.fullmatch(r"(\[.*\]|[^:]*)(:\d+)?", host.split(",")[0]) and "@" in rest:
        login = rest.rpartition("@")[0]  # no port follows the colon, so a password holds a raw / ? or #
    if scheme.lower().startswith(("abfs", "wasb")) and ":" not in login:
        login = ""  # Azure's container
    rest = rest[len(login) + 1 :] if login else rest
    # In Hadoop's paths, ? is a wildcard.
    query = re.search(r"[?#].*" if scheme.lower() in ("http", "https") else r"\?[^/?]*=.*", rest, re.DOTALL)
    return f"{scheme}://{rest[: query.start()] if query else rest}", login, query[0] if query else ""
