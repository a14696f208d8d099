"""Resume mode on the host, where a reboot is cheap enough for one at every byte."""

import pytest
from support import HARNESS, ROOT, RUNTIME, UBSAN, WARNINGS, build, run

HOST = ROOT / "tests/resume/host"
SHARED = [
    HOST / "machine.c",
    RUNTIME / "drivers/partition.c",
    *HARNESS,
]


def build_program(folder, *sources):
    # AddressSanitizer and the checked longjmp both object to a stack that is copied.
    return build(folder / "program", *sources, *SHARED, *WARNINGS, "-U_FORTIFY_SOURCE", flags=UBSAN)


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    workload = ROOT / "tests/harness/workload.c"
    return build_program(tmp_path_factory.mktemp("sweeps"), HOST / "sweeps.c", workload)


def test_resume_mode_keeps_its_rules_in_each_scripted_case(tmp_path):
    run(build_program(tmp_path, HOST / "cases.c"))


@pytest.mark.parametrize(
    ("kind", "count"), [("outages", 120), ("every_byte", 6), ("every_error", 20)]
)
def test_a_program_resumes_correctly_after_outages_cuts_and_device_errors(sweeps, kind, count):
    run(sweeps, kind, 0, count)


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "count"), [("outages", 3000), ("every_byte", 100), ("every_error", 500)]
)
def test_a_program_resumes_correctly_over_many_more_seeds(sweeps, kind, count):
    run(sweeps, kind, 1000, count, timeout=3600)
