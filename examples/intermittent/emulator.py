"""Builds the firmware, and runs it in QEMU on a supply that fails. Each boot is a new emulator."""

from __future__ import annotations

import random
import struct
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
FRAM_SIZE = 32768
RAM_SIZE = 16384
POWER_LOST = 10
NEVER = 0xFFFFFFFF
INSTRUCTION_NS = 128  # longer than any timer's tick, so that a cut can fall on every instruction


@dataclass(frozen=True)
class Board:
    qemu: str
    ram: int
    tick_ns: float


BOARDS = {
    "rv32": Board("qemu-system-riscv32 -M virt -m 16M -bios", 0x80100000, 100),
    "cortex_m0": Board("qemu-system-arm -M microbit -kernel", 0x20000000, 62.5),
    "cortex_m4": Board("qemu-system-arm -M mps2-an386 -kernel", 0x20000000, 40),
}


@dataclass(frozen=True)
class Supply:
    """When and how the power fails in one boot. The default is steady power."""

    instructions: int = 0  # until the supply fails
    reserve: int = 0  # bytes that the capacitor then pays for; with 0 there is no warning
    recoveries: int = 0  # how often the supply comes back in time
    writes: int = NEVER  # bytes written until the power fails at once


@dataclass(frozen=True)
class Boot:
    supply: Supply
    has_started: bool  # from the top of main()
    persists: list[int]  # the bytes moved between each warning and its complete checkpoint
    answer: str | None


class FirmwareError(Exception):
    pass


def cmake_build(source: Path, folder: Path, *options: str) -> None:
    for command in (["-S", str(source), "-B", str(folder), *options], ["--build", str(folder)]):
        done = subprocess.run(["cmake", *command], capture_output=True, text=True)
        if done.returncode:
            raise FirmwareError(done.stdout + done.stderr)


def build(board: str, folder: Path, *options: str, source: Path = HERE, target: str = "pi") -> Path:
    vnv = subprocess.check_output(["vnvgen", "cmake-dir"], text=True).strip()
    toolchain = HERE / "board" / f"{board}.cmake"
    cmake_build(source, folder, f"--toolchain={toolchain}", f"-Dvnv_DIR={vnv}", *options)
    return folder / f"{target}.bin"


class Device:
    """A board with new FRAM, which is kept in `folder`."""

    def __init__(self, board: str, firmware: Path, folder: Path, seed: int) -> None:
        self.board = BOARDS[board]
        self.firmware = firmware
        self.folder = folder
        self.chance = random.Random(seed)
        (folder / "fram.bin").write_bytes(bytes(FRAM_SIZE))

    def boot(self, supply: Supply) -> Boot:
        ticks = round(supply.instructions * INSTRUCTION_NS / self.board.tick_ns)
        plan = struct.pack("<4I", ticks, supply.reserve, supply.recoveries, supply.writes)
        (self.folder / "supply.bin").write_bytes(plan)
        (self.folder / "noise.bin").write_bytes(self.chance.randbytes(RAM_SIZE))
        command = [
            *self.board.qemu.split(),
            str(self.firmware.resolve()),
            *("-nodefaults", "-nic", "none", "-display", "none", "-semihosting"),
            *("-icount", f"shift={INSTRUCTION_NS.bit_length() - 1},sleep=off"),
            *("-device", f"loader,file=noise.bin,addr={self.board.ram},force-raw=on"),
        ]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=120)
        if done.returncode not in (0, POWER_LOST):
            raise FirmwareError(f"exit {done.returncode} on {supply}:\n{done.stderr}")
        lines = [line.partition(" ") for line in done.stderr.splitlines()]
        return Boot(
            supply,
            has_started=any(word == "start" for word, _, _ in lines),
            persists=[int(rest) for word, _, rest in lines if word == "persisted"],
            answer=next((rest for word, _, rest in lines if word == "answer"), None),
        )

    def failing_supply(self, longest: int) -> Supply:
        instructions = self.chance.randint(100, longest)
        kinds = {
            Supply(instructions, NEVER): 11,
            Supply(instructions // 2, NEVER, recoveries=1): 2,
            Supply(instructions, reserve=self.chance.randint(1, 2000)): 3,
            Supply(instructions): 2,
            Supply(instructions, NEVER, writes=self.chance.randint(0, 2000)): 2,
        }
        return self.chance.choices(list(kinds), list(kinds.values()))[0]

    def run_to_the_end(self, longest: int, most_boots: int = 20000) -> Iterator[Boot]:
        """No boot gets more than `longest` instructions before its supply fails."""
        for _ in range(most_boots):
            boot = self.boot(self.failing_supply(longest))
            yield boot
            if boot.answer is not None:
                return
        raise FirmwareError(f"no answer after {most_boots} boots")


def show_boots(device: Device, longest: int) -> list[Boot]:
    """Runs the firmware to its end, and prints how each boot ended."""
    print("\nEach symbol is a new emulator with scrambled RAM.")
    print("  . warned, and the checkpoint was completed")
    print("  x no warning, or the power failed in mid-write\n")
    boots = []
    for boot in device.run_to_the_end(longest):
        boots.append(boot)
        symbol = "." if boot.persists else "x" if boot.answer is None else "!"
        print(symbol, end="" if len(boots) % 80 else "\n", flush=True)
    print("\n")
    return boots
