"""What the README and the tutorial say of VNV_ATOMIC, tried on the code that they show."""

import re

import pytest
from pages import blocks
from projects import write_files
from support import FAST, ROOT, VNVGEN, build, run

README, TUTORIAL = ROOT / "README.md", ROOT / "docs/tutorial.md"
ATOMIC = "VNV_ATOMIC(&app_heap);"
STATEMENT = re.compile(r"(?m)^    (?!for ).*;")

# Runs UPDATE once for each statement in it, with the power-fail interrupt after that statement.
# Each time it reboots from the checkpoint and prints what the notebook holds.
MAIN = r"""
#include "app_vnv.h"
#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <vnv/ram.h>

static uint8_t fram[8192], at_checkpoint[sizeof fram], cache[512];
static int statements_left = -1, checkpoints;

static void statement_ends(void)
{
    if (statements_left-- == 0)
        assert(vnv_persist(&app_heap) <= VNV_DEFERRED);
}

#include "update.c"

static void on_persisted(vnv_heap *heap, vnv_status status)
{
    assert(status == VNV_OK);
    memcpy(at_checkpoint, fram, sizeof fram);
    checkpoints++;
}

static void make_notes(int most)
{
    for (note_handle fresh; most-- && (fresh = note_new()); book->count++) {
        fresh->text[0] = 'x';
        fresh->older = book->newest;
        book->newest = fresh;
    }
}

static void print_notebook(void)
{
    int linked = 0;
    uint32_t leaked;
    for (note_handle n = book->newest; n; n = n->older)
        linked += n->text[0] != 0;
    assert(vnv_collect(&app_heap, &leaked) == VNV_OK);
    printf("%d %d %d\n", (int)book->count, linked, (int)leaked);
}

int main(void)
{
    const vnv_storage storage = vnv_ram_storage(fram, sizeof fram);
    const vnv_config config = {.storage = &storage, .cache = cache, .cache_size = sizeof cache,
                               .on_persisted = on_persisted};
    for (int statement = 0;; statement++) {
        assert(app_format(&config) == VNV_OK);
        make_notes(NOTES);
        statements_left = statement;
        checkpoints = 0;
        UPDATE;
        if (!checkpoints)
            return 0;
        memcpy(fram, at_checkpoint, sizeof fram);
        assert(app_open(&config) == VNV_OK);
        print_notebook();
    }
}
"""


def shown(page, text):
    """The first block of the page that has this text."""
    return next(block for _, block in blocks(page) if text in block)


@pytest.fixture(scope="module")
def notebooks_after(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    write_files(folder, {"app.h": shown(TUTORIAL, "/* app.h */"), "main.c": MAIN})
    run(VNVGEN, "generate", folder / "app.h", "-o", folder)

    def interrupt(source, update, notes=3):
        """Each (count, linked notes, leaked notes) that a checkpoint in the update can store."""
        (folder / "update.c").write_text(STATEMENT.sub(r"\g<0> statement_ends();", source))
        options = (f"-I{folder}", f"-DUPDATE={update}", f"-DNOTES={notes}")
        sources = (folder / "main.c", folder / "app_vnv.c", ROOT / "runtime/drivers/ram.c")
        printed = run(build(folder / "main", *sources, *options, flags=FAST, rewrite=True))
        return {tuple(map(int, line.split())) for line in printed.splitlines()}

    return interrupt


@pytest.mark.parametrize("page", [README, TUTORIAL], ids=lambda page: page.name)
def test_no_checkpoint_holds_half_of_a_removal(notebooks_after, page):
    assert notebooks_after(shown(page, "void remove_newest"), "remove_newest()") == {(2, 2, 0)}


def test_without_the_block_a_removal_leaves_a_wrong_count_or_a_leak(notebooks_after):
    source = shown(TUTORIAL, "void remove_newest").replace(ATOMIC, "")
    assert {(3, 2, 1), (2, 2, 1)} <= notebooks_after(source, "remove_newest()")


def test_no_checkpoint_holds_half_of_an_addition(notebooks_after):
    assert notebooks_after(shown(TUTORIAL, "/* notes.c */"), 'add_note("new")') == {(4, 4, 0)}


@pytest.mark.parametrize(("version", "miscount"), [("/* notes.c */", 0), ("/* wrong */", 1)])
def test_a_return_on_full_storage_undoes_nothing(notebooks_after, version, miscount):
    notebooks = notebooks_after(shown(TUTORIAL, version), 'add_note("new")', notes=1000)
    assert {count - linked for count, linked, _ in notebooks} == {miscount}
