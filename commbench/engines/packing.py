"""Values as bytes that can be mapped back without copying their arrays.

A packed value is: the number of frames, their sizes (all int64), then the frames, each aligned.
The first frame is a pickle, the others are its out-of-band buffers. Packed values live only as
long as a trial, so the layout needs no version.
"""

import mmap
import pickle
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_ALIGNMENT = 64
CHUNK_BYTES = 8 << 20


def _frames(value: Any) -> list[memoryview]:
    buffers: list[pickle.PickleBuffer] = []
    head = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return [memoryview(head), *(buffer.raw() for buffer in buffers)]


def _parts(value: Any) -> Iterator[memoryview]:
    frames = _frames(value)
    sizes = struct.pack(f"<{len(frames) + 1}q", len(frames), *map(len, frames))
    for part in (memoryview(sizes), *frames):
        yield part
        yield memoryview(bytes(-len(part) % _ALIGNMENT))


def packed_size(value: Any) -> int:
    return sum(map(len, _frames(value)))


def chunks(value: Any) -> Iterator[bytes]:
    """The packed value in pieces of at most `CHUNK_BYTES`, since a JVM record ends at 2 GB."""
    pending: list[memoryview] = []
    room = CHUNK_BYTES
    for part in _parts(value):
        while len(part) >= room:
            yield b"".join([*pending, part[:room]])
            part, pending, room = part[room:], [], CHUNK_BYTES
        pending.append(part)
        room -= len(part)
    yield b"".join(pending)


def unpack(packed: bytearray | mmap.mmap) -> Any:
    """The value, with arrays that are views of `packed`."""
    (count,) = struct.unpack_from("<q", packed)
    frames, position = [], 8 * (count + 1)
    for size in struct.unpack_from(f"<{count}q", packed, 8):
        position += -position % _ALIGNMENT
        frames.append(memoryview(packed)[position : position + size])
        position += size
    return pickle.loads(frames[0], buffers=frames[1:])


def write_packed(value: Any, path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(_parts(value))


def map_packed(path: Path) -> Any:
    """Map copy-on-write: read-only arrays would make Numba compile every kernel a second time."""
    with path.open("rb") as file:
        return unpack(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
