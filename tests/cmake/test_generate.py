"""One awkward project, built and rebuilt by the oldest and newest CMake with each build tool."""

import json
import re
import time
from pathlib import Path

import pytest
from projects import Project, cmake_release, write_files
from support import call, run

AWKWARD = {
    "CMakeLists.txt": """
cmake_minimum_required(VERSION 3.20)
project(awkward C)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_subdirectory(model)

add_library(between INTERFACE)
target_link_libraries(between INTERFACE $<BUILD_INTERFACE:my::model>)
add_executable(user main.c)
target_link_libraries(user between)
set_target_properties(user PROPERTIES C_COMPILER_LAUNCHER "${CMAKE_SOURCE_DIR}/launcher")
""",
    "model/CMakeLists.txt": """
find_package(vnv 1.0 REQUIRED)
add_library(model STATIC a/util.c b/util.c)
add_library(my::model ALIAS model)
vnv_generate(model SCHEMA first.h second.yaml)

# All of this comes after vnv_generate(), and must still reach the schema.
target_link_libraries(model m)
target_include_directories(model PUBLIC "in clüde")
target_compile_definitions(model PUBLIC [[GREETING="a b"]] $<$<CONFIG:Debug>:WITH_TRACE> ${EXTRA})
target_compile_options(model PUBLIC "$<$<COMPILE_LANGUAGE:C>:SHELL:-D FROM_OPTIONS>")
string(APPEND CMAKE_C_FLAGS " -DFROM_FLAGS")
set(CMAKE_C_FLAGS "${CMAKE_C_FLAGS}" PARENT_SCOPE)
set_target_properties(model PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_compile_definitions(model PRIVATE WANTS_C99)
""",
    "model/first.h": """
#include <vnv/annotate.h>
#include <members.h>
#if !defined(FROM_OPTIONS) || !defined(FROM_FLAGS)
#error a flag is missing
#endif
#if defined(WANTS_C99) && (__STDC_VERSION__ != 199901L || !defined(__STRICT_ANSI__))
#error the C standard is missing
#endif
typedef struct VNV_OBJECT item {
    int count;
    char greeting[8] VNV_DEFAULT(GREETING);
    MEMBERS
#ifdef WITH_TRACE
    int trace;
#endif
#ifdef WITH_EXTRA
    int extra;
#endif
} item;
VNV_ROOT(item, one);
""",
    "model/in clüde/members.h": '#include "doomed.h"\n#define MEMBERS int before;\n',
    "model/in clüde/doomed.h": "",
    "model/in clüde/unrelated.h": "",
    "model/second.yaml": "objects: {tally: {count: int32_t}}\nroots: {two: tally}\n",
    "model/a/util.c": '#include "first_vnv.h"\nvoid add_one(void) { one->count += 1; }\n',
    "model/b/util.c": '#include "second_vnv.h"\nvoid add_two(void) { two->count += 2; }\n',
    "launcher": '#!/bin/sh\necho "$1" >> "$0.log"\nexec "$@"\n',
    "main.c": r"""
#include "first_vnv.h"
#include "second_vnv.h"
#include <stdio.h>
#include <vnv/ram.h>
void add_one(void);
void add_two(void);
int main(void)
{
    static uint8_t bytes[2][8192], cache[2][512];
    vnv_storage a = vnv_ram_storage(bytes[0], 8192), b = vnv_ram_storage(bytes[1], 8192);
    if (first_open(&(vnv_config){.storage = &a, .cache = cache[0], .cache_size = 512}) ||
        second_open(&(vnv_config){.storage = &b, .cache = cache[1], .cache_size = 512}))
        return 1;
    add_one();
    add_two();
    printf("%s %d %d\n", one->greeting, one->count, (int)two->count);
    return 0;
}
""",
}


