"""Builds and runs programs over a schema: on the host, and on emulated RV32 and AVR."""

from pathlib import Path

from support import ASSERTIONS, ROOT, RUNTIME, UBSAN, VNVGEN, build, run
from targets import first_line_from_avr, gcc_for, link_for_rv32, run_on_rv32

HERE = Path(__file__).parent
ZOO = HERE / "zoo.h"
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
                run(*gcc_for(cpu), *flags, *sources, cwd=folder / part)
        return folder
