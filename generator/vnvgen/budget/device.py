"""Device profiles, which say how long a transfer takes: the built-in ones, and YAML files."""

from __future__ import annotations

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..diagnostics import Diagnostic, UserError
from ..schema.faults import Faults, did_you_mean, shorten
from ..schema.yaml_tree import number, read_tree
from ..stored_format import MAX_STORAGE_SIZE, MIN_STORAGE_SIZE


@dataclass(frozen=True)
class Device:
    """The members are the keys of a profile file."""

    size: int
    power_mw: float  # of the whole board while it persists
    write_us: float  # for each word or part of a word
    read_us: float
    word_size: int = 1
    write_setup_us: float = 0  # for each transfer
    read_setup_us: float = 0
    sync_us: float = 0
    fixed_us: float = 0  # once: interrupt latency, CPU time
    wake_us: float = 0  # once: until a sleeping chip has answered


_SPI_BYTE_US = 8 / 40
_SPI_ANSWER_BYTES = 6  # WREN and WRDI, each with RDSR and its answer
# The most that one step of the store reads, whatever the device's size.
_MOST_READS = 12
_MOST_BYTES_READ = 260

_I2C_CLOCK_US = 1 / 0.4
_I2C_BYTE_CLOCKS = 9
_I2C_WRITE_CLOCKS = 3 * _I2C_BYTE_CLOCKS + 2  # start, device, two bytes of address, stop
_I2C_READ_CLOCKS = 4 * _I2C_BYTE_CLOCKS + 3  # and a second start, with the device again
_I2C_COMPARED = 32  # the bytes that the driver compares in one read

BUILT_IN = {
    # ESP32-C3 and MB85RS4MT, with the authors' driver: one SPI transaction a word.
    "paper": Device(size=512 << 10, power_mw=132, write_us=77.8, read_us=46.1, word_size=4),
    # The same chip through vnv/spi.h at 40 MHz, in bus time. A write is three frames: WREN,
    # RDSR and its answer, and WRITE with three bytes of address.
    "spi": Device(
        size=512 << 10,
        power_mw=132,
        write_us=_SPI_BYTE_US,
        read_us=_SPI_BYTE_US,
        write_setup_us=7 * _SPI_BYTE_US,
        read_setup_us=4 * _SPI_BYTE_US,
        # After a read of all ones or all zeros, the driver asks for an answer and reads again.
        fixed_us=(_MOST_READS * (_SPI_ANSWER_BYTES + 4) + _MOST_BYTES_READ) * _SPI_BYTE_US,
        wake_us=450 + (1 + _SPI_ANSWER_BYTES) * _SPI_BYTE_US,
    ),
    # An MB85RC256V, which never sleeps, through vnv/i2c.h at 400 kHz, in bus time. Until a write
    # has been seen to take effect, the driver reads and compares instead of writing. That is the
    # slower of the two, so it sets the price of a write.
    "i2c": Device(
        size=32 << 10,
        power_mw=132,
        write_us=(_I2C_BYTE_CLOCKS + _I2C_READ_CLOCKS / _I2C_COMPARED) * _I2C_CLOCK_US,
        read_us=_I2C_BYTE_CLOCKS * _I2C_CLOCK_US,
        write_setup_us=_I2C_READ_CLOCKS * _I2C_CLOCK_US,
        read_setup_us=_I2C_READ_CLOCKS * _I2C_CLOCK_US,
        # The first bytes that differ are both read and written, and one is read back.
        fixed_us=(_I2C_WRITE_CLOCKS + _I2C_READ_CLOCKS + (_I2C_COMPARED + 1) * _I2C_BYTE_CLOCKS)
        * _I2C_CLOCK_US,
    ),
}

_REQUIRED = ("size", "power_mw", "write_us", "read_us")
# The keys that take whole numbers, with their ranges. The others take any number up to _MOST.
_WHOLE = {"size": (MIN_STORAGE_SIZE, MAX_STORAGE_SIZE), "word_size": (1, 256)}
_MOST = 10**9


def find_device(name: str) -> Device:
    if name in BUILT_IN:
        return BUILT_IN[name]
    if not Path(name).exists():
        advice = f"give {', '.join(BUILT_IN)} or the path of a YAML profile"
        raise UserError(Diagnostic(f"there is no device '{name}'", help=advice))
    return _read_profile(Path(name))


def _read_profile(path: Path) -> Device:
    faults = Faults()
    tree = read_tree(path, faults)
    keys = [member.name for member in fields(Device)]
    values: dict[str, Any] = {}
    for key, place, node in tree.pairs():
        value = number(node.text) if node.is_plain else None
        least, most = _WHOLE.get(key, (0, _MOST))
        if key not in keys:
            advice = did_you_mean(key, keys, f"the keys are {', '.join(keys)}")
            faults.add(place, f"a device has no '{shorten(key)}'", advice)
        elif value is None or not value.is_finite() or not least <= value <= most:
            faults.add(node.location, f"'{key}' must be a number from {least} to {most}")
        elif key in _WHOLE and value != int(value):
            faults.add(node.location, f"'{key}' must be a whole number")
        else:
            values[key] = int(value) if key in _WHOLE else float(value)
    if missing := [key for key in _REQUIRED if key not in tree.keys]:
        faults.add(tree.location, f"the profile lacks {', '.join(missing)}", "write 'key: number'")
    faults.raise_any()
    return Device(**values)
