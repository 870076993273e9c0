"""Getting a published file: from the cache, the mirror or the publisher, verified and whole."""

import hashlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from commbench.errors import InputError, LimitError
from commbench.formats.archives import is_web_page, max_file_bytes, unpack
from commbench.formats.content import Member
from commbench.loading.catalog import Download
from commbench.support import settings
from commbench.support.atomic import replacing, write_text, writing
from commbench.support.checksums import file_checksum
from commbench.support.secrets import public

RETRY_PAUSES = (0.5, 2.0, 5.0)
TIMEOUT_SECONDS = 30
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}


class Unavailable(InputError):
    """No address gave the file."""


class _Interrupted(InputError):
    """A failure that may pass."""


def is_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def file_name(url: str) -> str:
    try:
        name = Path(unquote(urlsplit(public(url)).path).replace("\0", "")).name
    except ValueError as error:
        raise InputError(f"{public(url)}: not an address: {error}") from None
    return name[-60:] if name.strip(".") else "download"


def fetch(file: Download, *, mirrored: bool = True) -> tuple[Path, Download]:
    """A verified copy of `file`, and the address that it stands for. A second process waits for the first."""
    from filelock import FileLock

    folder = _cache_folder(file)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            return _first_good_copy(file, mirrored)


def forget(file: Download) -> None:
    """Drop a cached download that turned out to be unreadable, so that the next try fetches it anew."""
    for address in file.addresses:
        for name in _names(address):
            (cached := _cache_folder(address) / name).unlink(missing_ok=True)
            _checksum_path(cached).unlink(missing_ok=True)


def _cache_folder(file: Download) -> Path:
    return settings.home() / "downloads" / hashlib.sha256(file.url.encode()).hexdigest()[:16]


def _names(file: Download) -> list[str]:
    return [file_name(file.url), *([Path(file.unpacked).name] if file.unpacked else [])]


def _places(file: Download, mirror: str | None) -> Iterator[tuple[Download, str, Path | str]]:
    """Each place to try, with its address and the name that the file has there: cache, mirror, network."""
    asked = set()
    for base, address in [(_cache_folder(each), each) for each in file.addresses] + [
        (mirror, each) for each in file.addresses if mirror
    ]:
        for name in _names(address):
            if (base, name) in asked:
                continue
            asked.add((base, name))
            if is_url(str(base)):
                yield address, name, _within(str(base), name)
            elif (path := Path(str(base).removeprefix("file://")).expanduser() / name).is_file():
                yield address, name, path
    for address in () if settings.offline() else file.addresses:
        yield address, file_name(address.url), address.url


def _within(mirror: str, name: str) -> str:
    folder, mark, query = mirror.partition("?")
    return f"{folder.rstrip('/')}/{quote(name)}{mark}{query}"


def _first_good_copy(file: Download, mirrored: bool) -> tuple[Path, Download]:
    mirror, failures = settings.mirror() if mirrored else None, []
    for address, name, place in _places(file, mirror):
        try:
            if isinstance(place, Path):
                _check_cached(place, address)
                _verify(place, name, address)
                return place, address
            _download(place, target := _cache_folder(address) / name, address)
            return target, address
        except InputError as error:
            failures.append(f"{place if isinstance(place, Path) else public(place)}: {error}")
    if mirror and not is_url(mirror) and not any(mirror in failure for failure in failures):
        failures.append(f"the mirror {public(mirror)} does not have it")
    if settings.offline():
        failures.append(f"COMMBENCH_OFFLINE forbids asking {public(file.url)}")
    elif mirrored:
        failures.append("you can put the file in a folder and name that in COMMBENCH_MIRROR")
    raise Unavailable(f"cannot fetch {file_name(file.url)}: {'; '.join(failures)}")


def _checksum_path(cached: Path) -> Path:
    return cached.parent.with_suffix(f".{cached.name}.crc")


def _check_cached(path: Path, file: Download) -> None:
    """Most files have no published checksum, so ours is kept. The first release kept none."""
    kept = _checksum_path(path) if path.parent == _cache_folder(file) else None
    if kept and kept.exists() and kept.read_bytes() != file_checksum(path).encode():
        raise InputError("this cached copy is damaged")


def _verify(path: Path, name: str, file: Download) -> None:
    with path.open("rb") as content:
        if is_web_page(content.read(1024)):
            raise InputError("an HTML page came in place of the file")
        content.seek(0)
        if file.sha256 and name == file_name(file.url):
            _compare(hashlib.file_digest(content, "sha256").hexdigest(), file.sha256)
    if file.unpacked_sha256:
        _compare(hashlib.sha256(unpack(path, Member(file.member)).data).hexdigest(), file.unpacked_sha256)


def _compare(found: str, expected: str) -> None:
    if found != expected:
        raise InputError(f"wrong checksum: its sha256 is {found}, and the catalog has {expected}")


def _download(url: str, target: Path, file: Download) -> None:
    for pause in (*RETRY_PAUSES, None):
        try:
            with replacing(target) as scratch:
                _transfer(url, scratch, target.name)
                _verify(scratch, target.name, file)
                write_text(_checksum_path(target), file_checksum(scratch))
            return
        except _Interrupted as error:
            if pause is None:
                raise InputError(f"{error} ({len(RETRY_PAUSES) + 1} tries)") from None
            print(f"{public(url)}: {error}; trying again", file=sys.stderr)
            time.sleep(pause)


def _transfer(url: str, scratch: Path, name: str) -> None:
    import requests
    from rich.console import Console
    from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TransferSpeedColumn
    from urllib3.exceptions import HTTPError

    # Some publishers refuse Python's own User-Agent.
    headers = {"User-Agent": "Mozilla/5.0 (compatible; commbench)", "Accept-Encoding": "identity"}
    columns = TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn()
    limit = max_file_bytes()
    try:
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
            if response.status_code != 200:
                kind = _Interrupted if response.status_code in _WORTH_RETRYING else InputError
                raise kind(f"the server answered {response.status_code} {response.reason}")
            length = response.headers.get("Content-Length", "")
            total = int(length) if length.isdecimal() else None
            progress = Progress(*columns, TransferSpeedColumn(), console=Console(stderr=True))
            with progress, scratch.open("wb") as written:
                task = progress.add_task(f"fetching {name}", total=total)
                # Undecoded, so that a .gz served with Content-Encoding keeps its checksum.
                for chunk in response.raw.stream(1 << 16, decode_content=False):
                    progress.advance(task, written.write(chunk))
                    if max(written.tell(), total or 0) > limit:
                        raise LimitError(f"larger than the limit of {limit:,} bytes")
    except requests.exceptions.SSLError:
        raise InputError("its TLS certificate could not be verified") from None
    except (requests.ConnectionError, requests.Timeout):
        raise _Interrupted("no connection, or no answer in time") from None
    except HTTPError:
        raise _Interrupted("the transfer broke off") from None
    except requests.RequestException as error:
        raise InputError(f"the request failed ({type(error).__name__})") from None
