"""MLflow fails after the trials are timed. One message says why, and the next run only logs them."""

import json
import os
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests

from commbench.cli import main
from commbench.support.processes import stop_family
from commbench.tracking.client import connect

SUITE = {"datasets": "karate", "algorithms": "lpa", "repeats": 1, "louvain": False}


@pytest.fixture
def run(home, tmp_path, capfd):
    (tmp_path / "suite.yaml").write_text(json.dumps(SUITE))

    def command():
        code = main(["run", str(tmp_path / "suite.yaml"), "--json"])
        out, err = capfd.readouterr()
        assert "Traceback" not in err and "hunter2" not in out + err
        return code, json.loads(out) if out else [line for line in err.splitlines() if "commbench:" in line]

    return command


def fails_with(run, cause):
    code, (message,) = run()
    assert code == 1 and cause in message
    return message


def logs_without_timing(run, home):
    (saved,) = home.glob("runs/*/trials/*.json")
    timed = json.loads(saved.read_text())["repeats"]
    code, output = run()
    assert (code, output["trials"][0]["repeats"]) == (0, timed)
    client, experiment = connect()
    assert [each.info.status for each in client.search_runs([experiment])] == ["FINISHED"] * 2


def test_an_artifact_store_that_cannot_be_written(run, home):
    home.mkdir()
    (home / "artifacts").touch()
    assert "results are kept" in fails_with(run, "not a directory")
    (home / "artifacts").unlink()
    logs_without_timing(run, home)


def test_a_database_that_refuses_to_write(run, home):
    """The campaign in tests/faults fills a real disk under it."""
    connect()
    with closing(sqlite3.connect(home / "mlflow.db", isolation_level=None)) as database:
        database.execute(
            "CREATE TRIGGER no BEFORE INSERT ON metrics BEGIN SELECT RAISE(ABORT, 'no room'); END"
        )
        fails_with(run, "its database says: no room")
        database.execute("DROP TRIGGER no")
    logs_without_timing(run, home)


def test_a_disk_that_fills_while_the_database_is_made(run, home, tmp_path, unavailable):
    small = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if subprocess.run([*small, "true"]).returncode:
        unavailable("needs the right to make a user namespace")
    home.mkdir()
    script = """mount -t tmpfs -o size=200k small "$COMMBENCH_HOME" && ! "$@" &&
        mount -o remount,size=20m "$COMMBENCH_HOME" && "$@" """
    command = [sys.executable, "-m", "commbench", "run", tmp_path / "suite.yaml"]
    done = subprocess.run([*small, script, "sh", *command], capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert done.stderr.splitlines()[0].endswith("its database says: database or disk is full")


@pytest.fixture
def mlflow_url(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url, command = f"http://127.0.0.1:{port}", [sys.executable, "-m", "mlflow", "server", "--workers", "1"]
    command += ["--host", "127.0.0.1", "--port", str(port), "--backend-store-uri", "sqlite:///server.db"]
    quiet = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_DISABLE_TELEMETRY": "true"}
    environment = os.environ | quiet | {"MLFLOW_MODEL_CATALOG_URI": ""}
    with (
        (tmp_path / "server.log").open("w") as log,
        subprocess.Popen(
            command, cwd=tmp_path, env=environment, stdout=log, stderr=log, start_new_session=True
        ) as server,
    ):
        try:
            while server.poll() is None:
                with suppress(requests.ConnectionError):
                    requests.get(f"{url}/health", timeout=60)
                    break
                time.sleep(0.2)
            yield url
        finally:
            stop_family(server.pid, 0)


@pytest.fixture
def gate(mlflow_url):
    """A real MLflow server behind a gate, which answers 403 for the paths that hold `gate.refused`."""

    class Gate(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, content = 403, b"<html>Forbidden</html>"
            if self.server.refused not in self.path:
                kind = {"Content-Type": self.headers.get("Content-Type")}
                answer = requests.request(self.command, mlflow_url + self.path, data=body, headers=kind)
                status, content = answer.status_code, answer.content
            self.send_response(status)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = do_PUT = relay

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Gate) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_server_that_answers_403(run, home, gate, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:hunter2-old@127.0.0.1:{gate.server_port}")
    # At the start; with the run made but not yet ours; after the trials; and when asked to resume.
    for gate.refused in ("/", "log-batch", "log-inputs", "runs/get"):
        fails_with(run, f"MLflow at http://127.0.0.1:{gate.server_port} cannot be used: it answered 403")
    gate.refused = "nothing"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:hunter2-new@127.0.0.1:{gate.server_port}")
    logs_without_timing(run, home)
    files = (path for path in home.parent.rglob("*") if path.is_file())
    assert [path for path in files if b"hunter2" in path.read_bytes()] == []
