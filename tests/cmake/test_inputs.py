"""What a schema is read with: headers that the build makes, and every flag of the compiler's."""

import json
import time

import pytest
from projects import cmake_release, write_files
from small_project import BUILD_TOOLS, HEAD, NO_RUNTIME, SCHEMA, failure_of, project_of
from support import run

GENERATED = """
function(make_late name)
  add_custom_command(OUTPUT ${name} ${ARGN} COMMAND sleep 0.3 DEPENDS ${name}.in
                     COMMAND cp ${CMAKE_SOURCE_DIR}/${name}.in ${name}
                     COMMAND touch ${name} ${ARGN})
endfunction()

add_library(model OBJECT wire.pb.c deep.hxx stamp.h table.h)
target_include_directories(model PRIVATE ${CMAKE_BINARY_DIR})
vnv_generate(model SCHEMA app.h)
make_late(wire.pb.h wire.pb.c)
make_late(deep.hxx)
make_late(stamp.h)
make_late(board.h)
add_custom_target(board DEPENDS board.h)
add_dependencies(model board)
"""
FROM_THE_INTERFACE = """
get_property(multi GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
set(interface vnv_generated/model/$<${multi}:Debug/>app_vnv.h)
add_custom_command(OUTPUT table.h COMMAND cp ${interface} table.h
                   DEPENDS ${CMAKE_BINARY_DIR}/${interface})
"""


def generate(project):
    """Builds no more than it takes."""
    if "Ninja" not in project.generator:
        return project.build("--target", "model_vnv_sources")
    return project.build("--config", "Debug", "--target", "table.h")


@BUILD_TOOLS
def test_generated_headers_come_first_and_form_no_cycle(tmp_path, series, generator):
    files = {
        "app.h": '#include "wire.pb.h"\n#include <deep.hxx>\n#include "board.h"\n'
        + SCHEMA.replace("int count;", "WIRE DEEP BOARD"),
        "deep.hxx.in": "#define DEEP int deep;\n",
        "board.h.in": "#define BOARD int board;\n",
        "wire.pb.h.in": "#define WIRE int before;\n",
        "stamp.h.in": "",
    }
    lists = HEAD + GENERATED + FROM_THE_INTERFACE + NO_RUNTIME
    project = project_of(tmp_path, lists, files, cmake=cmake_release(series), generator=generator)
    project.configure()
    assert "from app.h" in generate(project)

    time.sleep(0.02)  # file times are coarser than the clock
    write_files(project.source, {"stamp.h.in": "/* changed */\n"})
    assert "from app.h" not in generate(project)

    write_files(project.source, {"wire.pb.h.in": "#define WIRE int after;\n"})
    generate(project)
    assert "item_get_after" in (project.binary / "table.h").read_text()


def interface_of(project, target="model"):
    name = f"vnv_generated/{target}/app_vnv.h"
    project.build("--target", name)
    return (project.binary / name).read_text()


def test_an_indirect_generated_header_comes_first_though_libraries_link_each_other(tmp_path):
    lists = """
add_custom_command(OUTPUT deep.tbl COMMAND echo "#define DEEP int" > deep.tbl VERBATIM)
add_library(carrier INTERFACE)
target_sources(carrier INTERFACE $<$<BOOL:1>:${CMAKE_BINARY_DIR}/deep.tbl>)
target_include_directories(carrier INTERFACE ${CMAKE_BINARY_DIR})
add_library(model STATIC)
vnv_generate(model SCHEMA app.h)
add_library(other STATIC main.c)
add_library(my::model ALIAS model)
target_link_libraries(model PRIVATE carrier other)
target_link_libraries(other PRIVATE my::model)
"""
    files = {
        "app.h": '#include "near.h"\n' + SCHEMA.replace("int count", "DEEP count"),
        "near.h": "#include <deep.tbl>\n",
        "main.c": "int other;\n",
    }
    project = project_of(tmp_path, HEAD + lists + NO_RUNTIME, files)
    project.configure()
    assert "item_get_count" in interface_of(project)


def test_a_rule_still_waits_for_an_imported_librarys_tool(tmp_path):
    lists = """
add_custom_target(fetch COMMAND touch tool)
add_library(external INTERFACE IMPORTED)
add_dependencies(external fetch)
add_custom_command(OUTPUT wire.h COMMAND cp tool wire.h)
add_library(model STATIC wire.h)
target_link_libraries(model PRIVATE external)
vnv_generate(model SCHEMA ../app.h)
"""
    project = project_of(tmp_path, HEAD + "add_subdirectory(m)\n", {"m/CMakeLists.txt": lists})
    project.configure()
    project.build("--target", "m/wire.h")
    assert (project.binary / "m/wire.h").exists()


