"""The flags that libclang gets on every target. Of the user's, it gets only those that it knows."""

from __future__ import annotations

import re

from .command import Command

MAX_BRACKET_DEPTH = 2048

COMMON_FLAGS = [
    *("-x", "c", "-undef", "-nostdinc", "-ffixed-point"),
    *("-Wno-everything", "-ferror-limit=0", "-fno-spell-checking"),
    f"-fbracket-depth={MAX_BRACKET_DEPTH}",
]
C23 = "-std=gnu2x"
_NEWER_STANDARD = re.compile(r"-std=(?:(gnu)|c|iso9899:20)(?:23|24|2y)")
_OF_THE_DIALECT = re.compile(r"-std=.*|-ansi|-f(no-)?(ms-extensions|plan9-extensions|asm)")


def target_of(command: Command) -> str:
    target = command.value("--target", "-target")
    target = target or command.run(["-dumpmachine"]).stdout.decode(errors="replace").strip()
    is_rv32 = (command.value("-march") or "").startswith("rv32")
    return target.replace("riscv64", "riscv32") if is_rv32 else target


def dialect_flags(settings: list[str]) -> list[str]:
    """The user's choice of a C standard and its extensions, in libclang's spelling."""
    found = (word.replace("plan9", "ms") for word in settings if _OF_THE_DIALECT.fullmatch(word))
    return [_NEWER_STANDARD.sub(lambda match: f"-std={match[1] or 'c'}2x", word) for word in found]
