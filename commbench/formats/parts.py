"""One table in several part files, as Spark and Hadoop write it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath

from commbench.errors import InputError
from commbench.formats.content import Content

_PART = re.compile(r"part[-.](?:[mr]-)?\d+(?:[-._].*)?")
_NOT_WHOLE = {
    r"(^|/)_temporary(/|$)": "the job that writes it has not finished",
    r"(^|/)_delta_log(/|$)": "a Delta table keeps deleted rows in its files; write it out as Parquet",
    r"(^|/)\w+=[^/]*/(part|$)": "its files lack a column; write it without partitionBy",
}


def parts_among(names: Sequence[str], where: str) -> list[str]:
    """The part files of a folder or archive, in order. A folder's name ends with a slash."""
    parts = sorted(name for name in names if _PART.fullmatch(name.rpartition("/")[2]))
    if parts or any(name.endswith("_SUCCESS") or "_temporary" in name for name in names):
        for pattern, cause in _NOT_WHOLE.items():
            if any(re.search(pattern, name) for name in names):
                raise InputError(f"{where}: {cause}")
    if len(folders := {str(PurePosixPath(name).parent) for name in parts}) > 1:
        raise InputError(
            f"{where}: holds several tables ({', '.join(sorted(folders)[:10])}); unpack it first"
        )
    return parts


def joined(texts: Sequence[bytes]) -> bytes:
    """The parts as one text, line for line. A header that each repeats is blanked in all but the first."""
    if len(texts) == 1:
        return texts[0]
    firsts = {text[: text.find(b"\n") + 1] for text in texts}
    header = firsts.pop() if len(firsts) == 1 else b""
    cut = len(header) - 1 if re.search(rb"[A-Za-z]", header) else 0
    return b"".join(
        text[cut * (number > 0) :] + b"\n" * (not text.endswith(b"\n")) for number, text in enumerate(texts)
    )


@contextmanager
def placing_mistakes(content: Content) -> Iterator[None]:
    """Turn a line of the joined text into a part and its own line."""
    try:
        yield
    except InputError as error:
        place = re.match(rf"{re.escape(content.name)}, line (\d+)(.*)", str(error), re.S)
        line = int(place[1]) if place else 0
        for part in content.parts if place else ():
            lines = part.data.count(b"\n") + (not part.data.endswith(b"\n"))
            if place and line <= lines:
                raise type(error)(f"{part.name}, line {line}{place[2]}") from None
            line -= lines
        raise
