"""An arena's bytes, from the lines in which `vnvgen inspect` gives them."""

from __future__ import annotations

import re
from typing import Any

from ..stored_format import WORD_SIZE
from .encode import describe
from .values import BadValue, KeyPath

_FORM = "give the lines that vnvgen inspect wrote; without them the arena starts empty"


def arena_bytes(value: Any, size: int, key_path: KeyPath) -> bytearray:
    if not isinstance(value, (dict, type(None))):
        raise BadValue(f"expected a mapping from offsets to bytes, not {describe(value)}", _FORM)
    data, end, lines = bytearray(size), 0, []
    for key, digits in (value or {}).items():
        try:
            if not re.fullmatch("0|[1-9][0-9]{0,9}", key):
                raise ValueError
            offset, line = int(key), bytes.fromhex(digits)
        except (TypeError, ValueError):
            message = "expected an offset, and two hexadecimal digits for each byte"
            raise BadValue(message, _FORM, (*key_path, key)) from None
        lines.append((offset, line, key))
    for offset, line, key in sorted(lines):
        if offset < end:
            raise BadValue("these bytes overlap the line before", key_path=(*key_path, key))
        end = offset + len(line)
        if end > size:
            raise BadValue(f"the arena has only {size} bytes", key_path=(*key_path, key))
        data[offset:end] = line
    return data


def has_blocks(data: bytearray) -> bool:
    """The first word is the number of bytes that blocks take, and the last block is never free."""
    return any(data[:WORD_SIZE])
