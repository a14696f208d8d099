"""Schemas in C23, the default from GCC 15 on, and with the extensions of GCC for AVR."""

import pytest
from support import RUNTIME, VNVGEN, run
from targets import gcc15
from vnvgen.diagnostics import UserError
from vnvgen.schema.load import load_schema

SCHEMA = """\
#include <vnv/annotate.h>
typedef struct VNV_OBJECT lamp { bool on VNV_DEFAULT(true); } lamp;
VNV_ARRAY(bool, rooms, 8);
"""
USE = '#include "out/app_vnv.h"\nvoid f(lamp_handle p) { bool on = p->on; rooms[1] = on; }\n'


@pytest.fixture(params=["gcc", "avr-gcc"])
def compiler(request, write):
    """An older GCC that preprocesses as GCC 15 does."""
    folder = write("c23/stdbool.h", "").parent
    year = "-w -U__STDC_VERSION__ -D__STDC_VERSION__=202311L"
    script = write("new-gcc", f'#!/bin/sh\nexec {request.param} {year} -isystem {folder} "$@"\n')
    script.chmod(0o755)
    return script.absolute()


def test_a_schema_and_a_source_may_use_bool_as_a_keyword(write, compiler):
    run(VNVGEN, "generate", write("app.h", SCHEMA), "-o", "out", "--cc", compiler)
    rewritten = run(VNVGEN, "rewrite", write("use.c", USE), "--cc", compiler)
    assert "bool on = lamp_get_on(p); rooms_set(1, on);" in rewritten


C23_SCHEMA = """\
#include <vnv/annotate.h>
constexpr int SLOTS = 4;
static constexpr unsigned char BRIGHT = 0b1000'0000;
constexpr float GAIN = 1.5f;
static_assert(SLOTS == 4);
enum mode : uint8_t { OFF, ON };
typedef struct VNV_OBJECT bank {
    alignas(SLOTS) typeof_unqual(BRIGHT) slot[SLOTS * 2];
    uint8_t level VNV_DEFAULT(BRIGHT);
    unsigned code : SLOTS;
    float gain VNV_DEFAULT(GAIN);
    [[maybe_unused]] enum mode mode;
} bank;
VNV_ARRAY(int, totals, SLOTS * 100);
"""


@pytest.mark.parametrize("named", ["none", "older", "real"])
def test_a_schema_in_c23_is_read_with_any_compiler_or_none(write, named):
    """A GCC from before C23 will do, since it only has to preprocess the schema."""
    program = gcc15() if named == "real" else {"none": None, "older": "gcc"}[named]
    flags = ["-std=gnu2x"] if named == "older" else []
    schema = load_schema(write("app.h", C23_SCHEMA), flags, program)
    slot, level, code, gain, _ = schema.objects[0].fields
    assert (slot.type.length, code.bits, schema.arrays[0].type.length) == (8, 4, 400)
    assert (level.default, gain.default) == ("BRIGHT", "GAIN")


def test_gcc_15_compiles_what_a_c23_schema_generates(write):
    run(VNVGEN, "generate", write("app.h", C23_SCHEMA), "-o", "out", "--cc", gcc15())
    run(VNVGEN, "cc", gcc15(), f"-I{RUNTIME}/include", "-c", "out/app_vnv.c")


AVR_SCHEMA = """\
#include <vnv/annotate.h>
extern const __flash char greeting[];
extern const __memx char *anywhere;
struct VNV_OBJECT lamp { char name[8]; };
struct not_stored { __uint24 ticks; };
"""


@pytest.mark.parametrize("program", ["avr-gcc", None])
def test_a_schema_may_mention_avrs_types_but_not_store_them(write, program):
    flags = ["-mmcu=atmega328p"]
    headers = '#include <util/atomic.h>\nregister char quick asm("r3");\n' if program else ""
    assert len(load_schema(write("app.h", headers + AVR_SCHEMA), flags, program).objects) == 1
    with pytest.raises(UserError, match="cannot be stored"):
        load_schema(write("app.h", AVR_SCHEMA.replace("char name", "__int24 name")), flags, program)
