"""Secrets in every address and in `conf`, and a search for them in all that a run leaves."""

import base64
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from commbench import errors
from commbench.bench.planning.planner import make_plan
from commbench.cli import main

SECRET = "hunter2"
FILES = {
    f"/g.txt?id=1&token={SECRET}-a": "1 2\n2 3\n3 1\n3 4\n4 5\n",
    f"/g.txt?id=2&token={SECRET}-a": "1 2\n2 3\n3 1\n3 4\n",
    f"/truth.csv?sig={SECRET}-b": "node,community\n1,a\n2,a\n3,a\n4,b\n5,b\n",
    f"/broken.txt?{SECRET}-c": "<!DOCTYPE html><html>Log in</html>",
}


@pytest.fixture
def address(monkeypatch):
    """Of a server that gives its files only for the right password and query."""

    class Files(BaseHTTPRequestHandler):
        def do_GET(self):
            login = base64.b64decode(self.headers.get("Authorization", " ").split(" ")[1])
            body = FILES.get(self.path, "") if login == f"me:{SECRET}-p".encode() else ""
            self.send_response(200 if body else 404)
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Files) as server:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("COMMBENCH_OFFLINE")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://me:{SECRET}-p@127.0.0.1:{server.server_port}"
        server.shutdown()


def files_with_a_secret(home):
    files = [path for path in home.rglob("*") if path.is_file()]
    assert {".db", ".html", ".svg", ".csv", ".parquet", ".log"} <= {path.suffix for path in files}
    assert not any(SECRET in pd.read_parquet(path).to_csv() for path in files if path.suffix == ".parquet")
    found = [path for path in files if SECRET.encode() in path.read_bytes() + bytes(path)]
    assert [path for path in found if path.stat().st_mode & 0o077] == []
    return sorted(path.name for path in found)


@pytest.mark.spark
def test_only_the_private_plan_of_a_run_holds_them(address, home, tmp_path, capfd, java):
    one, other, truth, broken = (address + path for path in FILES)
    # Spark's launcher refuses -Xmx here, and quotes the whole value.
    conf = {"spark.hadoop.fs.s3a.secret.key": f"{SECRET}-k"}
    conf["spark.driver.extraJavaOptions"] = f"-Xmx1g -Djavax.net.ssl.keyStorePassword={SECRET}-j"
    suite = {
        "datasets": [
            {"graph": one, "truth": truth, "with": {"theirs": truth}},
            other,
            broken,
            f"{address}/x",
        ],
        "algorithms": "lpa",
        "clusters": [{"name": "local", "conf": conf}, {"name": "spark-local", "conf": conf}],
        "repeats": 1,
        "louvain": False,
    }
    (tmp_path / "suite.yaml").write_text(json.dumps(suite))
    for flags, code in ((["--dry-run"], 0), (["--dry-run", "--json"], 0), (["--json"], 1)):
        assert main(["run", str(tmp_path / "suite.yaml"), *flags]) == code
    assert main(["report"]) == main(["list", "runs"]) == 0
    assert SECRET not in "".join(capfd.readouterr())
    assert files_with_a_secret(home) == ["plan.json"]
    (folder,) = (home / "runs").iterdir()
    assert "keyStorePassword=***" in (folder / "logs" / "session-1.log").read_text()
    datasets = json.loads((folder / "results.json").read_text())["datasets"]
    assert {name: each["edges"] for name, each in datasets.items()} == {"g.txt": 5, "g.txt #2": 4}
    assert datasets["g.txt"]["query_id"] != datasets["g.txt #2"]["query_id"]


def test_single_commands_print_none(address, home, capfd, monkeypatch):
    one, _, truth, broken = (address + path for path in FILES)
    for command, code in (
        (["info", one, "--truth", truth], 0),
        (["detect", one, "--truth", truth, "--algorithm", "lpa"], 0),
        (["score", one, truth], 0),
        (["info", broken], 2),
        (["info", one, "--truth", broken], 2),
        (["info", one.replace("http", "ftp")], 2),
        (["info", f"s3a://id:{SECRET}@bucket/edges"], 2),
    ):
        monkeypatch.setattr(errors, "_secrets", set())  # as in a new process
        assert main(command) == main([*command, "--json"]) == code, command
    with pytest.raises(SystemExit):
        main(["info", "karate", one])
    monkeypatch.setenv("COMMBENCH_OFFLINE", "1")
    monkeypatch.setenv("COMMBENCH_MIRROR", f"{address}/mirror?key={SECRET}-m")
    assert main(["info", "football"]) == 2
    assert SECRET not in "".join(capfd.readouterr())


def test_a_new_password_is_the_same_trial_and_a_hidden_setting_still_counts():
    def trials(password, *keys):
        clusters = {"name": "spark-local", "conf": [{"fs.s3a.secret.key": key} for key in keys]}
        graph = f"http://me:{password}@127.0.0.1/g.txt"
        return make_plan({"datasets": graph, "algorithms": "lpa", "clusters": clusters}).trials

    assert trials("old-password", "old-key")[0].id == trials("new-password", "new-key")[0].id
    assert len(trials("old-password", "old-key", "new-key")) == 2
