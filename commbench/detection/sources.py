"""What the files of algorithms say without being run. Airflow asks often, so nothing heavy is imported."""

import ast
import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from commbench.support import settings

_UNREADABLE = OSError, SyntaxError, ValueError, RecursionError


@dataclass(frozen=True)
class OwnModule:
    """A file or a package in `$COMMBENCH_HOME/algorithms`."""

    path: Path
    names: tuple[str, ...]
    """Those of its algorithms that are spelt out."""
    files: tuple[Path, ...]
    """With all that it imports from the folder."""
    digest: str

    @property
    def stem(self) -> str:
        return self.path.name.removesuffix(".py")


def own_modules() -> tuple[OwnModule, ...]:
    """As they are now. Those that start with an underscore are only there to be imported."""
    folder, stamps = settings.own_algorithms(), []
    for path in _python_files(folder):
        with suppress(OSError):
            status = path.stat()
            stamps.append((path, status.st_ctime_ns, status.st_size))
    return _read_modules(folder, tuple(stamps))


def declared_names(path: Path) -> list[str]:
    """The `name` of each class, without families such as `cdlib:NAME`."""
    try:
        classes = (node for node in ast.parse(_content(path)).body if isinstance(node, ast.ClassDef))
    except _UNREADABLE:  # so that asking for its algorithm gives the file's own error
        return re.findall(r"""(?m)^\s+name = ["'](.+?)["']""", _content(path).decode(errors="replace"))
    return list(filter(None, map(_declared_name, classes)))


@lru_cache(maxsize=1)
def _read_modules(folder: Path, stamps: tuple[tuple[Path, int, int], ...]) -> tuple[OwnModule, ...]:
    members: dict[Path, list[Path]] = {}
    for path, *_ in stamps:
        members.setdefault(folder / path.relative_to(folder).parts[0], []).append(path)
    found = []
    for top, own in members.items():
        if not top.name.startswith("_") and (top in own or top / "__init__.py" in own):
            files = _with_imports(top, members)
            contents = [(str(file.relative_to(folder)), _content(file)) for file in files]
            digest = hashlib.sha256(repr(contents).encode()).hexdigest()[:12]
            names = tuple(name for file in own for name in declared_names(file))
            found.append(OwnModule(top, names, files, digest))
    return tuple(found)


def _python_files(folder: Path) -> Iterator[Path]:
    with suppress(OSError):
        for entry in sorted(folder.iterdir()):
            if not entry.name.startswith("."):  # editors' locks and copies
                yield from (
                    sorted(entry.rglob("[!.]*.py")) if entry.is_dir() else [entry] * entry.match("*.py")
                )


def _with_imports(top: Path, members: dict[Path, list[Path]]) -> tuple[Path, ...]:
    reached = [top]
    for each in reached:
        stems = {stem for file in members[each] for stem in _relative_imports(file)}
        reached += [other for other in members if other.stem in stems and other not in reached]
    return tuple(file for each in reached for file in members[each])


def _relative_imports(path: Path) -> Iterator[str]:
    with suppress(*_UNREADABLE):
        for node in ast.walk(ast.parse(_content(path))):
            if isinstance(node, ast.ImportFrom) and node.level:
                yield from [node.module.partition(".")[0]] if node.module else (a.name for a in node.names)


def _content(path: Path) -> bytes:
    """Nothing, if it cannot be read: importing it then says why."""
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _declared_name(definition: ast.ClassDef) -> str | None:
    name = None
    for statement in definition.body:
        match statement:
            case ast.FunctionDef(name="member"):
                return None
            case (
                ast.Assign(targets=[ast.Name(id="name")], value=ast.Constant(value=str(value)))
                | ast.AnnAssign(target=ast.Name(id="name"), value=ast.Constant(value=str(value)))
            ):
                name = value
    return name
