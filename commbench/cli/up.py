"""`up`."""

import signal
import sys
from argparse import Namespace
from contextlib import ExitStack, suppress

from commbench.cli.output import Output
from commbench.services.stack import running_stack


def up_command(args: Namespace) -> Output:
    started = ExitStack()
    stack = started.enter_context(running_stack(args.airflow_port, args.mlflow_port, _say))

    def serve() -> None:
        for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(stop, signal.default_int_handler)
        with started:
            with suppress(KeyboardInterrupt):
                stack.watch()
            _say("Stopping")

    data = {
        "airflow": stack.airflow_url,
        "mlflow": stack.mlflow_url,
        "user": stack.user,
        "password": stack.password,
        "logs": str(stack.logs),
    }
    shown = dict(zip(("Airflow", "MLflow", "user", "password", "logs"), data.values(), strict=True))
    return Output(data, ["", shown, "", "Press Ctrl-C to stop."], afterwards=serve)


def _say(text: str) -> None:
    with suppress(OSError):  # the terminal may have been closed
        print(text, file=sys.stderr, flush=True)
