"""Errors whose message is written for the user and shown without a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class CommbenchError(Exception):
    """Base of every error that commbench raises on purpose."""

    exit_code = 1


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
        return str(error)
    lines = str(error).strip().splitlines() or [""]
    # A failed Spark task arrives as a Java trace with the Python error somewhere inside.
    inner = [line for line in lines[1:] if re.match(r"[\w.]+(Error|Exception): ", line)]
    return (inner[0] if inner else f"{type(error).__name__}: {' '.join(lines[:2])}")[:1000]
