"""Works out how to compile any C file of the project, so that clang-tidy needs no build.

- `#include "name.h"` means the nearest file of that name.
- `#include "app_vnv.h"` means what the nearest app.h or app.yaml generates, in its parse view.
- A path that contains `cortex_m`, `rv32` or `avr` is compiled for that CPU.
- A comment `lint flags: -DNAME=1` in the file adds flags; they may include one of `--target=`.
"""

from __future__ import annotations

import os
import re
import shlex
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PARSE_VIEW = "-DVNV_PARSE_VIEW"

# Word in the path: clang's target, and the compiler whose C library to use.
TARGETS = {
    "cortex_m": ("--target=thumbv7em-none-eabi", "arm-none-eabi-gcc"),
    "rv32": ("--target=riscv32-unknown-elf", "riscv64-unknown-elf-gcc --specs=picolibc.specs"),
    "avr": ("--target=avr", "avr-gcc"),
}


class NoFlagsError(Exception):
    pass


@cache
def _library_includes(compiler: str) -> list[str]:
    command = [*compiler.split(), "-xc", "-E", "-v", os.devnull]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    folders = report.split("<...> search starts here:\n")[1].split("End of search")[0].splitlines()
    return [f"-idirafter{folder.strip()}" for folder in folders]


def _target_flags(source: Path, own_flags: list[str]) -> list[str]:
    for word, (target, compiler) in TARGETS.items():
        if word in str(source.relative_to(ROOT)) or target in own_flags:
            return [target, "-nostdlibinc", *_library_includes(compiler)]
    return []


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


class FlagFinder:
    def __init__(self, files: list[Path], scratch: Path) -> None:
        self._files = files
        self._scratch = scratch
        self._generated: dict[Path, str] = {}
        self._lock = threading.Lock()

    def flags_for(self, source: Path) -> list[str]:
        comment = re.search(r"lint flags:(.*?)(\*/|$)", _read(source), re.MULTILINE)
        own_flags = shlex.split(comment[1]) if comment else []
        return [
            "-std=c++17" if source.suffix == ".cpp" else "-std=gnu11",
            f"-I{ROOT}/runtime/include",
            "-DVNV_ASSERTIONS",
            *dict.fromkeys(self._include_flags(source, source, set())),
            *_target_flags(source, own_flags),
            *own_flags,
        ]

    def _nearest(self, source: Path, *names: str) -> Path | None:
        """The file of one of these names that shares the most folders with `source`."""

        def distance(path: Path) -> tuple[int, int]:
            shared = len(Path(os.path.commonpath([source, path])).parts)
            return -shared, len(path.parts)

        endings = tuple(f"/{name}" for name in names)
        matches = [path for path in self._files if path.as_posix().endswith(endings)]
        return min(matches, key=distance, default=None)

    def _include_flags(self, file: Path, source: Path, seen: set[Path]) -> Iterator[str]:
        if file in seen:
            return
        seen.add(file)
        for name in re.findall(r'^\s*#\s*include\s+"([^"]+)"', _read(file), re.MULTILINE):
            if (file.parent / name).is_file():
                yield from self._include_flags((file.parent / name).resolve(), source, seen)
            elif header := self._nearest(source, name):
                yield f"-I{header.as_posix().removesuffix(name)}"
                yield from self._include_flags(header, source, seen)
            elif name.endswith("_vnv.h"):
                stem = name.removesuffix("_vnv.h")
                schema = self._nearest(source, f"{stem}.h", f"{stem}.yaml", f"{stem}.yml")
                if not schema:
                    raise NoFlagsError(f"found no schema for {name}")
                includes = [f"-I{schema.parent}", *self._include_flags(schema, source, set())]
                yield from (PARSE_VIEW, f"-isystem{self._generate(schema, includes)}", *includes)

    def _generate(self, schema: Path, flags: list[str]) -> str:
        with self._lock:
            if schema not in self._generated:
                folder = tempfile.mkdtemp(dir=self._scratch)
                command = ["vnvgen", "generate", str(schema), "-o", folder, "--", *flags]
                done = subprocess.run(command, capture_output=True, text=True)
                if done.returncode:
                    raise NoFlagsError(f"cannot generate from {schema}:\n{done.stderr}")
                self._generated[schema] = folder
            return self._generated[schema]
