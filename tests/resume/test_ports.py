"""The compiler adds nothing to the ports' assembly, whatever flags the firmware has."""

import re

import pytest
from support import RUNTIME, WARNINGS, call, run
from targets import clang_for, gcc_for

INSTRUMENTING = ("-fstack-protector-all", "-finstrument-functions", "-fprofile-arcs", "-pg")
PORTS = {"cortex-m0": "cortex_m", "cortex-m4": "cortex_m", "rv32imc": "rv32"}


def compile_port(command, port):
    source = RUNTIME / f"ports/{port}/cpu.c"
    return call(*command, *WARNINGS, f"-I{RUNTIME}/include", "-S", source, "-o", "-")


@pytest.mark.parametrize("command_for", [gcc_for, clang_for])
@pytest.mark.parametrize("cpu", PORTS)
def test_a_naked_function_starts_with_its_own_assembly(cpu, command_for, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = (RUNTIME / f"ports/{PORTS[cpu]}/cpu.c").read_text()
    names = re.findall(r"^VNV_NAKED_ static \w+ (\w+)", source, re.MULTILINE)
    assert len(names) == 3
    for flag in INSTRUMENTING:
        done = compile_port([*command_for(cpu), "-O2", flag], PORTS[cpu])
        assert done.returncode == 0, done.stderr
        for name in names:
            before = re.search(rf'(?ms)^{name}:(.*?)(APP|^[@#] \d+ ")', done.stdout)[1]
            assert re.findall(r"(?m)^\t[a-z].*", before) == [], (flag, name)


@pytest.mark.parametrize(
    ("cpu", "flags"),
    [
        ("cortex-m4", "-mcpu=cortex-m55+nofp -mfloat-abi=softfp"),
        ("rv32imc", "-march=rv32imafc"),
        ("rv32imc", "-march=rv32imcv"),
    ],
)
def test_registers_that_would_not_be_saved_are_refused(cpu, flags):
    assert "#error" in compile_port([*gcc_for(cpu), *flags.split()], PORTS[cpu]).stderr


@pytest.mark.parametrize("flags", ["-march=rv32imc_zicsr", "-misa-spec=2.2"])
def test_the_rv32_port_builds_with_either_way_to_get_csr_instructions(flags, tmp_path):
    source = RUNTIME / "ports/rv32/cpu.c"
    run(*gcc_for("rv32imc"), flags, f"-I{RUNTIME}/include", "-c", source, cwd=tmp_path)
