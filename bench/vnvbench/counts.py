"""Builds the experiments in programs/, runs them, and turns their counts into figures."""

from __future__ import annotations

import os
from pathlib import Path

from vnvgen.budget.device import BUILT_IN, Device

from . import whole
from .figures import Figures
from .tools import BENCH, CORE, INCLUDE, VNVGEN, BenchError, run
from .traces import Traces

RV32_EXPERIMENTS = ("reference", "queue", "keyvalue", "tiers", "scale")
# The others are about bytes, which the host counts as well as any CPU.
HOST_EXPERIMENTS = (*RV32_EXPERIMENTS, "persist", "overheads", "capacity")

_PROGRAMS = BENCH / "programs"
_FLAGS = ("-std=gnu11", "-O2", "-g", f"-I{INCLUDE}", f"-I{_PROGRAMS}", "-I.")
_WARNINGS = ("-Wall", "-Wextra", "-Wconversion", "-Wshadow")
_SHARED = [_PROGRAMS / name for name in ("meter.c", "rig.c", "managed_state.c")]
_EXTRA_INPUTS = {"pmemobj": ("-lpmemobj",), "capacity": ("small_vnv.c",), "whole": ("arena_vnv.c",)}

Counts = dict[str, dict[str, float]]


class Machine:
    """A compiler, and something that runs its programs and counts their instructions."""

    metric: str
    compiler: tuple[str, ...]
    link_flags: tuple[str, ...]

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._objects: list[str] = []

    def build(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        for schema in ("bench.h", "small.h", "arena.h"):
            run(*VNVGEN, "generate", _PROGRAMS / schema, "-o", self._folder)
        sources = [*CORE, *_SHARED, self._folder / "bench_vnv.c"]
        run(*self.compiler, *_FLAGS, *_WARNINGS, "-c", *sources, cwd=self._folder)
        self._objects = [f"{source.stem}.o" for source in sources]

    def measure(self, experiment: str, traces: Traces) -> Figures:
        (self._folder / "traces.c").write_text(traces.as_c(), encoding="utf-8")
        program = f"{experiment}.elf"
        source = _PROGRAMS / f"{experiment}.c"
        launcher = (*VNVGEN, "cc") if experiment == "tiers" else ()
        compile_ = (*launcher, *self.compiler, *_FLAGS, *_WARNINGS)
        run(*compile_, "-c", source, "-o", f"{program}.o", cwd=self._folder)
        inputs = (f"{program}.o", "traces.c", *self._objects, *_EXTRA_INPUTS.get(experiment, ()))
        if experiment == "whole":
            plain, far = whole.compile_twice([*self.compiler, *_FLAGS, *_WARNINGS], self._folder)
            inputs += (*plain, *far)
        run(*self.compiler, *_FLAGS, *self.link_flags, *inputs, "-o", program, cwd=self._folder)
        return self._figures(self._count(program))

    def _count(self, program: str) -> Counts:
        raise NotImplementedError

    def _figures(self, counts: Counts) -> Figures:
        meter = counts.pop("meter")["instructions"]
        costs = {
            name: (count["instructions"] - meter * count["intervals"]) / count["operations"]
            for name, count in counts.items()
            if "value" not in count
        }
        figures = {}
        for name, cost in costs.items():
            # Where an experiment measured an empty call in the same loop, that is taken off.
            empty = "/".join([*name.split("/")[:2], "empty"])
            if name != empty:
                figures[name] = {self.metric: round(cost - costs.get(empty, 0), 1)}
        return figures


class Host(Machine):
    metric = "instructions"
    compiler = ("gcc",)
    # Bind symbols at start-up, or the first call of memcpy would count the dynamic linker too.
    link_flags = ("-Wl,-z,now",)

    def _count(self, program: str) -> Counts:
        options = ("--tool=callgrind", "--collect-atstart=no", "--callgrind-out-file=dump")
        # libpmemobj is told that its file is persistent memory, so that it makes no system calls.
        env = {**os.environ, "PMEM_IS_PMEM_FORCE": "1"}
        output = run("valgrind", "--quiet", *options, f"./{program}", cwd=self._folder, env=env)
        counts = _parse(output)
        # Each report made one numbered dump.
        reports = (name for name, count in counts.items() if "value" not in count)
        for number, name in enumerate(reports, 1):
            profile = self._folder / f"{name.replace('/', '-')}.callgrind"
            text = (self._folder / f"dump.{number}").replace(profile).read_text()
            # A call that began before the interval has calls=0, and callgrind_annotate would
            # charge its cost to the caller.
            profile.write_text(text.replace("\ncalls=0 ", "\ncalls=1 "))
            if f"Client Request: {name}\n" not in text:
                raise BenchError(f"{profile} is not the profile of {name}")
            counts[name]["instructions"] = int(text.rpartition("totals:")[2])
        return counts

    def _figures(self, counts: Counts) -> Figures:
        figures = super()._figures(counts)
        for name, count in counts.items():
            if "value" in count:
                figures[name] = count
            elif not name.startswith(("tiers/", "whole/")) and not name.endswith("/pmemobj"):
                figures[name] = _traffic(count) | figures[name]
        return figures


class Rv32(Machine):
    metric = "rv32_instructions"
    compiler = (
        "riscv64-unknown-elf-gcc",
        "--specs=picolibc.specs",
        "--picolibc-buildtype=release",
        "-march=rv32imc",
        "-mabi=ilp32",
    )
    link_flags = (
        "--oslib=semihost",
        "--crt0=semihost",
        "-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x200000",
        "-Wl,--defsym=__ram=0x80200000,--defsym=__ram_size=0x800000,--defsym=__stack_size=0x10000",
    )

    def _count(self, program: str) -> Counts:
        board = ("-M", "virt", "-m", "16M", "-bios", "none", "-display", "none", "-nodefaults")
        console = ("-chardev", "stdio,id=out", "-semihosting-config", "enable=on,chardev=out")
        # Without this, minstret follows the host's clock.
        exact = ("-icount", "shift=0,sleep=off")
        command = ("qemu-system-riscv32", *board, *console, *exact, "-kernel", program)
        return _parse(run(*command, cwd=self._folder))


def _parse(output: str) -> Counts:
    counts = {}
    for line in output.splitlines():
        name, *pairs = line.split()
        counts[name] = {key: float(value) for key, value in (pair.split("=") for pair in pairs)}
    return counts


def _microseconds(device: Device, count: dict[str, float]) -> float:
    unit = {1: "bytes", 4: "words"}[device.word_size]
    reading = count[f"read_{unit}"] * device.read_us + count["reads"] * device.read_setup_us
    writing = count[f"write_{unit}"] * device.write_us + count["writes"] * device.write_setup_us
    return reading + writing


def _traffic(count: dict[str, float]) -> dict[str, float]:
    """The mean traffic of an operation, and the largest if each was metered separately."""

    def metrics(prefix: str, divisor: float) -> dict[str, float]:
        own = {key.removeprefix(prefix): n for key, n in count.items() if key.startswith(prefix)}
        totals = {
            "bytes": own["read_bytes"] + own["write_bytes"],
            "read_bytes": own["read_bytes"],
            "transfers": own["reads"] + own["writes"],
            "board_us": _microseconds(BUILT_IN["paper"], own),
            "spi_us": _microseconds(BUILT_IN["spi"], own),
        }
        return {prefix + key: round(total / divisor, 2) for key, total in totals.items()}

    mean = metrics("", count["operations"])
    return mean | metrics("most_", 1) if count["intervals"] == count["operations"] else mean
