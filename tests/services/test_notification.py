"""What a webhook on loopback receives, against the forms and limits that each chat documents."""

import html
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from commbench.errors import CommbenchError
from commbench.services.notification import post

SLACK, DISCORD = "/services/T0/B0/hunter2", "/api/webhooks/123/hunter2?wait=true"
TEAMS = "/powerautomate/automations/direct/workflows/abc/triggers/manual/paths/invoke?sig=hunter2"
LINK = "http://127.0.0.1:8080/dags/nightly/runs/a%2Bb?try_number=1&x=y"
TEXT = "<!channel> @everyone **a_b** [c](d) `e` & \\ {{DATE(2020-01-01T00:00:00Z)}}\n# 1. slower"
LONG = "<&*😀\n" * 9000


@pytest.fixture
def sent(monkeypatch):
    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(404 if "gone" in self.path else 204)
            self.end_headers()

        def log_message(self, *_):
            pass

    def send(path, text):
        monkeypatch.setenv("COMMBENCH_NOTIFY_URL", f"http://127.0.0.1:{server.server_port}{path}")
        post(text, LINK)
        return json.loads(bodies[-1])

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        send.bodies = bodies = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield send
        server.shutdown()


def units(text):
    return len(text.encode("utf-16-le")) // 2


@pytest.mark.parametrize("path", [SLACK, "/", "/api/webhooks/123/hunter2/slack"])
def test_slack_gets_text_without_mentions_or_markup(sent, path):
    message = sent(path, TEXT)
    assert html.unescape(message["text"]) == f"{TEXT}\n{LINK}"
    assert "<" not in message["text"] and message["mrkdwn"] is False
    cut = sent(path, LONG)["text"]
    assert 3900 < units(cut) <= 4000 and html.unescape(cut).endswith(f"…\n{LINK}")
    assert LONG.startswith(html.unescape(cut).partition("…")[0])


def test_discord_gets_content_that_pings_nobody(sent):
    message = sent(DISCORD, TEXT)
    text, _, link = message["content"].rpartition("\n")
    assert (re.sub(r"\\(.)", r"\1", text), link) == (TEXT, f"<{LINK}>")
    assert not set("*_`[<@#\\") & set(re.sub(r"\\.", "", text))
    assert message["allowed_mentions"] == {"parse": []}
    cut = sent(DISCORD, LONG)["content"]
    assert 1900 < units(cut) <= 2000 and cut.endswith(f"…\n<{LINK}>")


@pytest.mark.parametrize("path", [TEAMS, "/webhookb2/a@b/IncomingWebhook/hunter2/c"])
def test_teams_gets_an_adaptive_card_of_plain_text(sent, path):
    message = sent(path, TEXT)
    (attachment,) = message["attachments"]
    assert (message["type"], attachment["contentType"]) == (
        "message",
        "application/vnd.microsoft.card.adaptive",
    )
    runs = [run for block in attachment["content"]["body"] for run in block["inlines"]]
    text = "\n".join(run["text"] for run in runs if run["type"] == "TextRun")
    assert text.replace("\u200b", "") == TEXT and "{{" not in text
    assert attachment["content"]["actions"][0]["url"] == LINK
    sent(path, LONG)
    assert 10_000 < len(sent.bodies[-1]) <= 28_000


def test_a_relay_can_name_its_form(sent, monkeypatch):
    monkeypatch.setenv("COMMBENCH_NOTIFY_FORMAT", "Discord")
    assert "content" in sent("/relay", TEXT)
    monkeypatch.setenv("COMMBENCH_NOTIFY_FORMAT", "team")
    with pytest.raises(CommbenchError, match="did you mean 'teams'"):
        sent("/relay", TEXT)


def test_no_secret_is_posted_or_quoted(sent):
    assert "hunter2" not in sent("/", "cannot fetch https://me:hunter2@host/g.txt")["text"]
    with pytest.raises(CommbenchError, match=r"^COMMBENCH_NOTIFY_URL answered 404$"):
        sent("/gone/hunter2", TEXT)
