"""`python -m commbench.demo [SUITE]`: run the DAG `benchmark` once, with no server and no network."""

import argparse
import json
import signal
import sys
import time
from collections.abc import Iterator

from filelock import FileLock

from commbench.cli.runs import run_output
from commbench.engines.java import find_java
from commbench.errors import CommbenchError, EngineError
from commbench.results.records import read_run
from commbench.results.run_folder import RunFolder
from commbench.services.airflow_home import AirflowHome, module_command
from commbench.services.form import Form
from commbench.services.news import news_in, run_announced
from commbench.services.service import Service
from commbench.support import settings


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m commbench.demo", description=__doc__)
    parser.add_argument("suite", nargs="?", default="demo", metavar="SUITE", help="a name or a path")
    suite = parser.parse_args().suite
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        folder = _run_dag(_checked_form(suite))
        record = read_run(folder.path)
    except CommbenchError as error:
        _say(f"commbench: {error}")
        return error.exit_code
    except KeyboardInterrupt:
        _say("commbench: interrupted")
        return 130
    _say("")
    run_output(record, folder.path / "report" / "report.html").show()
    return 1 if record.failed else 0


def _checked_form(suite: str) -> Form:
    """Find mistakes and a missing Java before Airflow is set up."""
    form = Form(suite=suite)
    if any(session.profile.needs_java for session in form.plan().sessions):
        try:
            find_java()
        except EngineError as error:
            _say(f"{error}. Running on `local` only.")
            form = Form(suite=suite, local_only=True)
            form.plan()
    return form


def _run_dag(form: Form) -> RunFolder:
    # Apart from the Airflow of `commbench up`, whose scheduler would run these tasks a second time.
    home = AirflowHome(settings.home() / "airflow-demo")
    home.create()
    environment, logs = home.environment(), settings.home() / "logs"
    with FileLock(home.path / "demo.lock"):
        _say("Setting up Airflow")
        with Service("demo-migrate", module_command("airflow", "db", "migrate"), environment, logs) as setup:
            setup.finish()
        _say(f"Running the DAG `benchmark` on the suite {form.suite}")
        conf = json.dumps(form.model_dump(exclude_defaults=True))
        command = module_command("airflow", "dags", "test", "benchmark", "--conf", conf)
        dag_run, run_id = Service("demo", command, environment, logs), None
        try:
            for news in filter(None, map(news_in, _lines_of(dag_run))):
                _say(news)
                run_id = run_announced(news) or run_id
        finally:
            dag_run.kill()  # a gentler signal would only make Airflow retry; the step's guardian cleans up
    if run_id is None or RunFolder.of(run_id).state() not in ("finished", "failed"):
        raise dag_run.failure()
    return RunFolder.of(run_id)


def _lines_of(service: Service) -> Iterator[str]:
    """Its output as it comes, until it ends."""
    with service.log.open(errors="replace") as log:
        unfinished, running = "", True
        while running:
            time.sleep(0.5)
            running = service.running
            *lines, unfinished = (unfinished + log.read()).split("\n")
            yield from lines


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main())