def test_users_of_a_library_with_a_file_set_wait_for_its_interface(tmp_path):
    lists = """
add_library(model STATIC)
vnv_generate(model SCHEMA app.h)
target_sources(model PUBLIC FILE_SET HEADERS FILES app.h)
add_executable(user main.c)
target_link_libraries(user PRIVATE model)
"""
    head = HEAD.replace("3.20", "3.28")
    project = project_of(tmp_path, head + lists + NO_RUNTIME, cmake=cmake_release("4"))
    project.configure()
    assert "from app.h" in project.build("--target", "CMakeFiles/user.dir/main.c.o")


def schema_that_needs(*conditions):
    checks = "".join(f"#if !({each})\n#error {each}\n#endif\n" for each in conditions)
    return checks + SCHEMA


@pytest.mark.parametrize("series", ["3.20", pytest.param("4", marks=pytest.mark.long)])
def test_flags_that_no_property_shows_reach_the_schema(tmp_path, series):
    lists = """
add_definitions(-funsigned-char -DFROM_FOLDER=1)
set(CMAKE_INCLUDE_CURRENT_DIR ON)
set(CMAKE_C_STANDARD 90)
add_library(model SHARED)
vnv_generate(model SCHEMA app.h)
target_compile_features(model PRIVATE c_std_11)
target_compile_definitions(model PRIVATE [[PRICE='$']])
target_compile_options(model PRIVATE [[-DEND='\\;']])
target_include_directories(model SYSTEM PRIVATE last)
target_include_directories(model PRIVATE first)
target_precompile_headers(model PRIVATE everything.h)
"""
    conditions = (
        *("__CHAR_UNSIGNED__", "FROM_FOLDER", "model_EXPORTS", "__PIC__ && !__PIE__", "FIRST"),
        *(
            "__STDC_VERSION__ == 201112L",
            "PRICE == 36",
            "END == 59",
            "PRECOMPILED",
            "__has_include(<main.c>)",
        ),
    )
    files = {
        "app.h": "#include <which.h>\n" + schema_that_needs(*conditions),
        "first/which.h": "#define FIRST 1\n",
        "last/which.h": "",
        "everything.h": '#define PRECOMPILED 1\n#include "app_vnv.h"\nvoid use(item_handle);\n',
    }
    project = project_of(tmp_path, HEAD + lists + NO_RUNTIME, files, cmake=cmake_release(series))
    project.configure("-Wno-error=dev", "-Wno-dev")  # the newest CMake frowns on add_definitions()
    assert "item_get_count" in interface_of(project)

    lists = lists.replace("-funsigned-char", "")
    write_files(project.source, {"CMakeLists.txt": HEAD + lists + NO_RUNTIME})
    command = project.build_command("--target", "vnv_generated/model/app_vnv.h")
    assert "#error __CHAR_UNSIGNED__" in failure_of(project, command)


def test_apples_flags_reach_the_schema(tmp_path):
    lists = """
add_library(model STATIC)
vnv_generate(model SCHEMA app.h)
target_include_directories(model PRIVATE Kit.framework)
"""
    version = "__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__ == 120300"
    needs = schema_that_needs("__x86_64__", version)
    files = {
        "app.h": "#include <sdk.h>\n#include <Kit/kit.h>\n" + needs,
        "MacOSX14.0.sdk/usr/include/sdk.h": "",
        "Kit.framework/Headers/kit.h": "",
    }
    project = project_of(tmp_path, HEAD + lists + NO_RUNTIME, files)
    settings = {
        "SYSTEM_NAME": "Darwin",
        "SYSTEM_VERSION": "23.0.0",
        "C_COMPILER": "clang",
        "C_COMPILER_TARGET": "arm64-apple-darwin",
        "TRY_COMPILE_TARGET_TYPE": "STATIC_LIBRARY",
        "C_COMPILER_WORKS": "1",
        "INSTALL_NAME_TOOL": "true",
        "OSX_SYSROOT": project.source / "MacOSX14.0.sdk",
        "OSX_ARCHITECTURES": "x86_64;arm64",
        "OSX_DEPLOYMENT_TARGET": "12.3",
    }
    project.configure(*(f"-DCMAKE_{name}={value}" for name, value in settings.items()))
    assert "item_get_count" in interface_of(project)


