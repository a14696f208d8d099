"""What functions of the C library do with their pointers, beyond what their types say."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..cparse.tree import Kind, Node
from ..cparse.types import Declaration
from ..cparse.unit import Unit


class Behaviour(NamedTuple):
    """Numbers are positions of arguments. Every declared pointer is used as memory."""

    returns_into: int | None = None
    writes: tuple[int, ...] = ()
    stores_end_in: int | None = None  # a pointer into the first argument goes where this points
    advances: bool = False  # the first argument points to a pointer, which it moves and returns
    copies: bool = False  # from the second argument to the first
    allocates: bool = False
    keeps: bool = False  # the first argument, for later calls
    resumes: bool = False  # given NULL, it goes on in the text of an earlier call


_GROUPS = {
    "memcpy memmove mempcpy": Behaviour(0, (0,), copies=True),
    "memset memccpy strcpy strncpy stpcpy stpncpy strcat strncat fgets getcwd dirname "
    "wcscpy wcsncpy wcscat wcsncat wmemcpy wmemmove wmemset": Behaviour(0, (0,)),
    "strtok": Behaviour(0, (0,), keeps=True, resumes=True),
    "strtok_r": Behaviour(0, (0,), stores_end_in=2, resumes=True),
    "strsep": Behaviour(advances=True),
    "memchr memrchr rawmemchr memmem strchr strrchr strchrnul strstr strnstr strcasestr strpbrk "
    "index rindex basename wcschr wcsrchr wcsstr wcspbrk wmemchr assume_aligned": Behaviour(0),
    "bsearch lfind": Behaviour(1),
    "gmtime_r localtime_r asctime_r ctime_r itoa utoa ltoa ultoa": Behaviour(1, (1,)),
    "strtol strtoll strtoul strtoull strtoimax strtoumax strtof strtod strtold": Behaviour(
        stores_end_in=1
    ),
    "sprintf snprintf vsprintf vsnprintf strftime strxfrm strlcpy strlcat bzero explicit_bzero "
    "fread qsort time": Behaviour(writes=(0,)),
    "read pread recv recvfrom bcopy": Behaviour(writes=(1,)),
    "scanf": Behaviour(writes=tuple(range(1, 32))),
    "sscanf fscanf": Behaviour(writes=tuple(range(2, 32))),
    "malloc calloc realloc aligned_alloc alloca strdup strndup": Behaviour(allocates=True),
    "memcmp bcmp fwrite write pwrite send sendto free printf fprintf dprintf": Behaviour(),
}
_BEHAVIOURS = {name: does for names, does in _GROUPS.items() for name in names.split()}
# Headers turn memcpy into __builtin_memcpy or __builtin___memcpy_chk.
_DECORATION = re.compile(r"^(?:__builtin_)?(?:__)?|_chk$")
_RESERVED = ("__", "mem", "str")
_ATOMIC_WRITE = re.compile(
    rb"__(?:sync|atomic|c11_atomic)_(?!load|synchronize|\w*lock_free|\w*fence)\w+"
)
_PRINTS = re.compile(r"printf|printk|^(?:syslog|warnx?|errx?)$")
_PRINT_ATTRIBUTE = re.compile(r"format\((?:__)?(?:gnu_)?printf")
_CONVERSION = re.compile(rb"%([-+ #'\d.*$]*)[hljztL]*(.)")


def behaviour(unit: Unit, function: Declaration | None) -> Behaviour | None:
    if function is None or not is_of_library(unit, function):
        return None
    if is_atomic_write(function.name.encode()):
        return Behaviour(writes=(0,))
    return _BEHAVIOURS.get(plain_name(function))


def is_of_library(unit: Unit, function: Declaration | None) -> bool:
    """A `read` or a `send` that the user's own files declare is not the library's."""
    if function is None:
        return False
    return function.name.startswith(_RESERVED) or not unit.is_users(function.offset)


def plain_name(function: Declaration) -> str:
    return _DECORATION.sub("", function.name)


def is_atomic_write(call: bytes) -> bool:
    """Whether this starts with a builtin that writes through its first argument."""
    return _ATOMIC_WRITE.match(call) is not None


def is_like_printf(function: Declaration) -> bool:
    return bool(_PRINTS.search(function.name) or _PRINT_ATTRIBUTE.search(function.printed))


def followed_by_format(function: Declaration, arguments: list[Node]) -> list[Node]:
    """The variadic arguments that a function like printf or scanf uses as addresses."""
    declared = len(function.type.parameters)
    rest = arguments[declared:]
    if function.name.endswith("scanf"):
        return rest
    format = arguments[declared - 1].bare() if rest and declared else None
    if not format or format.kind != Kind.STRING or not is_like_printf(function):
        return []
    letters: list[bytes] = []
    for flags, letter in _CONVERSION.findall(format.text):
        if b"$" in flags or letter not in b"diouxXeEfFgGaAcspnm%":
            break  # numbered arguments, or a conversion in pieces
        letters += [b"*"] * flags.count(b"*") + [letter] * (letter not in b"m%")
    return [node for node, letter in zip(rest, letters, strict=False) if letter in b"sn"]
