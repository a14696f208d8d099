"""A library with a schema, used from another project. docs/cmake.md shows the usual way."""

import pytest
from projects import cmake_release
from small_project import COUNTS, project_of
from support import run

LIBRARY = """
cmake_minimum_required(VERSION 3.20)
project(p C)
find_package(vnv REQUIRED)
add_library(model KIND)
vnv_generate(model SCHEMA app.h STRICT)
target_link_libraries(model PRIVATE vnv::posix vnv::vnv)
export(TARGETS model NAMESPACE p:: FILE p.cmake)
"""
# The import is in a folder of its own, from where the top folder cannot see it.
USER = "cmake_minimum_required(VERSION 3.20)\nproject(user C)\nadd_subdirectory(app)\n"
APP = """
find_package(vnv REQUIRED)
include("${EXPORTED}")
add_executable(user ../main.c)
target_link_libraries(user PRIVATE p::model)
"""


def user_of(tmp_path, exported, cmake, app=APP, main=COUNTS):
    files = {"app/CMakeLists.txt": app, "main.c": main}
    user = project_of(tmp_path / "user", USER, files, cmake=cmake)
    user.configure(f"-DEXPORTED={exported}")
    log = user.build("--verbose")
    user.run("app/user")
    return log


@pytest.mark.long
@pytest.mark.parametrize(("series", "kind"), [("3.20", "STATIC"), ("4", "SHARED"), ("4", "OBJECT")])
def test_a_library_exported_from_its_build_tree_brings_its_launcher(tmp_path, series, kind):
    library = project_of(tmp_path, LIBRARY.replace("KIND", kind), cmake=cmake_release(series))
    library.configure()
    library.build()
    assert "cc --strict" in user_of(tmp_path, library.binary / "p.cmake", library.cmake)


def test_an_installed_library_may_name_the_runtime(tmp_path):
    installs = "install(TARGETS model EXPORT parts)\ninstall(EXPORT parts DESTINATION cmake)\n"
    lists = LIBRARY.replace("KIND", "STATIC").replace("PRIVATE", "PUBLIC") + installs
    library = project_of(tmp_path, lists)
    library.configure()
    (exported,) = library.binary.glob("CMakeFiles/Export/**/parts.cmake")
    assert "vnv::vnv" in exported.read_text()


@pytest.mark.long
def test_a_runtime_that_is_installed_too_is_the_one_that_is_linked(tmp_path):
    installs = """
install(TARGETS model model_vnv EXPORT parts)
install(EXPORT parts NAMESPACE p:: DESTINATION cmake)
"""
    lists = LIBRARY.replace("KIND", "STATIC").partition("target_link")[0] + installs
    library = project_of(tmp_path, lists)
    library.configure()
    library.build()
    run("cmake", "--install", library.binary, "--prefix", tmp_path / "prefix")
    exported = tmp_path / "prefix/cmake/parts.cmake"
    main = "#include <vnv/vnv.h>\nint main(void) { return !*vnv_strerror(VNV_OK); }\n"
    assert "libmodel_vnv.a" in user_of(tmp_path, exported, "cmake", APP, main)

    app = APP.replace("find_package(vnv REQUIRED)", "")
    main = "const char *vnv_strerror(int);\nint main(void) { return !*vnv_strerror(0); }\n"
    assert "libmodel_vnv.a" in user_of(tmp_path / "without vnv", exported, "cmake", app, main)
