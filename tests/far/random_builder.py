"""Builds and runs a batch of far programs twice: through the launcher, and as plain C."""

import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from support import ASAN, RUNTIME, UBSAN, VNVGEN, call, run, runtime_library
from targets import gcc_for

WORLD = Path(__file__).with_name("world")
DIALECT = ("-w", "-fwrapv")
TRAPS = ("-fsanitize=undefined", "-fsanitize-undefined-trap-on-error")  # needs no library

_VECTORS = """
extern void _start(void);
__attribute__((section(".vectors"), used)) static void *const at_0[] = {(void *)0x20040000, _start};
"""
_ARM_LAYOUT = ("--specs=rdimon.specs", "-Wl,--section-start=.vectors=0,-Tdata=0x20000000")
_RV32_MEMORY = {"flash": 0x80000000, "flash_size": 1 << 21, "ram": 0x80200000, "ram_size": 1 << 21}
_RV32_LAYOUT = (
    *(f"-Wl,--defsym=__{name}={value}" for name, value in _RV32_MEMORY.items()),
    *("-Wl,--defsym=__stack_size=0x10000", "--oslib=semihost", "--crt0=semihost"),
)
_EMULATED = (
    "-display none -nodefaults -chardev stdio,id=out -semihosting-config enable=on,chardev=out"
)
_MICROBIT = "microbit -global nrf51-soc.sram-size=0x40000 -global nrf51-soc.flash-size=0x400000"


@dataclass(frozen=True)
class Platform:
    """`compiler` builds the runtime and all that is the same for every batch."""

    compiler: tuple
    layout: tuple = ()
    emulator: str = ""


PLATFORMS = {
    "ubsan": Platform(("gcc", *UBSAN)),
    "asan": Platform(("gcc", *ASAN)),
    "cortex-m0": Platform((*gcc_for("cortex-m0"),), _ARM_LAYOUT, f"qemu-system-arm -M {_MICROBIT}"),
    "cortex-m4": Platform((*gcc_for("cortex-m4"),), _ARM_LAYOUT, "qemu-system-arm -M mps2-an386"),
    "rv32imc": Platform(
        (*gcc_for("rv32imc"),), _RV32_LAYOUT, "qemu-system-riscv32 -M virt -m 16M -bios none"
    ),
}


class RandomBuilder:
    def __init__(self, folder):
        self._folder = folder
        self._support = cache(self._build_support)
        self._plain_support = cache(self._build_plain_support)
        self._includes = (f"-I{folder}/generated", f"-I{RUNTIME}/include", f"-I{WORLD}")
        self._plain_includes = (f"-I{folder}/plain", *self._includes[1:])
        run(VNVGEN, "generate", WORLD / "world.h", "-o", folder / "generated")
        (folder / "plain").mkdir()
        (folder / "plain/world_vnv.h").write_text('#include "plain.h"\n')

    def rewritten(self, sources, platform_name, compiler):
        """The finished process. `compiler` compiles the batch; None for the platform's own."""
        platform, folder = PLATFORMS[platform_name], sources[0].parent
        compile_ = (*(compiler or platform.compiler), *DIALECT, *self._includes)
        run(VNVGEN, "cc", "--far", *compile_, "-c", *sources, cwd=folder)
        objects = [*(source.with_suffix(".o") for source in sources), *self._support(platform_name)]
        run(*platform.compiler, *platform.layout, *objects, "-o", folder / "far")
        emulator = f"{platform.emulator} {_EMULATED} -kernel".split() if platform.emulator else ()
        return call(*emulator, folder / "far", stdin=subprocess.DEVNULL, timeout=300)

    def plain_output(self, sources, cc, *flags):
        """Built for the host, since no program's output depends on the CPU."""
        program = sources[0].with_name("plain")
        words = (*flags, *DIALECT, *self._plain_includes, *sources, *self._plain_support())
        run(cc, *words, "-o", program)
        return run(program)

    def _build_support(self, platform_name):
        platform, folder = PLATFORMS[platform_name], self._folder / platform_name
        folder.mkdir()
        level = () if platform.emulator else ("-O0",)  # optimising with a sanitizer is slow
        compile_ = (*platform.compiler, *level, *DIALECT, *self._includes, "-c")
        run(VNVGEN, "cc", "--far", *compile_, WORLD / "state.c", WORLD / "library.c", cwd=folder)
        near = [WORLD / "near.c", WORLD / "board.c", RUNTIME / "drivers/ram.c"]
        if platform.layout is _ARM_LAYOUT:
            near.append(folder / "vectors.c")
            near[-1].write_text(_VECTORS)
        run(VNVGEN, "cc", *compile_, near.pop(0), cwd=folder)
        run(*compile_, *near, self._folder / "generated/world_vnv.c", cwd=folder)
        cc, *flags = platform.compiler
        return (*sorted(folder.glob("*.o")), runtime_library(tuple(flags), cc))

    def _build_plain_support(self):
        folder = self._folder / "plain"
        sources = (WORLD / f"{name}.c" for name in ("state", "library", "near", "plain"))
        run("gcc", *DIALECT, *self._plain_includes, "-c", *sources, cwd=folder)
        return sorted(folder.glob("*.o"))
