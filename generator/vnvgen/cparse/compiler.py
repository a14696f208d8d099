"""Which compiler to run: the one that is named, or else one that is installed."""

from __future__ import annotations

import os
import re
import shlex
import shutil

from ..diagnostics import Diagnostic, UserError
from .command import program_name, split_launcher_flags

NAME_THE_COMPILER = "give the firmware's compiler with --cc, and its flags after --"


def find_compiler(given: str | None) -> list[str]:
    if given:
        return [given] if shutil.which(given) else without_launcher(split_command(given))
    named = without_launcher(split_command(os.environ.get("CC", "")))
    found = named or _installed()
    if not found:
        raise UserError(Diagnostic("found no C compiler", help="name one with --cc"))
    return found


def find_host_compiler() -> list[str]:
    """For programs that run on this computer. It ignores $CC, which is often a cross compiler."""
    named = split_command(os.environ.get("CC_FOR_BUILD", ""))
    found = named or _installed()
    if not found:
        advice = "install one, or name it in CC_FOR_BUILD"
        raise UserError(Diagnostic("found no C compiler for this computer", help=advice))
    return found


def without_launcher(words: list[str]) -> list[str]:
    """Drops `vnvgen cc` with its flags, and whatever runs it, such as `python -m`."""
    for at, word in enumerate(words[:-1]):
        if words[at + 1] == "cc" and program_name(word) == "vnvgen":
            return split_launcher_flags(words[at + 2 :])[1]
    return words


def split_command(text: str, *, for_windows: bool = os.name == "nt") -> list[str]:
    """The words of a command line, as a POSIX shell or a Windows program finds them."""
    if not for_windows:
        return shlex.split(text)
    words: list[str] = []
    is_quoted = is_in_word = False
    for piece in re.findall(r'\\*"+|\s+|\\+|[^\\"\s]+', text):
        if piece.isspace() and not is_quoted:
            is_in_word = False
            continue
        if not is_in_word:
            words.append("")
            is_in_word = True
        if not piece.endswith('"'):
            words[-1] += piece
            continue
        # Backslashes are special only before a quote: a pair is one, and an odd one escapes it.
        pairs, escaped = divmod(piece.count("\\"), 2)
        words[-1] += "\\" * pairs + '"' * escaped
        quotes = piece.count('"') - escaped
        while quotes:
            if is_quoted and quotes > 1:  # inside quotes, "" is a quote too
                words[-1] += '"'
                quotes -= 2
            else:
                is_quoted = not is_quoted
                quotes -= 1
    return words


def _installed() -> list[str]:
    return [name for name in ("cc", "gcc", "clang") if shutil.which(name)][:1]
