"""Telling people that the nightly run found something."""

import os

import requests

from commbench.errors import CommbenchError

_LONGEST_TEXT = 3500


def post(text: str, link: str) -> None:
    """Send `{"text": ...}`, as chat webhooks take it, to COMMBENCH_NOTIFY_URL if that is set."""
    if address := os.environ.get("COMMBENCH_NOTIFY_URL"):
        try:
            response = requests.post(address, json={"text": f"{text[:_LONGEST_TEXT]}\n{link}"}, timeout=30)
        except requests.RequestException as error:
            # Its message would put the address, which is a secret, in the task's log.
            raise CommbenchError(f"COMMBENCH_NOTIFY_URL cannot be reached: {type(error).__name__}") from None
        if not response.ok:
            raise CommbenchError(f"COMMBENCH_NOTIFY_URL answered {response.status_code}")
