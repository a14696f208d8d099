"""The parts of the runtime call downward only, and are what docs/design.md says they are."""

import re

from support import ROOT, RUNTIME, run

SOURCES = RUNTIME / "src"
DESIGN = ROOT / "docs/design.md"
# From the bottom up. A part may use those on earlier rows, and not its neighbours on its own.
LAYERS = [
    ["base", "messages"],
    ["store"],
    ["allocation"],
    ["cache"],
    ["persist"],
    ["objects"],
    ["containers", "heap"],
    ["spans"],
    ["far"],
    ["library", "collection", "migration", "resume"],
    ["relocation"],
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def includes(path):
    return re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE)


def test_each_part_is_one_file_that_includes_the_sources_of_its_folder():
    assert {path.name for path in SOURCES.glob("*.[ch]")} == {f"vnv_{part}.c" for part in LEVEL}
    included = [SOURCES / name for part in LEVEL for name in includes(SOURCES / f"vnv_{part}.c")]
    assert sorted(included) == sorted(SOURCES.glob("*/*.c"))


def test_a_part_includes_only_headers_of_those_below_it():
    upward = [
        f"{path.relative_to(SOURCES)} includes {name}"
        for path in SOURCES.glob("*/*.[ch]")
        for name in includes(path)
        if "/" in name and LEVEL[name.split("/")[1]] >= LEVEL[path.parent.name]
    ]
    assert not upward


def test_a_part_links_only_against_those_below_it(tmp_path):
    """The public headers declare functions of every part, so includes do not show it all."""
    run("gcc", f"-I{RUNTIME}/include", "-c", *SOURCES.glob("*.c"), cwd=tmp_path)

    def symbols(part, option):
        return re.findall(r"\bvnv_\w+", run("nm", "-g", option, tmp_path / f"vnv_{part}.o"))

    owner = {name: part for part in LEVEL for name in symbols(part, "--defined-only")}
    uses = [(part, name) for part in LEVEL for name in symbols(part, "--undefined-only")]
    assert ("allocation", "vnv_fail") in uses
    assert not [(part, name) for part, name in uses if LEVEL[owner[name]] >= LEVEL[part]]


def test_the_rest_knows_the_store_only_by_its_interface():
    inside = re.compile(r"store/(?!store\.h)\w+\.h|(->|\.)store\b|\bvnv_(device|map|record|label)_")
    above = [path for path in SOURCES.glob("*/*.[ch]") if path.parent.name != "store"]
    assert not [path.name for path in above if inside.search(path.read_text())]


def test_the_design_page_shows_these_layers_and_every_file():
    rows = re.findall(r"^\| `(\w+)/` \|.*\| (.*) \|$", DESIGN.read_text(), re.MULTILINE)
    assert [part for part, _ in reversed(rows)] == list(LEVEL)
    for part, names in rows:
        assert set(names.split(", ")) == {path.stem for path in (SOURCES / part).iterdir()}


def test_each_file_opens_with_a_comment():
    assert not [path.name for path in RUNTIME.rglob("*.[ch]") if path.read_text()[:2] != "/*"]
