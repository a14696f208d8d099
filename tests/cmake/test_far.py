"""FAR in vnv_generate: which files are far, and what else they get."""

import json
from pathlib import Path

import pytest
from projects import cmake_release
from small_project import BUILD_TOOLS, HEAD, OPENS, failure_of, project_of
from support import VNVGEN, run
from vnvgen.cparse.command import Command
from vnvgen.cparse.compiler import split_command

WINDOW = "VNV_FAR_WINDOW=0x80C0000000000000ULL"
FILES = {
    "app.h": "#include <vnv/annotate.h>\nVNV_ARRAY(int, table, 400);\n",
    "main.c": OPENS
    + """
int fill(int *values, int count);
int main(void) { return open_heap() || fill(table, 400) != 400 || table[399] != 399; }
""",
    "fill/CMakeLists.txt": "add_library(fill STATIC fill.c)\nadd_library(other::fill ALIAS fill)\n",
    "fill/fill.c": """
int fill(int *values, int count)
{
    for (int i = 0; i < count; i++)
        values[i] = i;
    return count;
}
""",
    **{f"{name}.c": f"int {name}(void) {{ return 0; }}\n" for name in ("early", "late", "shared")},
}


def commands(project):
    """By the names of the target and the file."""
    found = {}
    for entry in json.loads((project.binary / "compile_commands.json").read_text()):
        words = split_command(entry["command"], for_windows=False)
        output = Path(words[words.index("-o") + 1])
        target = next(part[:-4] for part in output.parts if part.endswith(".dir"))
        found[target, Path(entry["file"]).name] = Command.from_words(words)
    return found


def test_exactly_the_files_that_are_asked_for_are_far(tmp_path):
    lists = f"""
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_subdirectory(fill)
add_executable(every main.c)
vnv_generate(every SCHEMA app.h FAR NO_MIGRATION)
target_sources(every PRIVATE late.c)
target_link_libraries(every PRIVATE vnv::posix)

add_executable(some early.c main.c)
vnv_generate(some SCHEMA app.h FAR ./main.c late.c shared.c other::fill)
target_sources(some PRIVATE ${{CMAKE_CURRENT_SOURCE_DIR}}/late.c $<$<BOOL:1>:shared.c>)
target_compile_definitions(some PRIVATE {WINDOW} SOME)

add_library(model STATIC shared.c)
vnv_generate(model SCHEMA app.h)
target_compile_options(model PRIVATE -D{WINDOW})
add_executable(user early.c)
target_link_libraries(user PRIVATE model)
"""
    project = project_of(tmp_path, HEAD + lists, FILES)
    project.configure()
    found = commands(project)
    assert {key for key, command in found.items() if command.is_far} == {
        *(("every", name) for name in ("main.c", "late.c")),
        *(("some", name) for name in ("main.c", "late.c", "shared.c")),
        ("fill", "fill.c"),
    }
    assert any(target == "every" and name not in FILES for target, name in found)
    moved = {target for (target, _), command in found.items() if command.has(f"-D{WINDOW}")}
    assert moved == {"some", "some_vnv", "fill", "model", "model_vnv", "user"}
    assert not found["fill", "fill.c"].has("-DSOME")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("FAR late.c", "'late.c' after FAR is neither a C source of 'p' nor a target"),
        ("FAR NO_REWRITE", "but 'p' has NO_REWRITE"),
        ("FAR vnv::vnv", "the target 'vnv_runtime' cannot be far"),
    ],
)
def test_mistakes_are_named(tmp_path, words, complaint):
    lists = f"{HEAD}add_executable(p main.c)\nvnv_generate(p SCHEMA app.h {words})\n"
    project = project_of(tmp_path, lists, FILES)
    assert complaint in failure_of(project, project.configure_command())


LIBRARY = f"""
add_subdirectory(fill)
add_library(between STATIC early.c)
target_link_libraries(between PRIVATE fill)
add_executable(p main.c late.c)
vnv_generate(p SCHEMA app.h FAR main.c ${{MORE}})
target_link_libraries(p PRIVATE between)
target_compile_definitions(p PRIVATE {WINDOW})
"""


def test_a_library_that_knows_nothing_of_vnv_works_on_the_heap(tmp_path):
    project = project_of(tmp_path, HEAD + LIBRARY, FILES)
    project.configure("-DMORE=fill")
    project.build()
    project.run("p")
    run(VNVGEN, "check", "-p", project.binary, project.source / "main.c")


@pytest.mark.long
@BUILD_TOOLS
def test_changing_far_rebuilds_the_files_that_it_concerns(tmp_path, series, generator):
    tools = {"cmake": cmake_release(series), "generator": generator}
    project = project_of(tmp_path, HEAD + LIBRARY, FILES, **tools)
    program = "Debug/p" if "Multi" in generator else "p"
    project.configure()
    project.build()
    with pytest.raises(AssertionError):
        project.run(program)
    project.configure("-DMORE=fill")
    assert "fill.c.o" in project.build()
    project.run(program)
    project.configure("-DMORE=fill;late.c")
    log = project.build()
    assert "late.c.o" in log
    assert "fill.c.o" not in log
