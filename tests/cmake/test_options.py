"""vnv_generate's options and complaints, the vnv:: targets, and cross builds."""

import re

import pytest
from projects import environment
from small_project import COUNTS, HEAD, NO_RUNTIME, OPENS, SCHEMA, failure_of, project_of
from support import VNVGEN, run


def test_no_rewrite_leaves_the_compiler_alone(tmp_path):
    lists = """
add_library(model STATIC)
vnv_generate(model SCHEMA app.h NO_REWRITE)
add_executable(spelled_out spelled_out.c)
add_executable(arrows EXCLUDE_FROM_ALL main.c)
target_link_libraries(spelled_out PRIVATE model)
target_link_libraries(arrows PRIVATE model)
"""
    spelled_out = OPENS + "int main(void) { return open_heap() || item_get_count(one); }\n"
    project = project_of(tmp_path, HEAD + lists, {"spelled_out.c": spelled_out})
    project.configure()
    assert "vnvgen cc" not in project.build("--verbose")
    project.run("spelled_out")
    assert "item_ref_" in failure_of(project, project.build_command("--target", "arrows"))


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_rewriting_and_warnings_work_with_precompiled_headers(tmp_path, compiler):
    lists = """
add_executable(counts main.c)
vnv_generate(counts SCHEMA app.h)
target_precompile_headers(counts PRIVATE <stdio.h> <app_vnv.h>)
target_compile_options(counts PRIVATE -Wall)
"""
    warns = COUNTS + 'void report(void) { printf("%s", one->count); }\n'
    project = project_of(tmp_path, HEAD + lists, {"main.c": warns})
    project.configure(f"-DCMAKE_C_COMPILER={compiler}")
    assert "-Wformat" in project.build()
    project.run("counts")


def test_the_checker_runs_unless_it_is_turned_off(tmp_path):
    lists = """
add_library(checked OBJECT leak.c)
vnv_generate(checked SCHEMA app.h)
add_library(unchecked OBJECT leak.c)
vnv_generate(unchecked SCHEMA app.h NO_CHECK)
"""
    leak = (
        '#include "app_vnv.h"\nconst item *f(void) { one->count++; ITEM_READ(r, one); return r; }'
    )
    project = project_of(tmp_path, HEAD + lists, {"leak.c": leak})
    project.configure()
    project.build("--target", "unchecked")
    assert "leak.c:2:" in failure_of(project, project.build_command("--target", "checked"))


def test_a_shared_library_with_a_port_serves_a_cpp_user_behind_ccache(tmp_path):
    lists = """
enable_language(CXX)
set(CMAKE_C_COMPILER_LAUNCHER ccache)
add_library(model SHARED model.c)
vnv_generate(model SCHEMA app.h)
target_link_libraries(model PRIVATE vnv::posix)
add_executable(user user.cpp)
target_link_libraries(user PRIVATE model)
"""
    model = """
#include <signal.h>
#include <vnv/posix.h>
int start(void) { return open_heap() || vnv_persist_on_signal(SIGUSR1) || one->count++; }
"""
    user = """
#include "app_vnv.h"
#include <csignal>
extern "C" int start();
int main() { return start() || std::raise(SIGUSR1) || item_get_count(one) != 1; }
"""
    env = {**environment(), "CCACHE_DIR": str(tmp_path / "ccache")}
    files = {"model.c": OPENS + model, "user.cpp": user}
    project = project_of(tmp_path, HEAD + lists, files, env=env)
    project.configure()
    assert "vnvgen cc ccache " in project.build("--verbose")
    project.run("user")


def test_it_builds_with_a_compiler_of_two_words_in_a_tree_behind_a_link(tmp_path):
    lists = "add_executable(p main.c)\nvnv_generate(p SCHEMA app.h)\n"
    env = {**environment(), "CC": "env clang"}
    project = project_of(tmp_path, HEAD + lists, env=env)
    (tmp_path / "some/where/else").mkdir(parents=True)
    project.binary.symlink_to("some/where/else")
    project.configure()
    project.build()
    project.run("p")
    assert "no work to do" in project.build()


TOOLCHAIN = """
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_C_FLAGS_INIT "-mthumb --specs=nosys.specs")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_FIND_ROOT_PATH "${CMAKE_CURRENT_LIST_DIR}/sysroot")
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
"""


