"""The command line."""

import json
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from importlib import import_module

from commbench.errors import CommbenchError, interrupts_unmasked, scrubbed


def main(argv: Sequence[str] | None = None) -> int:
    from commbench.cli.arguments import build_parser

    sys.excepthook = _print_scrubbed_traceback
    args = build_parser().parse_args(argv)
    module, function = args.handler.split(":")
    try:
        with _terminate_as_interrupt(), interrupts_unmasked(), _stdout_kept_clean():
            output = getattr(import_module(f"commbench.cli.{module}"), function)(args)
        if args.json:
            print(json.dumps(output.data))
        else:
            output.show()
        sys.stdout.flush()
        output.afterwards()
        return int(output.exit_code)
    except CommbenchError as error:
        return _fail(str(error), error.exit_code)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains again while it exits
        return 141
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except MemoryError:
        return _fail("out of memory", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)


def _print_scrubbed_traceback(_: object, error: BaseException, __: object) -> None:
    from traceback import format_exception

    sys.stderr.write(scrubbed("".join(format_exception(error))))


def _fail(message: str, exit_code: int) -> int:
    print(f"commbench: {scrubbed(message)}", file=sys.stderr)
    return exit_code


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _stdout_kept_clean() -> Iterator[None]:
    """Send to standard error whatever libraries, C code or a JVM print while a command works."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(original, 1)
        os.close(original)
