"""Reads what the compiler prints for -###, to learn how it would name its files.

Its rules for that are many and differ between versions, so they are not copied here.
"""

from __future__ import annotations

import os
import re
from itertools import pairwise

# As -### prints them: in double quotes where need be, with a backslash before " \ and $.
_WORD = r'"((?:[^"\\]|\\.)*)"|(\S+)'


def steps_reading(source: str, printed: bytes) -> list[list[str]]:
    """Of the commands that -### printed, those that read this file."""
    steps = [
        [bare or re.sub(r"\\(.)", r"\1", quoted) for quoted, bare in re.findall(_WORD, line)]
        for line in os.fsdecode(printed).splitlines()
        if line.startswith(" ")
    ]
    return [step for step in steps if source in _without_unread_files(step)]


def value_in(steps: list[list[str]], *names: str) -> str | None:
    """The word after the first of these options."""
    return next((s[at + 1] for s in steps for at, w in enumerate(s[:-1]) if w in names), None)


def _without_unread_files(step: list[str]) -> list[str]:
    """Leaves out the names of files that the step does not read."""
    only_names = ("-dumpbase", "-main-file-name", "-o")
    return [word for before, word in pairwise(step) if before not in only_names]
