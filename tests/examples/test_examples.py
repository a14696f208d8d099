"""Each example, copied out of the checkout, built without warnings and run."""

import shutil
import sys

import pytest
from projects import Project
from support import ROOT, WARNINGS, call, run

EXAMPLES = ROOT / "examples"


def built(name, tmp_path):
    project = Project(shutil.copytree(EXAMPLES / name, tmp_path / name))
    checks = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
    project.configure(f"-DCMAKE_C_FLAGS={' '.join((*WARNINGS, *checks))}")
    project.build()
    return project


@pytest.mark.parametrize("name", ["packet.h", "sensors.yaml", "kv.h", "settings.h"])
def test_a_ready_made_schema_is_a_link_to_the_examples_own_file(name):
    schema = ROOT / "schemas" / name
    assert schema.resolve(strict=True) == EXAMPLES.resolve() / schema.stem / name


def test_packet_is_redirected_through_its_guards(tmp_path):
    printed = built("packet", tmp_path).run("packet")
    assert printed == "from 0a000001 to 0a000002\nnow to c0000201 with ttl 63\n"


def test_sensors_keeps_its_queue_between_runs(tmp_path):
    project = built("sensors", tmp_path)
    assert project.run("sensors") == "500 readings are waiting\n"
    assert project.run("sensors") == "1000 readings are waiting\n"
    sent = project.run("sensors", "send").splitlines()
    assert sent == [f"{n}: {20000 + n % 700}" for n in range(1000)]
    assert project.run("sensors", "send") == ""


def test_kv_keeps_values_and_refuses_bad_arguments(tmp_path):
    project = built("kv", tmp_path)
    assert project.run("kv", 7) == "not set\n"
    for key, value in ((7, "short"), (255, "other"), (7, "x" * 1024), (0, "")):
        project.run("kv", key, value)
    assert project.run("kv", 7) == "x" * 1024 + " (version 2)\n"
    assert project.run("kv", 255) == "other (version 1)\n"
    assert project.run("kv", 0) == " (version 1)\n"
    for arguments in ((), (256,), ("7x",), ("",), (7, "x" * 1025)):
        assert call(project.binary / "kv", *arguments, cwd=project.binary).returncode == 2


def test_settings_starts_with_defaults_and_keeps_a_change(tmp_path):
    project = built("settings", tmp_path)
    rest = ": every 60 s, gain 1.5, radio on\n"
    assert project.run("settings") == "unnamed" + rest
    assert project.run("settings", "kitchen") == "kitchen" + rest
    assert call(project.binary / "settings", "x" * 16, cwd=project.binary).returncode == 1
    assert project.run("settings") == "kitchen" + rest
    assert project.run("settings", "--reset") == "unnamed" + rest


def test_sort_prints_the_same_on_the_heap_as_in_plain_c(tmp_path):
    numbers = [1]
    while len(numbers) < 10240:
        numbers.append((numbers[-1] * 1664525 + 1013904223) % 2**32)
    expected = "".join(f"{number}\n" for number in sorted(numbers)[::1024])
    project = built("sort", tmp_path)
    assert project.run("sort") == project.run("sort_plain") == expected


def test_logger_survives_sigkill(tmp_path):
    project = built("logger", tmp_path)
    demo = (sys.executable, project.source / "demo.py", project.binary / "logger")
    assert "every sample intact" in run(*demo, "--seed", 1)


@pytest.mark.parametrize(
    ("second_boot", "complaint"),
    [("echo found 50 checked 50 caches 1; exec sleep 9", "100 were committed"), ("exit 1", "")],
)
def test_the_demo_notices_a_logger_that_forgets_or_fails(tmp_path, second_boot, complaint):
    logger = tmp_path / "logger"
    logger.write_text(f"""#!/bin/sh
if [ -e "$1" ]; then {second_boot}; fi
touch "$1"; printf 'found 0 checked 0 caches 0\\ncommitted 100\\n'; exec sleep 9
""")
    logger.chmod(0o755)
    done = call(sys.executable, EXAMPLES / "logger/demo.py", logger, "--kills", 2)
    assert done.returncode == 1
    assert (complaint or "stopped by itself") in done.stderr
