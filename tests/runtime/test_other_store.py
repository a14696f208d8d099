"""Everything above the store works unchanged on a store of quite another design."""

from support import HARNESS, ROOT, RUNTIME, UBSAN, VNVGEN, build, run

TESTS = ROOT / "tests"
# With these two, the linker has no need of the library's store.
OTHER_STORE = (TESTS / "runtime/other_store.c", RUNTIME / "src/store/store.c")


def test_the_heap_agrees_with_the_model(tmp_path):
    sources = (TESTS / "runtime/sweeps.c", TESTS / "harness/workload.c", *HARNESS)
    run(build(tmp_path / "sweeps", *sources, *OTHER_STORE, flags=UBSAN), "model", 5, 12)


def test_a_migration_and_a_collection_keep_the_data(tmp_path):
    update = TESTS / "migration/targets"
    sources = [
        TESTS / "toolchains/board_hosted.c",
        RUNTIME / "drivers/ram.c",
        TESTS / "harness/expect.c",
    ]
    for name in ("old", "new"):
        run(VNVGEN, "generate", update / f"{name}.h", "-o", tmp_path)
        sources += [update / f"{name}.c", tmp_path / f"{name}_vnv.c"]
    program = build(tmp_path / "update", f"-I{tmp_path}", *sources, *OTHER_STORE, flags=UBSAN)
    assert run(program) == "0\n"
