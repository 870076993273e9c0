import gzip
import hashlib
import io
import json
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from commbench.errors import InputError
from commbench.loading import fetching, loader

EDGES = b"1 2\n2 3\n3 1\n"
PACKED = gzip.compress(EDGES)


class Publisher(BaseHTTPRequestHandler):
    """Gives the server's `answers` in turn and then repeats the last: (status, body, bytes withheld)."""

    def do_GET(self):
        self.server.asked.append(self.path)
        status, body, withheld = self.server.answers[
            min(len(self.server.asked), len(self.server.answers)) - 1
        ]
        self.send_response(403 if "python" in self.headers["User-Agent"].lower() else status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) - withheld])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(home, monkeypatch):
    monkeypatch.delenv("COMMBENCH_OFFLINE")
    monkeypatch.delenv("COMMBENCH_MIRROR")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetching, "RETRY_PAUSES", (0, 0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as running:
        running.asked, running.answers = [], [(200, PACKED, 0)]
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def publish(server, home):
    """Put the served triangle in the user's catalog as `mine`."""

    def add(**pins):
        file = {"url": f"{server.url}/g.txt.gz", "unpacked": "g.txt", **pins}
        (home / "datasets").mkdir(parents=True)
        catalog = {"graphs": {"mine": {"nodes": 3, "edges": 3, "graph": file}}}
        (home / "datasets" / "mine.yaml").write_text(json.dumps(catalog))

    return add


def downloads(home):
    return [path.name for path in (home / "downloads").glob("*/*")]


def test_a_download_retries_shows_progress_and_is_cached(server, home, capsys):
    server.answers = [(503, b"", 0), (200, PACKED, 5), (200, PACKED, 0)]
    assert [loader.load(f"{server.url}/g.txt.gz").edges for _ in range(2)] == [3, 3]
    assert (len(server.asked), downloads(home)) == (3, ["g.txt.gz"])
    printed = capsys.readouterr()
    assert printed.out == "" and "fetching g.txt.gz" in printed.err


@pytest.mark.parametrize(
    ("answer", "pins", "message", "requests"),
    [
        ((404, b"", 0), {}, "404", 1),
        ((200, PACKED, 5), {}, "broke off", 4),
        ((200, b"<!DOCTYPE html><html>Sign in</html>", 0), {}, "HTML page", 1),
        ((200, PACKED, 0), {"sha256": "a" * 64}, "wrong checksum", 1),
        ((200, PACKED, 0), {"unpacked_sha256": "a" * 64}, "wrong checksum", 1),
        ((200, PACKED[:-5], 0), {}, "truncated", 1),
        ((200, EDGES[:8], 0), {}, "read 2 edges, and the catalog has 3", 1),
    ],
)
def test_a_bad_download_leaves_nothing(server, publish, home, answer, pins, message, requests):
    server.answers = [answer]
    publish(**pins)
    with pytest.raises(InputError, match=message):
        loader.load("mine")
    assert (len(server.asked), downloads(home), (home / "graphs").exists()) == (requests, [], False)


def test_a_mirror_url_comes_first_and_may_hold_the_unpacked_file(server, publish, monkeypatch):
    server.answers = [(404, b"", 0), (200, EDGES, 0)]
    publish(sha256=hashlib.sha256(PACKED).hexdigest(), unpacked_sha256=hashlib.sha256(EDGES).hexdigest())
    monkeypatch.setenv("COMMBENCH_MIRROR", f"{server.url}/mirror/")
    monkeypatch.setenv("COMMBENCH_OFFLINE", "1")
    assert loader.load("mine").edges == 3
    assert server.asked == ["/mirror/g.txt.gz", "/mirror/g.txt"]


def test_the_publisher_stands_in_for_a_damaged_mirror(server, publish, tmp_path, monkeypatch):
    publish(unpacked_sha256=hashlib.sha256(EDGES).hexdigest())
    (tmp_path / "g.txt").write_bytes(EDGES[:8])
    monkeypatch.setenv("COMMBENCH_MIRROR", str(tmp_path))
    assert loader.load("mine").edges == 3
    assert (tmp_path / "g.txt").exists()


@pytest.mark.parametrize(
    "publisher",
    [(403, b"", 0), (200, b"<html>Moved</html>", 0), (200, EDGES[:8], 0), (200, b"1 2 5 7\n2 3 6 2\n", 0)],
    ids=["refuses", "a web page", "other counts", "other columns"],
)
def test_the_copy_stands_in_for_the_publisher(server, publish, home, publisher):
    server.answers = [publisher, (200, EDGES, 0)]
    publish(copies=[{"url": f"{server.url}/copy.txt", "sha256": hashlib.sha256(EDGES).hexdigest()}])
    assert (loader.load("mine").edges, len(loader.edges_in_order("mine")[0])) == (3, 3)
    assert (server.asked, downloads(home)) == (["/g.txt.gz", "/copy.txt"], ["copy.txt"])


def test_the_checksum_of_a_copy_is_asked_of_that_copy_alone(server, publish, home):
    publish(copies=[{"url": f"{server.url}/copy.txt", "sha256": "a" * 64}])
    server.answers = [(404, b"", 0), (200, EDGES, 0), (200, PACKED, 0)]
    with pytest.raises(InputError, match=r"g\.txt\.gz: .*404.*copy\.txt: wrong checksum"):
        loader.load("mine")
    assert (loader.load("mine").edges, server.asked[2:]) == (3, ["/g.txt.gz"])


def test_each_address_names_its_own_member(server, publish):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as zipped:
        zipped.writestr("data/a.txt", "7 8\n")
        zipped.writestr("data/b.txt", EDGES)
    server.answers = [(404, b"", 0), (200, archive.getvalue(), 0)]
    pins = {"member": "b.txt", "unpacked_sha256": hashlib.sha256(EDGES).hexdigest()}
    publish(copies=[{"url": f"{server.url}/all.zip", **pins}])
    assert loader.load("mine").edges == 3


def test_offline_asks_no_publisher(server, publish, monkeypatch):
    publish()
    monkeypatch.setenv("COMMBENCH_OFFLINE", "1")
    loader.check_source("mine")
    with pytest.raises(InputError, match="COMMBENCH_OFFLINE"):
        loader.load("mine")
    assert server.asked == []


def test_messages_hide_passwords_and_tokens(server):
    server.answers = [(404, b"", 0)]
    with pytest.raises(InputError, match="404") as raised:
        loader.load(server.url.replace("//", "//me:secret@") + "/g.txt?token=secret")
    assert "secret" not in str(raised.value)


def test_two_processes_share_one_download(server, publish, home, tmp_path):
    publish()
    command = [sys.executable, "-c", "from commbench.loading import loader; print(loader.load('mine').edges)"]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, cwd=tmp_path) for _ in range(2)]
    assert [process.communicate(timeout=300)[0] for process in processes] == [b"3\n"] * 2
    assert len(server.asked) == len(list((home / "graphs").glob("*.graph"))) == 1


def test_a_damaged_download_is_fetched_again_or_named(server, home, edges_of):
    server.answers = [(200, EDGES, 0), (200, EDGES, 0), (404, b"", 0)]
    expected = edges_of(loader.load(url := f"{server.url}/g.txt"))
    (cached,) = (home / "downloads").glob("*/*")
    cached.write_bytes(EDGES.replace(b"3 1", b"7 1"))
    assert edges_of(loader.load(url)) == expected
    cached.write_bytes(EDGES.replace(b"3 1", b"7 1"))
    with pytest.raises(InputError, match=f"{cached}: this cached copy is damaged; .*404"):
        loader.load(url)


def test_a_mirror_keeps_its_query(server, publish, monkeypatch):
    publish()
    monkeypatch.setenv("COMMBENCH_MIRROR", f"{server.url}/mirror/?token=a/b")
    assert loader.load("mine").edges == 3
    assert server.asked == ["/mirror/g.txt.gz?token=a/b"]


def test_a_download_goes_through_the_proxy(server, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY", raising=False)
    monkeypatch.setenv("http_proxy", server.url)
    assert loader.load(f"{server.url}/g.txt.gz").edges == 3
    assert server.asked == [f"{server.url}/g.txt.gz"]  # only a proxy is told the whole address