def test_cross_build_gives_each_target_a_runtime_for_its_own_cpu(tmp_path):
    lists = """
foreach(cpu m0 m4)
  add_executable(${cpu} main.c)
  target_compile_options(${cpu} PRIVATE -mcpu=cortex-${cpu} -std=c99 -Wall -Wpedantic -Werror)
  target_link_options(${cpu} PRIVATE -mcpu=cortex-${cpu})
endforeach()
vnv_generate(m0 SCHEMA app.h NO_MIGRATION)
vnv_generate(m4 SCHEMA app.h)
"""
    schema = "#ifndef __thumb__\n#error read for the host\n#endif\n" + SCHEMA
    files = {"arm.cmake": TOOLCHAIN, "app.h": schema}
    project = project_of(tmp_path, HEAD + lists, files, env=environment(None))
    project.configure(
        f"-DCMAKE_TOOLCHAIN_FILE={project.source}/arm.cmake",
        f"-Dvnv_DIR={run(VNVGEN, 'cmake-dir').strip()}",
    )
    project.build()

    for cpu, architecture in (("m0", "v6S-M"), ("m4", "v7E-M")):
        for file in (cpu, f"lib{cpu}_vnv.a"):
            tags = run("arm-none-eabi-readelf", "-A", project.binary / file).splitlines()
            assert {tag.split()[1] for tag in tags if "Tag_CPU_arch:" in tag} == {architecture}
    assert "migrate" not in run("arm-none-eabi-nm", project.binary / "m0")
    assert "migrate" in run("arm-none-eabi-nm", project.binary / "m4")


@pytest.mark.parametrize(
    ("call_", "complaint"),
    [
        ("vnv_generate(p app.h)", "usage: vnv_generate(<target> SCHEMA"),
        ("vnv_generate(p SCHEMA)", "usage: vnv_generate(<target> SCHEMA"),
        ("vnv_generate(q SCHEMA app.h)", "this folder has no target 'q'"),
        ("vnv_generate(p SCHEMA ap.h)", "ap.h does not exist"),
        ("vnv_generate(p SCHEMA app.h other/app.h)", "already has a schema called 'app'"),
        ("add_library(i INTERFACE)\nvnv_generate(i SCHEMA app.h)", "add_library(i STATIC)"),
        ("set(VNV_GENERATOR cmake)\nvnv_generate(p SCHEMA app.h)", "-DVNV_GENERATOR="),
        ("find_package(vnv 99 REQUIRED)", 'compatible with requested version "99"'),
    ],
)
def test_mistakes_are_named(tmp_path, call_, complaint):
    lists = f"{HEAD}add_executable(p main.c)\n{call_}\n"
    project = project_of(tmp_path, lists, {"other/app.h": SCHEMA})
    assert complaint in failure_of(project, project.configure_command())


def test_strict_reaches_a_librarys_users_and_no_check_does_not(tmp_path):
    lists = """
add_library(model STATIC)
vnv_generate(model SCHEMA app.h STRICT NO_CHECK)
add_library(hides STATIC main.c)
target_link_libraries(hides PRIVATE model)
add_library(lax STATIC)
vnv_generate(lax SCHEMA app.h)
target_link_libraries(lax PRIVATE hides)
"""
    project = project_of(tmp_path, HEAD + lists)
    project.configure()
    commands = run("ninja", "-C", project.binary, "-t", "commands")
    found = re.findall(r"vnvgen cc ((?:--\S+ )*).* -o CMakeFiles/(\w+)\.dir", commands)
    assert set(found) == {("--no-check --strict ", "model"), ("--strict ", "hides"), ("", "lax")}


def test_linters_read_handles_as_pointers(tmp_path):
    lists = """
add_library(model OBJECT main.c)
vnv_generate(model SCHEMA app.h)
set_target_properties(model PROPERTIES C_CPPCHECK "echo;cppcheck" C_INCLUDE_WHAT_YOU_USE "${IWYU}")
"""
    files = {
        "main.c": '#include "app_vnv.h"\nint f(void) { return one->count - one->count; }\n',
        "iwyu": '#!/bin/sh\necho "$@" > "$0.log"\n',
    }
    project = project_of(tmp_path, HEAD + lists + NO_RUNTIME, files)
    (project.source / "iwyu").chmod(0o755)
    checks = "-*,misc-redundant-expression,readability-*"
    tidy = f"{VNVGEN.parent}/clang-tidy;--header-filter=.*;--checks={checks}"
    project.configure(f"-DCMAKE_C_CLANG_TIDY={tidy}", f"-DIWYU={project.source}/iwyu")
    log = project.build("--target", "CMakeFiles/model.dir/main.c.o")
    assert "[misc-redundant-expression]" in log
    assert not re.search(r"\.h:\d+:\d+: warning", log)
    assert "cppcheck -DVNV_PARSE_VIEW" in log
    assert "-DVNV_PARSE_VIEW" in (project.source / "iwyu.log").read_text()