class Awkward(Project):
    @property
    def multi_config(self):
        return "Multi" in self.generator

    def rebuild(self, config="Debug"):
        """Returns the schemas that were generated, and the files that were compiled."""
        log = self.build("--config", config)
        compiled = {Path(name).name for name in re.findall(r"Building C object (.*)\.o", log)}
        return set(re.findall(r"Generating .* from (.*)", log)), compiled

    def edit(self, name, text):
        time.sleep(0.02)  # file times are coarser than the clock
        write_files(self.source, {name: text})

    def interface(self, config="Debug"):
        folder = self.binary / "model/vnv_generated/model" / (config if self.multi_config else "")
        return (folder / "first_vnv.h").read_text(encoding="utf-8")


NOTHING = (set(), set())


def check_first_build(project):
    assert project.rebuild()[0] == {"first.h", "second.yaml"}
    assert project.run("Debug/user" if project.multi_config else "user") == "a b 1 2\n"
    assert "item_get_trace" in project.interface()
    assert (project.source / "launcher.log").read_text()
    assert project.rebuild() == NOTHING


def check_compile_commands(project):
    entries = json.loads((project.binary / "compile_commands.json").read_text(encoding="utf-8"))
    files = {Path(entry["file"]) for entry in entries}
    assert {project.source / name for name in ("main.c", "model/a/util.c")} <= files
    assert not any("vnvgen cc" in entry["command"] for entry in entries)
    command = ("vnvgen", "rewrite", project.source / "model/b/util.c", "-p", project.binary)
    assert "tally_set_count(" in run(*command, env=project.env)


def check_idle_changes(project):
    project.edit("model/in clüde/unrelated.h", "/* changed */\n")
    project.edit("CMakeLists.txt", AWKWARD["CMakeLists.txt"] + "# changed\n")
    project.edit("main.c", AWKWARD["main.c"] + "/* changed */\n")
    assert project.rebuild() == (set(), {"main.c"})


def check_included_header(project):
    project.edit("model/in clüde/members.h", "#define MEMBERS int after;\n")
    (project.source / "model/in clüde/doomed.h").unlink()
    assert project.rebuild() == ({"first.h"}, {"first_vnv.c", "util.c", "main.c"})
    assert "item_get_after" in project.interface()
    assert project.rebuild() == NOTHING


def check_error_and_repair(project):
    project.edit("model/second.yaml", "objects: {tally: {count: int33_t}}\n")
    for _ in range(2):
        done = call(*project.build_command("--config", "Debug"), env=project.env)
        assert done.returncode
        assert re.search(r"second\.yaml:1:\d+: error", done.stdout + done.stderr)
    project.edit("model/second.yaml", AWKWARD["model/second.yaml"])
    assert project.rebuild()[0] == {"second.yaml"}


def check_flag(project):
    project.configure("-DEXTRA=WITH_EXTRA")
    assert "first.h" in project.rebuild()[0]
    assert "item_get_extra" in project.interface()
    assert project.rebuild() == NOTHING


def check_other_config(project):
    project.rebuild("Plain")
    assert "item_get_trace" not in project.interface("Plain")
    assert project.run("Plain/user") == "a b 1 2\n"
    assert project.rebuild("Debug") == NOTHING


@pytest.mark.parametrize(
    ("series", "generator"),
    [
        ("3.20", "Unix Makefiles"),
        pytest.param("4", "Ninja Multi-Config", marks=pytest.mark.long),
        pytest.param("3.20", "Ninja", marks=pytest.mark.long),
        pytest.param("3.20", "Ninja Multi-Config", marks=pytest.mark.long),
        pytest.param("4", "Ninja", marks=pytest.mark.long),
        pytest.param("4", "Unix Makefiles", marks=pytest.mark.long),
    ],
)
def test_an_awkward_project_builds_and_rebuilds_only_what_changed(tmp_path, series, generator):
    source = write_files(tmp_path / "größe und 尺寸", AWKWARD)
    (source / "launcher").chmod(0o755)
    project = Awkward(source, cmake_release(series), generator)
    if project.multi_config:
        project.configure("-DCMAKE_CONFIGURATION_TYPES=Debug;Plain")
    else:
        project.configure("-DCMAKE_BUILD_TYPE=Debug")

    check_first_build(project)
    check_compile_commands(project)
    check_idle_changes(project)
    check_included_header(project)
    check_error_and_repair(project)
    check_flag(project)
    if project.multi_config:
        check_other_config(project)
