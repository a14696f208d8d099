"""A dump of a device, read in pieces, since it may be far larger than memory."""

from __future__ import annotations

import errno
import os
from typing import IO

READ_SIZE = 1 << 20


class Dump:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.size = file.seek(0, os.SEEK_END)

    def read(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)

    def is_filled(self, start: int, end: int, fill: int) -> bool:
        wanted = bytes([fill]) * min(READ_SIZE, self.size)
        while (start := start if fill else self._after_hole(start)) < end:
            size = min(READ_SIZE, end - start)
            if self.read(start, size) != wanted[:size]:
                return False
            start += size
        return True

    def _after_hole(self, offset: int) -> int:
        """Skips a hole in a sparse file, which holds only zeros."""
        try:
            return self._file.seek(offset, os.SEEK_DATA)
        except OSError as error:
            return self.size if error.errno == errno.ENXIO else offset
        except (AttributeError, ValueError):  # this system or this file knows no holes
            return offset
