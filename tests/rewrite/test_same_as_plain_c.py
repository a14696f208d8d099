"""Each program must print what it prints as plain C, with a cache of three nodes."""

import pytest
from rewrite.program_builder import HERE, STRICT
from support import ASAN, ROOT, UBSAN, VNVGEN, run

PROGRAMS = sorted((HERE / "programs").glob("*.c"))
# What plain C itself would be warned of in these programs.
DELIBERATE = ("-Wno-shadow", "-Wno-unused-value", "-Wno-type-limits", "-Wno-parentheses")


@pytest.mark.parametrize("source", PROGRAMS, ids=lambda path: path.stem)
@pytest.mark.parametrize(
    ("cc", "flags", "runtime"),
    [("gcc", ("-O0", "-fsanitize=address,undefined"), ASAN), ("clang", ("-O1",), UBSAN)],
    ids=["gcc-asan", "clang-inlined"],
)
def test_a_rewritten_program_prints_what_plain_c_prints(
    builder, tmp_path, source, cc, flags, runtime
):
    warnings = (*STRICT, *DELIBERATE)
    expected = builder.plain_output(source, tmp_path, *warnings, cc=cc)
    got = builder.rewritten_output(source, tmp_path, *flags, *warnings, cc=cc, runtime=runtime)
    assert got.splitlines() == expected.splitlines()
    assert expected


@pytest.mark.parametrize("source", PROGRAMS, ids=lambda path: path.stem)
def test_listing_means_the_same_without_the_launcher(builder, tmp_path, source):
    """The header's accesses are moved into the file, or the listing would be preprocessed text."""
    whole = tmp_path / "whole.c"
    common = (source.parent / "common.h").read_text()
    whole.write_text(source.read_text().replace('#include "common.h"', common))
    listing = run(VNVGEN, "rewrite", whole, "--", *builder.includes)
    assert '#include "model_vnv.h"' in listing
    (tmp_path / "listing.c").write_text(listing)
    run("gcc", "-w", *builder.includes, "-c", "listing.c", cwd=tmp_path)
    got = run(builder.link(tmp_path / "listing.o"))
    assert got.splitlines() == builder.plain_output(whole, tmp_path, "-w").splitlines()


def test_the_right_bytes_get_dirty_and_a_bad_index_faults(builder, tmp_path):
    harness = ROOT / "tests/harness"
    done = builder.launch(
        f"-I{harness}", "-c", HERE / "dirty_ranges_and_faults.c", harness / "expect.c", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert (
        run(builder.link(tmp_path / "dirty_ranges_and_faults.o", tmp_path / "expect.o")) == "done\n"
    )
