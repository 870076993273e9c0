"""What a run is tried on: a small disk of its own, a file server, an MLflow server, and the suite."""

import multiprocessing
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import psutil
import requests
import uvicorn
import yaml

from commbench import cli
from commbench.support.processes import stop_family

GROUPS, GROUP_SIZE = 4, 15
_MARK = "COMMBENCH_FAULT_RIG"
_SLOW_IMPORTS = [
    __name__,
    "commbench.bench.whole_run",
    "commbench.report.exports",
    "commbench.report.page",
    "commbench.report.plots",
    "mlflow.store.tracking.sqlalchemy_store",
    "fastapi",
    "scipy.stats",
    "matplotlib.backends.backend_svg",
    "numba.typed",
]


def wait_for(condition, seconds):
    deadline = time.monotonic() + seconds
    while not (found := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return found


class FileServer(ThreadingHTTPServer):
    """Serves a graph and its truth. `cuts` holds, by path, the share at which the next transfers break."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Download)
        graph = nx.planted_partition_graph(GROUPS, GROUP_SIZE, 0.6, 0.03, seed=1)
        self.files = {
            "/edges.txt": "".join(f"{u} {v}\n" for u, v in graph.edges),
            "/truth.csv": "node,community\n" + "".join(f"{node},{node // GROUP_SIZE}\n" for node in graph),
        }
        self.cuts = {}
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class _Download(BaseHTTPRequestHandler):
    def do_GET(self):
        body, cuts = self.server.files[self.path].encode(), self.server.cuts.get(self.path)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: int(cuts.pop() * len(body))] if cuts else body)

    def log_message(self, *_):
        pass


def _forked(function, *arguments):
    """From a process that has done the imports, which take longer than a run or a server's start."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_SLOW_IMPORTS)
    process = context.Process(target=function, args=arguments)
    process.start()
    return process


class MlflowServer:
    def __init__(self, folder):
        self._folder, self._process = folder, None
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}"

    def start(self):
        if self._process is None:
            self._process = _forked(_serve_mlflow, self._folder, self._port)
            assert wait_for(self._answers, 180), "MLflow's server did not start"

    def stop(self):
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._process = None

    def _answers(self):
        with suppress(requests.ConnectionError):
            return requests.get(f"{self.url}/health", timeout=30).ok


def _serve_mlflow(folder, port):
    """What `mlflow server` runs in its child process."""
    os.environ |= {
        "_MLFLOW_SERVER_FILE_STORE": f"sqlite:///{folder / 'server.db'}",
        "_MLFLOW_SERVER_ARTIFACT_ROOT": "mlflow-artifacts:/",
        "_MLFLOW_SERVER_ARTIFACT_DESTINATION": str(folder / "artifacts"),
        "_MLFLOW_SERVER_SERVE_ARTIFACTS": "true",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
        "MLFLOW_ENABLE_AI_GATEWAY": "false",
        "MLFLOW_MODEL_CATALOG_URI": "",
    }
    uvicorn.run("mlflow.server.fastapi_app:app", host="127.0.0.1", port=port, log_level="error")


class Run:
    def __init__(self, folder, name, variables):
        self._process = _forked(_command_line, folder, name, variables)
        self.pid = self._process.pid

    def wait(self, seconds=0):
        """The exit code, or None."""
        self._process.join(seconds)
        return self._process.exitcode


def _command_line(folder, name, variables):
    os.chdir(folder)
    os.environ |= variables
    for descriptor, suffix in ((1, "json"), (2, "log")):
        with Path(f"{name}.{suffix}").open("w") as file:
            os.dup2(file.fileno(), descriptor)
    sys.exit(cli.main(["run", "small.yaml", "--json"]))


class Rig:
    def __init__(self, folder):
        self.folder, self.disk, self.home = folder, folder / "disk", folder / "disk" / "home"
        self.files, self.mlflow = FileServer(), MlflowServer(folder)
        self._id, self._empty_database = uuid.uuid4().hex, folder / "empty.db"
        self.last_run = None

    def reset(self, cluster, *, served):
        """An empty home, and an empty experiment: on the server, or in SQLite on the small disk."""
        from mlflow import MlflowClient

        shutil.rmtree(self.home, ignore_errors=True)
        self.home.mkdir()
        if not self._empty_database.exists():  # making one takes as long as a run
            MlflowClient(f"sqlite:///{self._empty_database}").search_experiments()
            shutil.copy(self._empty_database, self.folder / "server.db")
        shutil.copy(self._empty_database, self.home / "mlflow.db")
        if served:
            self.mlflow.start()
        self.tracking_uri = self.mlflow.url if served else f"sqlite:///{self.home / 'mlflow.db'}"
        self.experiment = uuid.uuid4().hex
        suite = {
            "datasets": {"graph": f"{self.files.url}/edges.txt", "truth": f"{self.files.url}/truth.csv"},
            "algorithms": "lpa",
            "retakes": 0,
            "louvain": False,
            "time_limit": 120,
            "experiments": [{"workers": [1, 2], "repeats": 2}, {"seeds": 1, "repeats": 2}],
        }
        if cluster != "local":
            suite["experiments"].append({"clusters": cluster, "repeats": 1})
        (self.folder / "small.yaml").write_text(yaml.safe_dump(suite))

    def start_run(self, name):
        """`commbench run`, with its output in NAME.json and NAME.log."""
        variables = {
            _MARK: self._id,
            "COMMBENCH_HOME": str(self.home),
            "COMMBENCH_OFFLINE": "",
            "MLFLOW_TRACKING_URI": self.tracking_uri,
            "MLFLOW_EXPERIMENT_NAME": self.experiment,
            "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
        }
        self.last_run = Run(self.folder, name, variables)
        return self.last_run

    def processes(self, pattern=""):
        """Those that our runs started, wherever in the tree they are now, with this in their command."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if pattern in " ".join(process.cmdline()) and process.environ().get(_MARK) == self._id:
                    found.append(process)
        return found


@contextmanager
def rig():
    """Needs a mount namespace of its own."""
    with TemporaryDirectory(prefix="faults-") as folder:
        made = Rig(Path(folder))
        made.disk.mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "faults", made.disk], check=True)
        try:
            yield made
        finally:
            made.mlflow.stop()
            if made.last_run and made.last_run.wait() is None:
                stop_family(made.last_run.pid, 5)
            for process in made.processes():
                stop_family(process.pid, 5)
            subprocess.run(["umount", "--lazy", made.disk], check=True)
