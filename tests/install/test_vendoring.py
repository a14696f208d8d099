"""`vnvgen runtime` makes a copy that builds, also over an earlier one, and spares other files."""

import os

from projects import write_files
from support import RUNTIME, VNVGEN, call, run

# As release 1.0.0 laid a copy out.
FLAT_COPY = {
    "LICENSE.vnv": "MIT",
    "include/vnv/vnv.h": "of an older release",
    "src/bytes.h": "#ifndef VNV_BYTES_H\n#define VNV_BYTES_H\n#endif\n",
    "src/open.c": '#include "bytes.h"\n#include <vnv/vnv.h>\nvnv_status vnv_open(void);\n',
    "src/status.c": "#include <vnv/vnv.h>\nconst char *vnv_strerror(vnv_status status);\n",
}
USERS_FILES = {
    "src/main.c": '#include "log.h"\nvnv_heap *heap;\n',
    "src/watch.c": '#include "watch.h"\nvnv_heap *watched;\n',
    "src/watch.h": "extern vnv_heap *watched;\n",
    "src/cache/mine.h": "mine",
}


def copy_into(folder):
    run(VNVGEN, "runtime", "-o", folder)
    return contents(folder)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_the_core_links_with_only_include_on_the_path_even_if_every_c_file_is_compiled(tmp_path):
    copy_into(tmp_path)
    sources = sorted(tmp_path.glob("src/**/*.c"))
    assert sources == sorted(tmp_path.glob("src/vnv_*.c"))
    linking = ("-shared", "-fPIC", "-Wl,--no-undefined", "-o", tmp_path / "vnv.so")
    run("gcc", "-std=c11", f"-I{tmp_path}/include", *sources, *linking)


def test_copying_again_replaces_only_what_differs(tmp_path):
    copy_into(tmp_path)
    header, source = tmp_path / "include/vnv/vnv.h", tmp_path / "drivers/ram.c"
    date = source.stat().st_mtime_ns
    header.write_text("of an older release")
    copy_into(tmp_path)
    assert header.read_bytes() == (RUNTIME / "include/vnv/vnv.h").read_bytes()
    assert source.stat().st_mtime_ns == date


def test_the_core_is_compiled_anew_if_anything_that_it_may_include_has_changed(tmp_path):
    copy_into(tmp_path)
    parts = list(tmp_path.glob("src/*.c"))
    for part in parts:
        os.utime(part, (0, 0))
    copy_into(tmp_path)
    assert {part.stat().st_mtime for part in parts} == {0}
    copy_into(write_files(tmp_path, {"src/store/map.inc": "of an older release"}))
    assert all(part.stat().st_mtime for part in parts)


def test_sources_of_release_1_0_are_deleted_from_beside_a_later_copy_too(tmp_path):
    fresh = copy_into(tmp_path)
    assert copy_into(write_files(tmp_path, FLAT_COPY)) == fresh


def test_copying_over_release_1_0_deletes_its_sources_and_none_of_the_users(tmp_path):
    fresh = copy_into(tmp_path / "fresh")
    assert copy_into(write_files(tmp_path / "old", FLAT_COPY | USERS_FILES)) == fresh | USERS_FILES


def test_a_file_of_the_user_may_take_a_name_that_release_1_0_had(tmp_path):
    fresh = copy_into(tmp_path)
    own = {"src/queue.c": '#include "log.h"\nvnv_heap *heap;\n'}
    assert copy_into(write_files(tmp_path, own)) == fresh | own


def test_listed_files_that_are_no_longer_needed_are_deleted_but_none_outside_the_copy(tmp_path):
    fresh = copy_into(tmp_path / "vnv")
    outside = write_files(tmp_path, {"mine.c": "mine"}) / "mine.c"
    listed = f"{fresh['FILES.vnv']}src/vnv_gone.c\n../mine.c\n{outside}\n"
    write_files(tmp_path / "vnv", {"FILES.vnv": listed, "src/vnv_gone.c": "stale"})
    assert copy_into(tmp_path / "vnv") == fresh
    assert outside.exists()


def test_an_earlier_copy_is_no_licence_to_overwrite_a_file_of_the_user(tmp_path):
    before = FLAT_COPY | {"src/store/store.h": "mine"}
    done = call(VNVGEN, "runtime", "-o", write_files(tmp_path, before))
    assert f"would overwrite {tmp_path}/src/store/store.h" in done.stderr
    assert (done.returncode, contents(tmp_path)) == (1, before)


def test_a_stale_source_that_was_copied_around_by_hand_says_what_it_is(tmp_path):
    source = write_files(tmp_path, FLAT_COPY) / "src/open.c"
    done = call("gcc", f"-I{RUNTIME}/include", "-fsyntax-only", source)
    assert "left over from vnv 1.0.0" in done.stderr
