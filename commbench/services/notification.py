"""Telling people that the nightly run found something, in the form that their chat's webhook takes."""

import html
import json
import os
import re
from bisect import bisect_right
from collections.abc import Callable
from typing import Any, NamedTuple

import requests

from commbench.errors import CommbenchError, scrubbed, unknown_name
from commbench.support.secrets import without_password

_SUPPRESS_EMBEDS = 4
_LONGEST_LINK = 1000

Message = dict[str, Any]


def _slack(text: str, link: str) -> Message:
    return {"text": html.escape(f"{text}\n{link}", quote=False), "mrkdwn": False}


def _discord(text: str, link: str) -> Message:
    inert = re.sub(r"[\\*_~`|<>#@:\[\]()-]|(?<=\d)\.(?=\s)", r"\\\g<0>", text)
    content = f"{inert}\n<{link}>" if link else inert
    return {"content": content, "allowed_mentions": {"parse": []}, "flags": _SUPPRESS_EMBEDS}


def _teams(text: str, link: str) -> Message:
    # A TextRun knows no Markdown, but does expand {{DATE(...)}}.
    lines = re.sub(r"\{(?=\{)", "{\u200b", text).splitlines()
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [
            {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]}
            for line in lines
            if line
        ],
        "actions": [{"type": "Action.OpenUrl", "title": "Open the log", "url": link}] if link else [],
    }
    attachment = {
        "contentType": "application/vnd.microsoft.card.adaptive",
        "contentUrl": None,
        "content": card,
    }
    return {"type": "message", "attachments": [attachment]}


def _utf16_units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class _Chat(NamedTuple):
    path: str
    """A pattern that finds it in a webhook's address, whichever cloud or relay is the host."""
    message: Callable[[str, str], Message]
    size: Callable[[Message], int]
    limit: int


_CHATS = {
    "discord": _Chat(
        r"/api/(v\d+/)?webhooks/\d+/[^/?]+/?(\?|$)",
        _discord,
        lambda sent: _utf16_units(sent["content"]),
        2000,
    ),
    # Teams states 28 KB and no encoding, so the larger one counts.
    "teams": _Chat(
        r"/webhookb2/|/IncomingWebhook/|/workflows/[^/]+/triggers/",
        _teams,
        lambda sent: 2 * len(json.dumps(sent)),
        28_000,
    ),
    "slack": _Chat("", _slack, lambda sent: _utf16_units(sent["text"]), 4000),
}


def post(text: str, link: str) -> None:
    """Send to COMMBENCH_NOTIFY_URL, if that is set."""
    if address := os.environ.get("COMMBENCH_NOTIFY_URL", "").strip():
        link = without_password(link) if len(link) <= _LONGEST_LINK else ""
        message = _fitted(_chat_at(address), scrubbed(text), link)
        try:
            response = requests.post(address, json=message, timeout=30)
        except (requests.RequestException, ValueError) as error:
            # Its message would put the address, which is a secret, in the task's log.
            raise CommbenchError(f"COMMBENCH_NOTIFY_URL cannot be reached: {type(error).__name__}") from None
        if not response.ok:
            raise CommbenchError(f"COMMBENCH_NOTIFY_URL answered {response.status_code}")


def _chat_at(address: str) -> _Chat:
    if name := os.environ.get("COMMBENCH_NOTIFY_FORMAT", "").strip().lower():
        if name not in _CHATS:
            raise unknown_name("COMMBENCH_NOTIFY_FORMAT", name, _CHATS)
        return _CHATS[name]
    return next(chat for chat in _CHATS.values() if re.search(chat.path, address))


def _fitted(chat: _Chat, text: str, link: str) -> Message:
    """The text is cut before it is escaped, so that no escape is cut in two."""

    def message(length: int) -> Message:
        return chat.message(text if length == len(text) else f"{text[:length]}…", link)

    if chat.size(whole := message(len(text))) <= chat.limit:
        return whole
    fitting = bisect_right(range(len(text)), chat.limit, key=lambda length: chat.size(message(length)))
    return message(max(fitting - 1, 0))
