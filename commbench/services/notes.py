"""The note of a DAG run: Markdown, of which Airflow shows the first line under the run's header."""

import re
from collections.abc import Iterable, Mapping

_LONGEST = 1000  # Airflow's column
_OPENING = "**commbench:** "
_ABOVE_THE_USERS = "\n\n---\n\n"
_CUT = " …"
_SHORTEST = 200


def note_of(links: Mapping[str, str], headline: str, lines: Iterable[str] = ()) -> str:
    first = " · ".join([*(f"[{title}]({address})" for title, address in links.items()), _escaped(headline)])
    return "\n\n".join([_OPENING + first, *map(_escaped, lines)])


def merged(ours: str, existing: str | None) -> str:
    """Ours in place of any that an earlier try left, above what a person wrote. Theirs is never cut."""
    theirs = existing or ""
    if theirs.startswith(_OPENING):
        theirs = theirs.partition(_ABOVE_THE_USERS)[2]
    below = _ABOVE_THE_USERS + theirs if theirs else ""
    room = _LONGEST - len(below)
    if len(ours) <= room:
        return ours + below
    if room < _SHORTEST:
        return theirs
    kept = ours[: room - len(_CUT)]
    return (kept.rpartition("\n\n")[0] or kept.rpartition(" ")[0]) + _CUT + below


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&|~]|^[-+#=]", r"\\\g<0>", " ".join(text.split()))
