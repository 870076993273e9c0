"""The lines that tasks write to their log for a person. The demo picks them out of Airflow's output."""

import re

_MARK = "commbench: "


def say(text: str) -> None:
    print(_MARK + text, flush=True)


def announce_run(run_id: str, trials: int) -> None:
    say(f"Planned {trials} trials as run {run_id}")


def news_in(line: str) -> str | None:
    return line.removeprefix(_MARK).rstrip() if line.startswith(_MARK) else None


def run_announced(news: str) -> str | None:
    match = re.fullmatch(r"Planned \d+ trials as run (\w+)", news)
    return match[1] if match else None
