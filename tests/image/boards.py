"""Builds and runs programs over a schema: on the host, and on emulated RV32 and AVR."""

import tempfile
from functools import partial
from pathlib import Path

from support import ASSERTIONS, ROOT, RUNTIME, UBSAN, VNVGEN, build, run
from targets import first_line_from_avr, gcc_for, link_for_rv32, run_on_rv32

HERE = Path(__file__).parent
ZOO = HERE / "zoo.h"
WIRED = HERE / "wired.h"
TOOLCHAINS = ROOT / "tests/toolchains"


def target_options(cpu):
    """How to tell vnvgen of this CPU's compiler."""
    compiler, *flags = gcc_for(cpu)
    return ("--cc", compiler, "--", *flags)


class Boards:
    def __init__(self, folder, schema=ZOO):
        self.folder = folder
        self._generated = folder / f"{schema.stem}_vnv.c"
        run(VNVGEN, "generate", schema, "-o", folder)

    def run(self, cpu, *inputs, arguments=()):
        """Returns what the program printed."""
        program = self.folder / "program"
        inputs = (f"-I{self.folder}", f"-I{RUNTIME}/include", self._generated, *inputs)
        if cpu == "host":
            return run(build(program, *inputs, RUNTIME / "drivers/ram.c", flags=UBSAN), *arguments)
        runtime = self._runtime(cpu)
        if cpu == "rv32imc":
            return run_on_rv32(link_for_rv32(runtime, program, *inputs), *arguments)
        run(*gcc_for(cpu), *inputs, *runtime.glob("*/*.o"), "-Wl,--gc-sections", "-o", program)
        return first_line_from_avr(program)

    def far_firmware(self, cpu, schema, source, *flags):
        """Builds a far file once. Returns a function that runs it, and gives what it printed."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        run(VNVGEN, "generate", schema, "-o", folder, "--", *flags)
        flags = (f"-I{folder}", f"-I{RUNTIME}/include", *flags)
        run(VNVGEN, "cc", "--far", *gcc_for(cpu), *flags, "-c", source, "-o", folder / "far.o")
        inputs = (*flags, folder / "far.o", folder / f"{schema.stem}_vnv.c")
        if cpu == "host":
            program = build(folder / "program", *inputs, RUNTIME / "drivers/ram.c", flags=UBSAN)
            return partial(run, program)
        return partial(run_on_rv32, link_for_rv32(self._runtime(cpu), folder / "program", *inputs))

    def fill(self, cpu):
        image = self.folder / f"{cpu}.bin"
        self.run(cpu, HERE / "zoo_fill.c", arguments=[image])
        return image

    def check(self, cpu, image, *defines):
        """Has zoo_check.c, with no migration built in, open an image that it cannot write to."""
        data = self.folder / "rom.c"
        numbers = ",".join(map(str, image.read_bytes()))
        data.write_text(
            f'#include "{HERE}/rom.h"\nconst uint8_t rom[] ROM = {{{numbers}}};\n'
            "const uint32_t rom_size = sizeof rom;\n"
        )
        board = TOOLCHAINS / ("board_avr.c" if cpu == "avr" else "board_hosted.c")
        flags = ("-DVNV_NO_MIGRATION", f"-I{TOOLCHAINS}", *defines)
        line = self.run(cpu, *flags, HERE / "zoo_check.c", data, board)
        assert line == "0\n", f"zoo_check.c:{line}"

    def _runtime(self, cpu):
        folder = self.folder / cpu
        parts = {"core": RUNTIME.glob("src/*.c"), "drivers": [RUNTIME / "drivers/ram.c"]}
        for part, sources in parts.items():
            if not (folder / part).exists():
                (folder / part).mkdir(parents=True)
                flags = (
                    "-std=c11",
                    ASSERTIONS,
                    "-ffunction-sections",
                    f"-I{RUNTIME}/include",
                    "-c",
                )
                # In QEMU, an AVR program's data is wrong if its flash image straddles 64 KiB.
                smaller = ("-mcall-prologues",) if cpu == "avr" else ()
                run(*gcc_for(cpu), *flags, *smaller, *sources, cwd=folder / part)
        return folder
