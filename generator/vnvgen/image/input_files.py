"""Opens what a user gives as an image: a file, a block device or a stream."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from ..diagnostics import Diagnostic, Location, UserError
from ..stored_format import MAGIC, SEALED_LABEL_SIZE
from .dump import READ_SIZE, Dump
from .findings import Unreadable
from .label import claimed_size

_LONGEST_UNLABELLED_STREAM = 64 << 20
_LARGEST_TEXT = 256 << 20


def is_labelled(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def check_is_text(path: Path) -> None:
    """Schemas and values are read whole, so an image in the place of one is refused first."""
    if path.is_file() and path.stat().st_size > _LARGEST_TEXT:
        message = f"a schema or a file of values has at most {_LARGEST_TEXT >> 20} MiB"
    elif path.is_block_device() or (path.is_char_device() and _gives_binary(path)):
        message = "this is a device, and not a schema or a file of values"
    else:
        return
    raise UserError(Diagnostic(message, Location(str(path)), "check the order of the arguments"))


def _gives_binary(device: Path) -> bool:
    with device.open("rb") as file:
        return not file.isatty() and bool(file.read(1))


@contextmanager
def open_dump(path: Path) -> Iterator[Dump]:
    with ExitStack() as files:
        file: IO[bytes] = files.enter_context(path.open("rb"))
        if not (path.is_file() or path.is_block_device()):
            file = _spool(file, files.enter_context(tempfile.TemporaryFile()))
        yield Dump(file)


def _spool(stream: IO[bytes], copy: IO[bytes]) -> IO[bytes]:
    """Copies a pipe or a character device to a file, in which a reader can seek.

    Such a stream may never end, so only as much is copied as its label says that the heap takes.
    """
    claimed = claimed_size(data := stream.read(SEALED_LABEL_SIZE))
    limit = claimed or _LONGEST_UNLABELLED_STREAM
    zeros = bytes(READ_SIZE)
    while data:
        if data == zeros:
            copy.seek(READ_SIZE, os.SEEK_CUR)
        else:
            copy.write(data)
        data = stream.read(max(min(READ_SIZE, limit - copy.tell()), 0))
    if not claimed and stream.read(1):
        message = f"this stream has no sound label, and does not end within {limit >> 20} MiB"
        raise Unreadable(message, 0, "if it is a dump of a device, save it to a file first")
    copy.truncate()
    return copy
