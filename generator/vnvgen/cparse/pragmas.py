"""Expands the macros that Clang's preprocessor leaves in pragmas.

Clang compiles `#pragma pack(push, WIRE_ALIGN)` with the macro's value, but -E prints its name. In
the preprocessed text that is a mere name, and the structs after it would get another layout.
"""

from __future__ import annotations

import re

from ..diagnostics import Diagnostic, Location, UserError
from .command import Command
from .survey import Survey

_TAKES_MACROS = re.compile(
    rb"(?m)^[ \t]*#pragma (?:pack|weak|redefine_extname|(?:GCC )?unroll\w*|clang loop)\b(.*)"
)
_NAME = re.compile(rb"\b(?!push\b|pop\b)[A-Za-z_]")


def with_pragmas_expanded(
    survey: Survey, command: Command, source: str, stdin: bytes | None
) -> Survey:
    pragmas = _TAKES_MACROS.findall(survey.text) if survey.is_clang else []
    if not any(map(_NAME.search, pragmas)):
        return survey
    # With -fms-extensions, -E does expand them. Only the pragmas are taken from this second run.
    other = command.preprocess(source, stdin=stdin, flags=["-fms-extensions", "-w"]).stdout
    expanded = [match[0] for match in _TAKES_MACROS.finditer(other)]
    if len(expanded) != len(pragmas):
        message = "cannot tell what the names in this file's pragmas stand for"
        advice = "write numbers in place of macros in #pragma pack and #pragma unroll"
        raise UserError(Diagnostic(message, Location(source), advice))
    lines = iter(expanded)
    return Survey(_TAKES_MACROS.sub(lambda _: next(lines), survey.text)[1:], is_far=survey.is_far)
