"""From a file's bytes to the UTF-8 that every text reader takes."""

import re
from contextlib import suppress

from commbench.formats.archives import is_web_page
from commbench.formats.content import Content
from commbench.support.text import mistake, to_utf8


def decoded(content: Content, encoding: str | None, *, prefer_utf8: bool = False) -> tuple[bytes, str]:
    """A file as UTF-8, and the encoding that it had. A web page is refused."""
    declared = re.match(rb"""<\?xml[^>]{0,50}encoding=["']((?!utf)[\w-]{1,30})""", content.data, re.I)
    if declared and not encoding:
        encoding, prefer_utf8 = declared[1].decode(), True  # editors save anew and leave the declaration
    if encoding and prefer_utf8 and b"\0" not in content.data[:4096]:
        with suppress(UnicodeDecodeError):
            content.data.decode()
            encoding = "utf-8"
    data, encoding = to_utf8(content.data, content.name, encoding)
    if is_web_page(data):
        raise mistake(
            content.name, 1, "this is an HTML page, perhaps an error page saved in place of a download"
        )
    return data, encoding
