"""How YAML writes a type, and the names that it knows without including a header."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .model import Scalar

# Where targets differ, the width is that of a 32-bit microcontroller.
_PLAIN = {
    "bool": Scalar("bool", 8),
    "char": Scalar("char", 8),
    "signed char": Scalar("signed", 8),
    "unsigned char": Scalar("unsigned", 8),
    "float": Scalar("float", 32),
    "double": Scalar("float", 64),
    "long double": Scalar("float", 128),
    "size_t": Scalar("unsigned", 32),
    "ptrdiff_t": Scalar("signed", 32),
}
_WORDS = {"short": 16, "int": 32, "long": 32, "long long": 64}
_SIZED = {
    f"int{sort}{bits}_t": bits for sort in ("", "_least", "_fast") for bits in (8, 16, 32, 64)
}
_SIZED |= {"intptr_t": 32, "intmax_t": 64}

SCALARS = {
    **{name: Scalar("signed", bits) for name, bits in (_WORDS | _SIZED).items()},
    **{f"unsigned {name}": Scalar("unsigned", bits) for name, bits in _WORDS.items()},
    **{f"u{name}": Scalar("unsigned", bits) for name, bits in _SIZED.items()},
    **_PLAIN,
}

_LENGTH = re.compile(r"\[([^][]*)\]")
_QUALIFIERS = ("const", "volatile")
_STARS = r"(?:\* *(?:(?:const|volatile)\b *)*)"
_LENGTHS = r"(?:\[[^][]*\] *)"
_TYPE = re.compile(
    rf"(?P<words>[A-Za-z_][A-Za-z0-9_ ]*)(?P<stars>{_STARS}*)(?:(?P<lengths>{_LENGTHS}*)|"
    rf"\( *(?P<row_stars>{_STARS}+)(?P<own_lengths>{_LENGTHS}*)\) *(?P<row>{_LENGTHS}+))"
)


@dataclass
class TypeText:
    """The parts of `const char *(*[2])[4]`, which is 2 pointers to rows of 4 pointers to text."""

    name: str  # char
    qualifiers: list[str]  # const. They are part of the name unless the type is a pointer
    stars: list[str]  # for each star before any bracket, the qualifiers after it
    row: list[str]  # 4
    row_stars: list[str]  # as `stars`, inside the round brackets
    lengths: list[str]  # 2

    @property
    def is_pointer(self) -> bool:
        return bool(self.stars or self.row_stars)

    @property
    def is_const_pointer(self) -> bool:
        return "const" in (self.row_stars or self.stars)[-1]

    def pointer_spelling(self, name: str, row: list[str]) -> str:
        """The C type of one pointer, such that a name can follow it."""
        start = " ".join([*self.qualifiers, name, _stars(self.stars)])
        if not row:
            return start.rstrip()
        return f"__typeof__({start}({_stars(self.row_stars).rstrip()})[{']['.join(row)}])"


def parse_type(text: str) -> TypeText | None:
    match = _TYPE.fullmatch(text.strip())
    if not match:
        return None
    stars, row_stars = (
        [" ".join(each.split()) for each in (match[key] or "").split("*")[1:]]
        for key in ("stars", "row_stars")
    )
    words = match["words"].split()
    qualifiers = [each for each in _QUALIFIERS if each in words and (stars or row_stars)]
    name = " ".join(word for word in words if word not in qualifiers)
    if not name:
        return None
    lengths = lengths_in(match["lengths"] or match["own_lengths"] or "")
    row = lengths_in(match["row"] or "")
    return TypeText(usual_spelling(name), qualifiers, stars, row, row_stars, lengths)


def lengths_in(text: str) -> list[str]:
    return [length.strip() for length in _LENGTH.findall(text)]


def _stars(qualifiers: list[str]) -> str:
    return "".join(f"*{words} " if words else "*" for words in qualifiers)


def usual_spelling(name: str) -> str:
    """`long int`, `signed long` and `int long` are all `long`."""
    words = name.split()
    if not set(words) <= {"signed", "unsigned", "short", "int", "long"}:
        return "bool" if words == ["_Bool"] else " ".join(words)
    signs = [word for word in words if word.endswith("signed")]
    sizes = [word for word in words if word in ("short", "long")]
    return " ".join((signs if signs != ["signed"] else []) + (sizes or ["int"]))