ODD_FLAGS = r"""
string(APPEND CMAKE_C_FLAGS [[ -DRED='"\033[31m"' -DTWO="\"a b\"" -DBACK='"\\"']])
add_library(model OBJECT)
target_compile_options(model PRIVATE "SHELL:-D B=2" "-DC=1 + 2")
target_compile_definitions(model PRIVATE [[LIST="a\;b"]] [[OPEN='[']])
target_compile_definitions(model PRIVATE LAST)
vnv_generate(model SCHEMA app.h)
"""
ODD_SCHEMA = schema_that_needs("B + C == 5", "OPEN == 91", "LAST") + "".join(
    f"enum {{ {name}_FITS = 1 / (sizeof {name} == {size}) }};\n"
    for name, size in {"RED": 6, "TWO": 4, "BACK": 2, "LIST": 4}.items()
)


def test_brackets_semicolons_and_quotes_survive_when_the_step_runs_alone(tmp_path):
    lists = """
add_definitions(-funsigned-char)
set(CMAKE_C_COMPILE_OBJECT "env A=1 ${CMAKE_C_COMPILE_OBJECT}")
"""
    files = {"app.h": "#ifndef __CHAR_UNSIGNED__\n#error\n#endif\n" + ODD_SCHEMA}
    project = project_of(tmp_path, HEAD + lists + ODD_FLAGS, files)
    project.configure()
    header = "vnv_generated/model/app_vnv.h"
    steps = run("ninja", "-C", project.binary, "-t", "commands", header)
    run("sh", "-c", steps.splitlines()[-1])
    assert "item_get_count" in (project.binary / header).read_text()


def test_variables_and_properties_stand_in_for_the_database(tmp_path):
    lists = """
set(CMAKE_C_COMPILER_TARGET armv7m-none-eabi)
set(CMAKE_SYSROOT "${CMAKE_SOURCE_DIR}/root")
set(CMAKE_C_STANDARD_INCLUDE_DIRECTORIES "${CMAKE_SOURCE_DIR}/standard")
set_target_properties(model PROPERTIES C_STANDARD 99 COMPILE_FLAGS "-DOWN -I=/sdk")
"""
    needs = schema_that_needs("__arm__", "OWN", "__STDC_VERSION__ == 199901L").replace(SCHEMA, "")
    files = {
        "app.h": "#include <a.h>\n#include <b.h>\n" + needs + ODD_SCHEMA,
        **dict.fromkeys(("root/sdk/a.h", "standard/b.h"), ""),
    }
    project = project_of(tmp_path, HEAD + ODD_FLAGS + lists + NO_RUNTIME, files)
    project.configure("-DCMAKE_C_COMPILER=clang")
    database = project.binary / "compile_commands.json"
    # Beside the sources lies another build's, with other flags.
    other = database.read_text().replace(project.binary.name, "other").replace("-DOWN", "")
    (project.source / database.name).write_text(other)
    database.write_text(json.dumps(json.loads(database.read_text())))
    log = project.build("--target", "vnv_generated/model/app_vnv.h")
    assert "only the flags that variables and properties show" in log


def test_a_database_that_is_moved_beside_the_sources_is_found(tmp_path):
    lists = (
        "add_definitions(-funsigned-char)\nadd_library(model)\nvnv_generate(model SCHEMA app.h)\n"
    )
    files = {"app.h": schema_that_needs("__CHAR_UNSIGNED__")}
    project = project_of(tmp_path, HEAD + lists + NO_RUNTIME, files)
    project.configure()
    (project.binary / "compile_commands.json").rename(project.source / "compile_commands.json")
    assert "item_get_count" in interface_of(project)


def test_a_loop_over_a_folders_targets_meets_only_those_that_compile(tmp_path):
    loop = """
get_directory_property(targets DIRECTORY ${CMAKE_SOURCE_DIR}/FOLDER BUILDSYSTEM_TARGETS)
foreach(target IN LISTS targets)
  target_compile_options(${target} PRIVATE -Wall)
endforeach()
"""
    files = {
        "plain/CMakeLists.txt": "add_library(a ../main.c)\nvnv_generate(a SCHEMA ../app.h)\n",
        "made/CMakeLists.txt": "add_custom_command(OUTPUT wire.h COMMAND touch wire.h)\n"
        "add_library(b wire.h)\nvnv_generate(b SCHEMA ../app.h)\n" + loop.replace("FOLDER", "made"),
    }
    lists = "add_subdirectory(plain)\nadd_subdirectory(made)\n" + loop.replace("FOLDER", "plain")
    project = project_of(tmp_path, HEAD + lists, files)
    project.configure()
    commands = json.loads((project.binary / "compile_commands.json").read_text())
    assert all("-Wall" in each["command"] for each in commands)
