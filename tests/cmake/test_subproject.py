"""vnv as part of the user's build: add_subdirectory and FetchContent."""

import json

import pytest
from projects import (
    Project,
    cmake_release,
    copy_of_vnv,
    count_three_boots,
    environment,
    repository_of_vnv,
    write_files,
)
from support import ASSERTIONS, VNVGEN, run


def starter(tmp_path, in_place_of_find_package, **options):
    run(VNVGEN, "init", tmp_path / "stärter project")
    project = Project(tmp_path / "stärter project", **options)
    lists = (project.source / "CMakeLists.txt").read_text()
    lists = lists.replace("find_package(vnv REQUIRED)", in_place_of_find_package)
    write_files(project.source, {"CMakeLists.txt": lists})
    return project


def test_add_subdirectory_installs_the_generator_and_follows_its_changes(tmp_path):
    project = starter(
        tmp_path,
        "add_subdirectory(vnv)",
        cmake=cmake_release("3.20"),
        generator="Unix Makefiles",
        env={**environment(None), "PYTHONDONTWRITEBYTECODE": "1"},
    )
    vnv = copy_of_vnv(project.source / "vnv")
    assert "installing vnvgen" in project.configure()
    project.build()
    assert count_three_boots(project)
    assert list(project.binary.rglob("launcher.*.pyc"))
    assert not list(project.source.rglob("*.pyc"))

    template = vnv / "templates/interface.h.j2"
    template.touch()
    log = project.build()
    assert "Configuring done" in log
    assert not any(step in log for step in ("installing", "Generating app_vnv", "Building"))

    template.write_text("/* of a later release */\n" + template.read_text())
    assert "main.c.o" in project.build()
    assert "a later release" in (project.binary / "vnv_generated/counter/app_vnv.h").read_text()


@pytest.mark.long
def test_fetch_content_installs_the_generator(tmp_path):
    fetch = f"""
include(FetchContent)
FetchContent_Declare(vnv GIT_REPOSITORY "{repository_of_vnv(tmp_path / "vnv")}" GIT_TAG main)
FetchContent_MakeAvailable(vnv)
"""
    env = {**environment(None), "PYTHONDONTWRITEBYTECODE": ""}
    project = starter(tmp_path, fetch, cmake=cmake_release("4"), env=env)
    assert "installing vnvgen" in project.configure()
    project.build()
    assert count_three_boots(project)
    assert "no work to do" in project.build()
    assert not list((project.binary / "_deps/vnv-src").rglob("*.pyc"))


def test_an_installed_generator_is_used_and_the_project_gains_no_flags_or_tests(tmp_path):
    lists = """
enable_testing()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_FIND_ROOT_PATH /nowhere)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM ONLY)
add_subdirectory(vnv)
add_executable(bystander bystander.c)
add_executable(by_hand by_hand.c)
target_link_libraries(by_hand PRIVATE vnv::vnv)
"""
    project = starter(tmp_path, lists)
    copy_of_vnv(project.source / "vnv")
    by_hand = "#include <vnv/vnv.h>\nint main(void) { return !*vnv_strerror(VNV_OK); }\n"
    write_files(project.source, {"bystander.c": "int main(void) {}\n", "by_hand.c": by_hand})
    assert f"using {VNVGEN}" in project.configure()
    assert "vnvgen" not in project.build("--verbose", "--target", "bystander", "by_hand")
    project.run("by_hand")

    def flags(name):
        entries = json.loads((project.binary / "compile_commands.json").read_text())
        command = next(e["command"] for e in entries if e["file"] == str(project.source / name))
        words = set(command.split()) - {ASSERTIONS, "-o", "-c"}
        return {word[:2] for word in words if word.startswith("-")}

    assert flags("bystander.c") == set()
    assert flags("main.c") == {"-I"}
    assert "Total Tests: 0" in run("ctest", "--show-only", cwd=project.binary)
