"""Has the real runtime write an image: builds runtime/tools/write_image.c, and runs it here."""

from __future__ import annotations

import hashlib
import os
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..cparse.compiler import find_host_compiler
from ..diagnostics import Diagnostic, UserError
from ..resources import INCLUDE, RUNTIME
from ..stored_format import TABLE_ENTRY, extent_of, half_size_of
from .catalogue import tail_sizes
from .plan import Plan
from .target import Target

_ERR_CONFIG, _ERR_FULL = 3, 5  # of vnv_status, with which write_image.c exits
_NO_ROOT = 0xFFFFFFFF
_PIECE_SIZE = 4096  # as in write_image.c


class Limits(NamedTuple):
    """As in vnv_config; 0 means the default."""

    size: int
    dirty_limit: int
    context_size: int


def write_image(target: Target, plan: Plan, limits: Limits) -> bytes:
    return b"".join(all_pieces(written_pieces(target, plan, limits), limits.size))


def all_pieces(written: dict[int, bytes], size: int) -> Iterator[bytes]:
    """The whole image in order, with zeros where nothing was written."""
    zeros = bytes(_PIECE_SIZE)
    return (written.get(at, zeros)[: size - at] for at in range(0, size, _PIECE_SIZE))


def written_pieces(target: Target, plan: Plan, limits: Limits) -> dict[int, bytes]:
    """The pieces of the image that the runtime wrote to, by their offsets.

    The rest of the image is zeros. The last piece may reach past the image's end.
    """
    with tempfile.TemporaryDirectory(prefix="vnv-") as name:
        folder = Path(name)
        (folder / "plan").write_bytes(_serialise(target, plan, limits))
        program = _program(target.handle_bits, folder)
        done = subprocess.run([program, "plan", "pieces"], cwd=folder, capture_output=True)
        if done.returncode:
            raise UserError(_explain(done, target, plan, limits))
        return dict(struct.iter_unpack(f"<I{_PIECE_SIZE}s", (folder / "pieces").read_bytes()))


def _serialise(target: Target, plan: Plan, limits: Limits) -> bytes:
    """The plan as write_image.c reads it. That file says what the words mean."""

    def words(*values: int) -> bytes:
        return struct.pack(f"<{len(values)}I", *values)

    catalogue = target.catalogue
    root_index = {root: index for index, root in enumerate(catalogue.roots)}
    parts = [words(*limits, target.salt, len(catalogue.body)), catalogue.body]
    ranges = plan.range_table.pack() if plan.range_table else b""
    parts += [words(len(ranges)), ranges]
    parts.append(words(len(plan.handles), *plan.handles, len(plan.objects)))
    for planned in plan.objects:
        root = root_index[planned.root] if planned.root else _NO_ROOT
        parts += [
            words(planned.handle, planned.type.index, root, len(planned.data)),
            bytes(planned.data),
        ]
    return b"".join(parts)


def _explain(
    done: subprocess.CompletedProcess[bytes], target: Target, plan: Plan, limits: Limits
) -> Diagnostic:
    if done.returncode == _ERR_CONFIG:
        message = f"the dirty limit and the context size do not fit a device of {limits.size} bytes"
        return Diagnostic(message, help="give a larger --size, or a smaller --dirty-limit")
    if done.returncode == _ERR_FULL:
        needed = sum(extent_of(len(planned.data)) for planned in plan.objects)
        needed += TABLE_ENTRY.size * len(plan.handles)
        needed += len(target.catalogue.body) + tail_sizes(target.catalogue.body)[0]
        message = (
            f"the values do not fit: with their schema they take over {needed} bytes, and half "
            f"of the device, which must hold the log too, is {half_size_of(limits.size)}"
        )
        return Diagnostic(message, help="give a larger --size, or a smaller --dirty-limit")
    reason = os.fsdecode(done.stderr).strip() or f"exit status {done.returncode}"
    return Diagnostic(f"the runtime could not write the image: {reason}")


def _program(handle_bits: int, folder: Path) -> Path:
    """Built once for each runtime, if there is a cache folder to keep it in."""
    sources = [RUNTIME / "tools/write_image.c"]
    sources += sorted(RUNTIME.glob("src/*.c"))
    command = [
        *find_host_compiler(),
        "-std=c11",
        "-DVNV_ASSERTIONS",
        f"-DVNV_HANDLE_BITS_={handle_bits}",
    ]
    digest = hashlib.sha256(repr(command).encode())
    for path in sorted(RUNTIME.glob("**/*.[ch]")):
        digest.update(path.read_bytes())
    built = folder / f"write_image-{digest.hexdigest()[:16]}{'.exe' if os.name == 'nt' else ''}"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "vnvgen"  # noqa: PTH111 - never raises
    if os.access(cache / built.name, os.X_OK):
        return cache / built.name

    done = subprocess.run([*command, f"-I{INCLUDE}", *sources, "-o", built], capture_output=True)
    if done.returncode:
        sys.stderr.write(os.fsdecode(done.stderr))
        message = f"{command[0]} cannot build the runtime for this computer"
        raise UserError(Diagnostic(message, help="name a compiler that can in CC_FOR_BUILD"))
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
        draft = cache / folder.name
        shutil.copy(built, draft)
        draft.replace(cache / built.name)
    return built
