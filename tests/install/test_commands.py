"""init, runtime, --help and --version."""

import re

import pytest
from projects import environment, write_files
from support import ROOT, RUNTIME, VNVGEN, call, run
from vnvgen.cli import COMMANDS


def test_the_generator_the_runtime_and_cmake_state_one_version():
    version = run(VNVGEN, "--version").split()[1]
    major, minor, patch = map(int, version.split("."))
    number = major * 10000 + minor * 100 + patch
    assert f"#define VNV_VERSION {number}\n" in (RUNTIME / "include/vnv/vnv.h").read_text()
    assert f"set(PACKAGE_VERSION {version})" in (ROOT / "cmake/vnvConfigVersion.cmake").read_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_and_the_reference_has_every_option(command):
    text = run(VNVGEN, command, "--help")
    assert f"vnvgen {command}" in text.partition("examples:")[2]

    reference = (ROOT / "docs/command-line.md").read_text()
    section = reference.partition(f"\n## {command}\n")[2].partition("\n## ")[0]
    assert f"vnvgen {command}" in section
    for option in re.findall(r"\s\[?(--?[a-z][\w-]*)", text.partition("\n\n")[0]):
        assert option == "-h" or option in section


def test_an_editor_finds_no_error_in_the_starter(tmp_path):
    run(VNVGEN, "init", tmp_path)
    run("cmake", "-B", "build", "-G", "Ninja", cwd=tmp_path, env=environment())
    run("ninja", "-C", "build", "vnv_generated/counter/app_vnv.h", cwd=tmp_path)
    assert "0 errors" in call("clangd", "--check=main.c", "--check-lines=1", cwd=tmp_path).stderr
    (tmp_path / ".clangd").unlink()
    assert call("clangd", "--check=main.c", "--check-lines=1", cwd=tmp_path).returncode


@pytest.mark.parametrize(
    ("command", "name"), [(("init",), "main.c"), (("runtime", "-o"), "drivers/spi.c")]
)
def test_a_users_file_is_not_overwritten(tmp_path, command, name):
    write_files(tmp_path, {name: "mine"})
    done = call(VNVGEN, *command, tmp_path)
    assert done.returncode == 1
    assert f"would overwrite {tmp_path / name}" in done.stderr
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


@pytest.mark.parametrize("command", [("init",), ("runtime", "-o")])
def test_a_file_is_no_folder(tmp_path, command):
    (tmp_path / "file").write_text("mine")
    done = call(VNVGEN, *command, tmp_path / "file")
    assert done.returncode == 1
    assert "is not a folder" in done.stderr


def test_a_compiler_flag_in_the_wrong_place_is_explained():
    done = call(VNVGEN, "generate", "app.h", "-o", "out", "-DBOARD=2")
    assert done.returncode == 2
    assert "-DBOARD=2; the compiler's flags go after --" in done.stderr
