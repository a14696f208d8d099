"""Makes a far version of a function of the C library independent of the program's declarations.

Its prototype is copied from its definition to the start of the file, and the real function gets a
second name with that prototype. No header has been read there, so a stream is a `void *`.
"""

from __future__ import annotations

import re
from typing import NamedTuple


class Alone(NamedTuple):
    name: str
    linkage: str
    is_builtin: bool  # the real function is reached as __builtin_NAME


def stand_alone(library: bytes, function: Alone) -> tuple[bytes, bytes]:
    """Returns the declarations for the start of the file, and the changed library."""
    name = function.name.encode()
    far = b"vnv_far_%s_" % name
    real = b"__builtin_%s" % name if function.is_builtin else b"vnv_real_%s_" % name
    (head,) = re.finditer(rb"(?<=[\n;}])[\w *]*\b%s\s*\([^{]*" % far, library)
    prototype = re.sub(rb"\bFILE\b", b"void", head[0])
    library = library[: head.start()] + prototype + library[head.end() :]
    prototype = re.sub(rb"\n#.*|\b__extension__\b", b"", prototype).strip()
    declarations = b"__extension__ %s %s;\n" % (function.linkage.encode(), prototype)
    if not function.is_builtin:
        label = b'__asm__("%s")' % name
        declarations += b"__extension__ extern %s %s;\n" % (prototype.replace(far, real), label)
    return declarations, re.sub(rb"\b%s(?=\s*\()" % name, real, library)
