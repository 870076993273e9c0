"""What a reader is given."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Member:
    """What to take from a folder, archive, workbook or file of arrays: the named one, or the likely one."""

    name: str | None = None
    flag: str = "--member"

    @property
    def is_graph(self) -> bool:
        return self.flag == "--member"


@dataclass(frozen=True)
class Content:
    name: str
    """Where the data came from, for messages."""
    file_name: str
    """The innermost name, in lower case, which hints at the format."""
    data: bytes
    member: Member = Member()
    """What is still to be chosen within the data."""
    parts: tuple["Content", ...] = ()
    """In place of `data`: the files over which Spark or Hadoop spread one table."""

    @property
    def suffix(self) -> str:
        return self.file_name.rpartition(".")[2]
