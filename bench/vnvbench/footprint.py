"""Flash, fixed RAM and stack on Cortex-M4."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from . import whole
from .figures import Figures
from .stack import CallGraph, Chain
from .tools import BENCH, CORE, INCLUDE, ROOT, VNVGEN, BenchError, run

METRIC = "arm_bytes"
COMPILER = "arm-none-eabi-gcc"

_FIRMWARE = BENCH / "firmware"
_COMMAND = (
    *(COMPILER, "-std=c11", "-mcpu=cortex-m4", "-mthumb", "-Os"),
    *("-ffunction-sections", "-fdata-sections", f"-I{INCLUDE}", "-I."),
)
_OBJECTS = [f"{source.stem}.o" for source in CORE]
_LINK = ("--specs=nano.specs", "--specs=nosys.specs", "-Wl,--gc-sections")
_SECTION = re.compile(r"^ \.(text|rodata|data|bss)(\S*)\s+0x\w+\s+(0x\w+) (\S+)$", re.MULTILINE)

_OPENING = ["vnv_open", "vnv_format", "vnv_start_"]
_SAFE_POINT = {"*safe_point": "vnv_safe_point"}
# Only a heap that is being opened checks for a silent device, and such a heap is not persisted.
_WATCH = {"vnv_device_check_answer"}
_MIGRATION = {"*migrate": "vnv_migrate_"}
_TRACING = {"*trace": "vnv_trace", "*visit": "keep_either", "*keep": "keep"}
_RELOCATION = {
    "*begin": "begin_relocation",
    "*advance": "advance_at_arena",
    "*finish": "finish_relocation",
    "*visit": "check_word",
}
_FAR = {
    "*vnv_forget": "vnv_shortcuts_forget",
    "*end_guard": "end_guard",
    "*check": "check_pointers",
}


def _named_in(*headers: Path) -> set[str]:
    return {name for path in headers for name in re.findall(r"vnv_\w+", path.read_text())}


def _store_operations(graph: CallGraph) -> dict[str, str]:
    """What each call through the store's interface reaches on byte-writable storage."""
    table = (ROOT / "runtime/src/store/fram.c").read_text(encoding="utf-8")
    members = dict(re.findall(r"^ +\.(\w+) = (\w+),$", table, re.MULTILINE))
    called = [pointer for pointer in graph.pointers() if pointer.startswith("*vnv_store()->")]
    if not called:
        raise BenchError("the call graph has no call of the store")
    return {pointer: members[pointer.split("->")[1]] for pointer in called}


def far_sizes(folder: Path) -> Figures:
    """Of the whole programs' own code, as plain C and as far files."""
    folder.mkdir(parents=True, exist_ok=True)
    plain, far = whole.compile_twice(_COMMAND, folder)
    return {
        f"whole/{Path(name).stem}/{way}": {METRIC: _flash_of(folder / name)}
        for way, objects in {"plain": plain, "size": far}.items()
        for name in objects
    }


def _flash_of(file: Path) -> int:
    """Code, constants and the initial values of variables."""
    text, data, *_ = run("arm-none-eabi-size", file).splitlines()[1].split()
    return int(text) + int(data)


class _Section(NamedTuple):
    kind: str
    symbol: str
    size: int
    file: str


class Firmware:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def build(self) -> None:
        (self._folder / "lto").mkdir(parents=True, exist_ok=True)
        run(*VNVGEN, "generate", _FIRMWARE / "app.h", "-o", self._folder)
        run(*_COMMAND, "-fcallgraph-info=su", "-c", *CORE, cwd=self._folder)
        run(*_COMMAND, "-flto", "-c", *CORE, cwd=self._folder / "lto")

    def sizes(self) -> Figures:
        empty = self._link("empty", _FIRMWARE / "empty.c")
        sizes = {}
        for name, defines in {"migration": (), "no_migration": ("-DVNV_NO_MIGRATION",)}.items():
            app = (*defines, str(_FIRMWARE / "plain.c"), "app_vnv.c")
            sizes[f"flash/{name}"] = self._link(name, *app, *_OBJECTS) - empty
            for_lto = (f"lto/{file}" for file in _OBJECTS)
            sizes[f"flash/{name}_lto"] = self._link("lto", "-flto", *app, *for_lto) - empty

        run(*VNVGEN, "generate", BENCH / "programs/arena.h", "-o", self._folder)
        run(*VNVGEN, "cc", "--far", *_COMMAND, "-c", _FIRMWARE / "far.c", cwd=self._folder)
        far = self._link("far", "-DVNV_NO_MIGRATION", "far.o", "arena_vnv.c", *_OBJECTS)
        sizes["flash/far"] = far - empty

        sections = self._sections()
        sizes["ram/heap"] = next(s.size for s in sections if s.symbol == ".app_heap")
        own = (s for s in sections if s.file in _OBJECTS and s.kind in ("data", "bss"))
        sizes["ram/shared"] = sum(section.size for section in own)
        return {name: {METRIC: size} for name, size in sizes.items()}

    def flash_by_file(self) -> list[tuple[str, int]]:
        """Of the core, with migration, as sizes() linked it."""
        flash: Counter[str] = Counter()
        for section in self._sections():
            if section.file in _OBJECTS and section.kind != "bss":
                flash[section.file] += section.size
        return (+flash).most_common()

    def deepest_chains(self) -> dict[str, Chain]:
        graph = CallGraph(self._folder / f"{source.stem}.ci" for source in CORE)
        far = _named_in(INCLUDE / "vnv/internal/far.h", INCLUDE / "vnv/internal/far_access.h")
        library = _named_in(*INCLUDE.glob("vnv/internal/far_library*.h")) - far
        named = _named_in(INCLUDE / "vnv/vnv.h", *INCLUDE.glob("vnv/internal/*.h")) - library
        apart = {*_OPENING, "vnv_collect", *_MIGRATION.values()}
        far = {name for name in far if re.search("far|span|arena|lend|variable|pointers", name)}
        groups: dict[str, tuple[list[str], dict[str, str]]] = {
            "persist": (["vnv_persist", "vnv_persist_all"], {}),
            "operations": ([name for name in named - apart - far if name in graph], {}),
            "far": ([name for name in far | {"vnv_array_unpin_"} if name in graph], _FAR),
            "library": ([name for name in library if name in graph], _FAR),
            "open": (_OPENING, {}),
            "collect": (["vnv_collect"], {}),
            "tracing": (["vnv_collect"], _TRACING),
            "migration": (_OPENING, _MIGRATION),
            "relocation": (_OPENING, _MIGRATION | _RELOCATION),
        }
        store = _store_operations(graph)
        chains = {}
        for group, (entries, own_pointers) in groups.items():
            pointers = store | own_pointers
            alone = graph.deepest(entries, pointers, () if entries is _OPENING else _WATCH)
            deferred = graph.deepest(entries, pointers | _SAFE_POINT, _WATCH)
            chains[f"stack/{group}/alone"] = alone
            chains[f"stack/{group}/deferred"] = max(alone, deferred)
        return chains

    def _sections(self) -> list[_Section]:
        kept = (self._folder / "migration.map").read_text().split("memory map")[1]
        found = _SECTION.findall(kept)
        return [_Section(kind, symbol, int(size, 16), file) for kind, symbol, size, file in found]

    def _link(self, name: str, *inputs: str | Path) -> int:
        """Returns the bytes of flash."""
        output = (f"-Wl,-Map={name}.map", "-o", f"{name}.elf")
        run(*_COMMAND, *_LINK, *inputs, *output, cwd=self._folder)
        return _flash_of(self._folder / f"{name}.elf")
