"""Laying out C text: comments that stay comments, and lines that fit."""

from __future__ import annotations

import re
import textwrap

WIDTH = 100

_TOKEN = re.compile(
    r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|/\*.*?\*/|(?<=\)) (?=\w+\()|[(){}]|, """
    r"| [?:+*=] | && | \|\| "
)


def comment(text: str, indent: int = 0) -> str:
    """A C comment. Whatever the text holds, it cannot end it, splice a line or form a trigraph."""
    text = "".join(c if c.isprintable() else " " for c in text)
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?\?)(?=[=/'()!<>-])", " ", text)
    width = WIDTH - indent - len("/*  */")
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    # A backslash at the end of a line would join it to the star that starts the next.
    lines[:-1] = [line + " ." if line.endswith("\\") else line for line in lines[:-1]]
    return "/* " + f"\n{' ' * indent} * ".join(lines) + " */"


def spaced(spelling: str) -> str:
    """A type, ready for a name or a star to follow it."""
    return spelling if spelling.endswith("*") else f"{spelling} "


def constant(spelling: str) -> str:
    """As spaced(), for a const value of this type. A pointer is const itself, not its pointee."""
    return f"{spelling}const " if spelling.endswith("*") else f"const {spelling} "


def characters(text: str) -> str:
    """A C string as initialisers of bytes."""
    return "".join(f"'{chr(byte)}', " if byte < 128 else f"{byte}, " for byte in text.encode())


def wrap(source: str) -> str:
    """Breaks long lines of code, and aligns the backslashes of macros."""
    lines = []
    in_macro = False
    for line in source.split("\n"):
        continues = line.endswith(" \\")
        in_macro = in_macro or line.startswith("#define")
        if (len(line) <= WIDTH and not continues) or _is_comment(line):
            lines.append(line)
        elif in_macro:
            *first, last = _break(line.removesuffix(" \\"), WIDTH - 2)
            lines += [f"{part:<{WIDTH - 2}} \\" for part in first]
            lines.append(f"{last:<{WIDTH - 2}} \\" if continues else last)
        else:
            lines += [line] if line.startswith("#") else _break(line, WIDTH)
        in_macro = in_macro and continues
    return "\n".join(lines)


def _break(line: str, width: int) -> list[str]:
    """Splits one long line.

    Each part ends at the least nested break in the second half of the room that it has. The next
    part is aligned with the bracket that is open there.
    """
    base = len(line) - len(line.lstrip())
    breaks: list[tuple[int, tuple[int, ...]]] = []  # a position, and the brackets open there
    opened: list[int] = []
    for token in _TOKEN.finditer(line):
        if token[0] in ("(", "{"):
            opened.append(token.end())
        elif token[0] in (")", "}"):
            del opened[-1:]
        elif token[0].endswith(" ") and not (opened and token[0] == " = "):
            breaks.append((token.end(), tuple(opened)))

    parts: list[str] = []
    columns: dict[int, int] = {}
    start, indent, first = base, base, 0
    while indent + len(line) - start > width and first < len(breaks):
        limit = start + width - indent + 1
        last = first
        while last + 1 < len(breaks) and breaks[last + 1][0] <= limit:
            last += 1
        late = [n for n in range(first, last + 1) if breaks[n][0] > limit - width // 2] or [last]
        chosen = min(late, key=lambda n: (len(breaks[n][1]), -n))
        end, brackets = breaks[chosen]
        parts.append(" " * indent + line[start:end].rstrip())
        columns.update({at: indent + at - start for at in brackets if at > start})
        indent = columns[brackets[-1]] if brackets else base + 4
        if indent > width // 2:
            indent = base + 4 * min(len(brackets), 4)
        start, first = end, chosen + 1
    return [*parts, " " * indent + line[start:]]


def _is_comment(line: str) -> bool:
    text = line.lstrip()
    return text.startswith(("/*", "* ")) and "*/ " not in text
