"""The functions of the C library that need no far version, since a loan can cover what they touch.

Each `const char *` that they take is a short text, and each other pointer leads to one value.
"""

from __future__ import annotations

from ...check.library import is_of_library, plain_name
from ...check.syntax import callee, parameters
from ...cparse.tree import Node
from ...cparse.types import Category
from ...cparse.unit import Unit

_GROUPS = (
    "frexp frexpf frexpl modf modff modfl remquo remquof remquol sincos sincosf sincosl rand_r",
    "time gmtime gmtime_r localtime localtime_r mktime timegm asctime ctime timespec_get",
    "clock_gettime gettimeofday",
    "setlocale system setenv unsetenv freopen fdopen popen fgetpos fsetpos",
    "open creat stat lstat fstat access unlink mkdir rmdir chdir opendir",
)
_NAMES = frozenset(name for group in _GROUPS for name in group.split())
_TEXT = "const char *"


def is_text(unit: Unit, argument: Node) -> bool:
    return _is_known(unit, argument) and argument.type.canonical == _TEXT


def is_one_value(unit: Unit, argument: Node) -> bool:
    """Only if the argument has the parameter's type, so that sizeof tells the value's size."""
    wanted, given = argument.type.target, argument.bare().type.target
    if not (_is_known(unit, argument) and wanted and given):
        return False
    return wanted.canonical == given.canonical != "char" and wanted.category is not Category.VOID


def _is_known(unit: Unit, argument: Node) -> bool:
    call = argument.parent
    function = callee(call)
    if function is None or plain_name(function) not in _NAMES:
        return False
    return is_of_library(unit, function) and call.children.index(argument) <= len(parameters(call))
