"""`vnvgen runtime`: the runtime's sources, for builds that do not use CMake."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path

from .. import resources
from ..writing import changed, copy_files, write_files

EXAMPLES = """\
DIR gets:
  include/   the headers; put it on the include path
  src/       the portable core; compile all of src/*.c
  drivers/   storage devices; compile those that you use
  ports/     glue for a CPU or an operating system; compile the one that you use

An earlier copy in DIR is replaced, and its files that are no longer needed are deleted.

examples:
  vnvgen runtime -o third_party/vnv
"""

_LICENSE = "LICENSE.vnv"
_FILE_LIST = "FILES.vnv"

# A copy without a file list has these files outside src/,
_UNLISTED = (
    r"LICENSE\.vnv|include/vnv/.*|drivers/(addressing|spi_ids)\.h|"
    r"drivers/(chip|file|i2c|mapped|partition|ram|spi)\.c|"
    r"ports/(cortex_m/cpu|rv32/cpu|posix/persist_signal|posix/pthread_lock)\.c"
)
# and these directly in src/, as NAME.c, NAME.h or both.
_FLAT_NAMES = (
    "access|array|blocks|bytes|checkpoint|cleaning|collect|context|device|elements|floats|former|"
    "gate|heirs|journal|label|lines|loans|log|migrate|node|objects|open|pins|poison|queue|ranges|"
    "record|references|resume|ring|schema|states|stats|status|store|swap|table|values|wake|walk|"
    "watch"
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", dest="folder", metavar="DIR", type=Path, required=True, help="the folder to fill"
    )


def run(args: Namespace) -> int:
    folder: Path = args.folder
    files = _files_of_a_copy()
    wanted = {folder / name: content for name, content in files.items()}
    earlier = _earlier_copy(folder, files)
    if changes := changed(wanted):
        # A build that does not follow includes must still compile the core anew, or it would
        # link old code with the new layout of vnv_heap.
        parts = [folder / name for name in files if re.fullmatch(r"src/\w+\.c", name)]
        copy_files(changes, replaceable=earlier)
        for part in parts:
            part.touch()
    # Headers last: should this be cut short, they are how the sources are known again.
    for stale in sorted(earlier - wanted.keys(), key=lambda path: path.suffix == ".h"):
        stale.unlink()
    # Last, so that a run which was cut short leaves the stale files listed.
    write_files(changed({folder / _FILE_LIST: "".join(f"{n}\n" for n in sorted(files)).encode()}))
    return 0


def _files_of_a_copy() -> dict[str, bytes]:
    """The sources that src/vnv_*.c include end in .inc here. Many IDEs compile every .c file that
    they find under src/, and would otherwise define each function twice."""
    terms = distribution("vnvgen").read_text("licenses/LICENSE") or "MIT"
    files = {_LICENSE: terms.encode()}
    for part in ("include", "src", "drivers", "ports"):
        for source in filter(Path.is_file, (resources.RUNTIME / part).rglob("[!.]*")):
            name = source.relative_to(resources.RUNTIME).as_posix()
            name = re.sub(r"^(src/\w+/\w+)\.c$", r"\1.inc", name)
            files[name] = re.sub(rb'(#include "\w+/\w+)\.c"', rb'\1.inc"', source.read_bytes())
    return files


def _earlier_copy(folder: Path, names: Iterable[str]) -> set[Path]:
    """The files in `folder` that this command put there. The others are the user's, who may well
    have a src/queue.c or a src/log.c of their own."""
    if not (folder / _LICENSE).exists():
        return set()
    if (folder / _FILE_LIST).is_file():
        listed = (folder / _FILE_LIST).read_text(errors="replace").splitlines()
        own = [folder / name for name in listed if re.fullmatch(r"(\w+/)*\w+\.\w+", name)]
    else:
        own = [folder / name for name in names if re.fullmatch(_UNLISTED, name)]
    return {*filter(Path.is_file, own), *_flat_sources(folder / "src")}


def _flat_sources(folder: Path) -> list[Path]:
    """A name is not enough to delete a file for. A header must have our include guard too, and a
    source must include such a header or define vnv_strerror()."""
    texts = {
        path: path.read_text(errors="replace")
        for path in folder.glob("*.[ch]")
        if re.fullmatch(_FLAT_NAMES, path.stem) and path.is_file()
    }
    headers = [path for path in texts if f"#define VNV_{path.stem.upper()}_H\n" in texts[path]]
    signs = ["const char *vnv_strerror(", *(f'#include "{path.name}"' for path in headers)]
    sources = [path for path in texts if path.suffix == ".c"]
    return headers + [path for path in sources if any(sign in texts[path] for sign in signs)]
