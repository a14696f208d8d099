"""The drivers against models of their devices."""

import re
from pathlib import Path

import pytest
from support import FAST, ROOT, RUNTIME, WARNINGS, build, call, run

HERE = Path(__file__).parent


def parts(model):
    return re.findall(r'^    \{"(\w+)"', (HERE / model).read_text(), re.MULTILINE)


def program(folder, sources, drivers, harness=("expect",), options=(), **keywords):
    paths = [HERE / f"{name}.c" for name in sources]
    paths += [ROOT / f"tests/harness/{name}.c" for name in harness]
    paths += [RUNTIME / f"drivers/{name}.c" for name in drivers]
    return build(folder / sources[0], "-std=c11", *WARNINGS, *options, *paths, **keywords)


@pytest.mark.parametrize("bus", ["spi", "i2c"])
def test_the_driver_works_with_every_modelled_part(tmp_path, bus):
    cases = program(tmp_path, [f"{bus}_cases", f"{bus}_model", "exercise"], [bus, "chip"])
    names = parts(f"{bus}_model.c")
    assert len(names) >= 8
    for name in names:
        run(cases, name)


def test_flash_is_told_from_ram(tmp_path):
    run(program(tmp_path, ["spi_strangers", "spi_model"], ["spi"]))


def test_the_ram_mapped_and_partition_drivers_keep_what_is_written(tmp_path):
    run(program(tmp_path, ["memory_cases", "exercise"], ["ram", "mapped", "partition"]))


def test_the_file_driver_keeps_what_is_written(tmp_path):
    run(program(tmp_path, ["file_cases", "exercise"], ["file"]), cwd=tmp_path)


@pytest.mark.parametrize("system", [(), ("-DF_FULLFSYNC=51",)], ids=["linux", "macos"])
def test_the_file_driver_copes_with_a_disk_that_fails(tmp_path, system):
    calls = re.findall(r"__wrap_(\w+)", (HERE / "disk_model.c").read_text())
    wraps = "-Wl," + ",".join(f"--wrap={name}" for name in calls)
    sources = ["file_failures", "disk_model"]
    failures = program(tmp_path, sources, ["file", "ram"], options=(wraps, *system), flags=FAST)
    run(failures, cwd=tmp_path)


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    sources = ["chip_sweep", "spi_model", "i2c_model"]
    folder = tmp_path_factory.mktemp("sweep")
    return program(folder, sources, ["spi", "i2c", "partition"], ["expect", "workload"], flags=FAST)


@pytest.mark.parametrize(
    ("part", "heaps", "seed"),
    [
        ("MB85RS4MT", 1, 1),
        ("MB85RC1MT", 1, 3),
        pytest.param("MR25H256", 2, 2, marks=pytest.mark.long),
    ],
)
def test_a_heap_survives_a_power_cut_in_every_bus_byte_of_every_write(sweep, part, heaps, seed):
    assert int(run(sweep, part, heaps, seed).split()[0]) > 2000


@pytest.mark.long
def test_a_heap_survives_power_cuts_on_every_part_that_is_large_enough(sweep):
    for seed, part in enumerate(parts("spi_model.c") + parts("i2c_model.c"), start=4):
        if part not in ("MB85RS16", "MB85RC16"):
            print(part, run(sweep, part, 1, seed), end="")


MISUSE = {
    "MB85RS4MT 02000010+1": "without WREN",
    "MB85RS4MT 06 02000010+1 02000011+1": "without WREN",
    "MB85RS4MT 06 020010+1": "without data",
    "MB85RS4MT 06 0207FFFF+2": "wraps around",
    "MB85RS4MT 0602000010+1": "stands alone",
    "MB85RS4MT 06 0104 06 02060000+1": "protected block",
    "MB85RS4MT B9 03000000+1": "while asleep",
    "MB85RS4MT B9 04 06": "before the chip is awake",
    "MB85RS4MT 9F+5": "after the ID",
    "MB85RS64V B9": "does not have",
    "MR25H40 5A00000000+4": "does not have",
    "MR25H40 B9 04": "but WAKE",
    "MR25H40 03000000+1 05+1": "straight after READ",
    "MB85RC256V 50:00+1": "wrong width",
    "MB85RC256V 50:7FFF+2": "wraps around",
    "MB85RC256V A0:0000+1": "of no memory",
    "MB85RC1MT 50:FFFF+2": "out of its bank",
    "MB85RC16 50:0000+1": "wrong width",
}


def test_the_models_fail_on_protocol_violations(tmp_path):
    misuse = program(tmp_path, ["misuse", "spi_model", "i2c_model"], [])
    run(misuse, "MB85RS4MT", "06", "0207FFFF+1")
    run(misuse, "MB85RC1MT", "51:FFFF+1")
    for frames, rule in MISUSE.items():
        assert re.match(f"protocol violation: .*{rule}", call(misuse, *frames.split()).stderr), (
            frames
        )
