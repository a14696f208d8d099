"""Accesses inside what only the target's compiler knows give what plain C gives.

Each program is built twice. With PLAIN it works on a static struct, and otherwise on a root.
"""

from functools import cache
from pathlib import Path

import pytest
from support import ASSERTIONS, RUNTIME, VNVGEN, call, run
from targets import XTENSA, first_line_from_avr, gcc_for, link_for_rv32, run_on_rv32

HERE = Path(__file__).parent
SCHEMA = """\
#include <vnv/annotate.h>
enum mode { OFF, ON };
typedef struct VNV_OBJECT lamp {
    enum mode mode;
    uint8_t level, step;
    uint16_t word;
    char name[6];
} lamp;
VNV_ROOT(lamp, state);
VNV_ARRAY(uint8_t, marks, 600);
typedef struct { uint8_t kind; long at; } event;
VNV_ARRAY(event, events, 50);
"""
PRELUDE = """\
#include <stdint.h>
#ifdef PLAIN
#include "app.h"
static lamp the_lamp, *const state = &the_lamp;
static uint8_t marks[600];
static event events[50];
static int start(void) { return 0; }
#define RESTART() 0
#else
#include "app_vnv.h"
#include <vnv/ram.h>
static int start(void)
{
    static uint8_t fram[4096], cache[512];
    static vnv_storage storage;
    storage = vnv_ram_storage(fram, sizeof fram);
    return app_open(&(vnv_config){.storage = &storage, .cache = cache, .cache_size = sizeof cache});
}
#define RESTART() (vnv_close(&app_heap) || start())
#endif
static uint16_t sum;
static void note(uint32_t value) { sum = (uint16_t)(sum * 31u + value % 65521u); }
static void work(void);
void firmware_end(int);
void firmware_run(void)
{
    if (start())
        firmware_end(-1);
    state->level = 2, state->step = 5, state->word = 700, marks[2] = 1;
    work();
    firmware_end(sum & 0x7fff);
}
"""
PRINTS = "#include <stdio.h>\n#include <stdlib.h>\nvoid firmware_run(void);\n" + (
    'void firmware_end(int sum) { printf("%d\\n", sum); exit(0); }\n'
    "int main(void) { firmware_run(); }\n"
)

AVR_LIBC = """
#define F_CPU 16000000
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>
#include <util/crc16.h>
#include <util/delay.h>
static const uint8_t curve[] PROGMEM = {0, 3, 9, 27, 81, 243, 1, 2};
static const __flash uint16_t squares[] = {0, 1, 4, 9, 16, 25};
static const __memx uint8_t anywhere[] = {7, 8, 9};
static uint8_t EEMEM saved;
register uint8_t quick __asm__("r3");
ISR(TIMER0_OVF_vect) { state->step++; }
ISR(TIMER1_OVF_vect, ISR_NAKED) { quick++; reti(); }
void rest(void)
{
    eeprom_update_byte(&saved, state->level);
    wdt_enable(state->level);
    set_sleep_mode(state->level);
    sleep_mode();
    wdt_disable();
}
static void work(void)
{
    note(pgm_read_byte(&curve[state->level]));
    note(pgm_read_word(curve + state->step));
    note(pgm_read_byte_far(pgm_get_far_address(curve) + marks[state->level]));
    note(squares[state->step] + anywhere[state->level]);
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { state->word += state->step; }
    _delay_us(1);
    __builtin_avr_delay_cycles(3);
    note(_crc16_update(state->word, __builtin_avr_swap(state->step)));
    strcpy_P(state->name, PSTR("lamp"));
    const __uint24 wide = state->level;
    note((uint8_t)state->name[wide]);
    uint8_t result;
    __asm__("mov %0, %1\\n\\tandi %0, %2" : "=d"(result) : "r"(state->step), "M"(6) : "r0");
    note(result);
}
"""

# The two registers are those that pass arguments, so every call overwrites them.
REGISTERS = """
static void work(void)
{
    register long first __asm__("a0") = state->word;
    register long second __asm__("a1") = state->step + marks[state->level];
    __asm__("add %0, %0, %1" : "+r"(first) : "r"(second));
    __asm__("add %0, %0, %1" : "+r"(second) : "r"((long)state->level), "r"(first));
    state->word = (uint16_t)first;
    state->step = (uint8_t)(state->level + second);
    first += state->step;
    if (state->level)
        second = marks[2];
    __asm__("add %0, %0, %1" : "+r"(first) : "r"(second));
    const long last = first;
    note((uint32_t)last);
    note(state->word);
    note(state->step);
}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extensions")
    (folder / "app.h").write_text(SCHEMA)
    (folder / "prints.c").write_text(PRINTS)
    run(VNVGEN, "generate", "app.h", "-o", ".", cwd=folder)
    return folder


def includes(folder):
    return f"-I{folder}", f"-I{RUNTIME}/include"


@cache
def runtime_for(name, folder):
    (folder / name / "core").mkdir(parents=True)
    sources = (*RUNTIME.glob("src/*.c"), RUNTIME / "drivers/ram.c", folder / "app_vnv.c")
    flags = (*includes(folder), ASSERTIONS, "-ffunction-sections", "-fdata-sections", "-c")
    level = [] if name == "avr" else ["-O0"]  # quicker to build
    run(*gcc_for(name), *level, *flags, *sources, cwd=folder / name / "core")
    return folder / name


def both_objects(compiler, source, folder, scratch):
    """As plain C, and through the launcher, which must have nothing to say."""
    (scratch / "a.c").write_text(PRELUDE + source)
    words = (*compiler, *includes(folder), "-c", scratch / "a.c", "-o")
    run(*words, scratch / "plain.o", "-DPLAIN")
    done = call(VNVGEN, "cc", "--strict", *words, scratch / "rewritten.o")
    assert (done.returncode, done.stderr) == (0, "")
    return scratch / "plain.o", scratch / "rewritten.o"


# An event has five bytes here. The last call must fault, and so end with the sum of plain C.
DECODER = """
#include <string.h>
static void unpack(event *to, const uint8_t *frame) { memcpy(to, frame + 1, *frame); }
static void put16(char *at, unsigned word) { at[0] = (char)word, at[1] = (char)(word >> 8); }
#ifndef PLAIN
static void end(vnv_heap *heap, vnv_status why)
{
    firmware_end(why == VNV_ERR_RANGE ? sum & 0x7fff : -2);
}
#endif
static void work(void)
{
    for (uint8_t i = 0; i < 50; i++)
        unpack(&events[i], (const uint8_t[]){i % 6, i, 2, 3, 4, 5});
    put16(state->name + state->level, state->word);
    if (RESTART())
        return;
    for (int i = 0; i < 50; i++)
        note(events[i].kind + events[i].at + state->name[i % 6]);
#ifndef PLAIN
    app_heap.on_fault = end;
    unpack(&events[7], (const uint8_t[]){6, 1, 2, 3, 4, 5, 6});
    note(1);
#endif
}
"""


@pytest.mark.parametrize("source", [AVR_LIBC, DECODER], ids=["avr-libc and __flash", "decoder"])
def test_on_emulated_avr(folder, tmp_path, source):
    core = list(runtime_for("avr", folder).glob("core/*.o"))
    printed = []
    for program in both_objects(gcc_for("avr"), source, folder, tmp_path):
        inputs = (HERE / "board_avr.c", program, *core)
        run(*gcc_for("avr"), "-Wl,--gc-sections", *inputs, "-o", tmp_path / "a.elf")
        printed.append(first_line_from_avr(tmp_path / "a.elf"))
    assert int(printed[0]) == int(printed[1]) > 0


@pytest.mark.parametrize("level", [pytest.param("-O0", marks=pytest.mark.long), "-O2"])
def test_register_variables_on_emulated_rv32(folder, tmp_path, level):
    runtime = runtime_for("rv32imc", folder)
    programs = both_objects([*gcc_for("rv32imc"), level], REGISTERS, folder, tmp_path)
    plain, rewritten = (
        run_on_rv32(link_for_rv32(runtime, tmp_path / "a.elf", folder / "prints.c", program))
        for program in programs
    )
    assert int(plain) == int(rewritten) > 0


ARM = """
#include <arm_acle.h>
#include <string.h>
static void work(void)
{
    static const uint8_t packet[] = {ON, 9, 8};
    if (RESTART())
        return;
    memcpy(&state->mode, packet, sizeof packet); /* an enum has one byte, so this goes past it */
    if (RESTART())
        return;
    note(state->mode + state->level * state->step);
    uint32_t result;
    __asm__("usat %0, %1, %2 @ (a;b)" : "=r"(result) : "I"(8), "l"(state->word) : "cc", "ip");
    note(result + __uadd8(marks[2], state->step));
}
"""
ARM_BOARD = """
#include <stdlib.h>
extern void _start(void);
__attribute__((section(".vectors"), used)) static void *const at_0[] = {(void *)0x20010000, _start};
"""


def test_short_enums_and_asm_on_emulated_cortex_m4(folder, tmp_path):
    (tmp_path / "board.c").write_text(ARM_BOARD)
    rest = (*runtime_for("cortex-m4", folder).glob("core/*.o"), folder / "prints.c", "board.c")
    layout = ("--specs=rdimon.specs", "-Wl,--section-start=.vectors=0")
    machine = ("-M", "mps2-an386", "-display", "none", "-nodefaults", "-semihosting")
    printed = []
    for program in both_objects(gcc_for("cortex-m4"), ARM, folder, tmp_path):
        run(*gcc_for("cortex-m4"), *layout, program, *rest, "-o", "a.elf", cwd=tmp_path)
        printed.append(run("qemu-system-arm", *machine, "-kernel", tmp_path / "a.elf"))
    assert int(printed[0]) == int(printed[1]) > 0


def test_an_access_beside_a_const_register_variable_is_refused(folder, tmp_path):
    source = REGISTERS.replace("register long first", "register const long first")
    source = source.split('    __asm__("add')[0] + '__asm__("" : : "r"(first), "r"(second)); }\n'
    (tmp_path / "a.c").write_text(PRELUDE + source)
    done = call(VNVGEN, "cc", *gcc_for("rv32imc"), *includes(folder), "-c", "a.c", cwd=tmp_path)
    assert done.returncode == 1
    assert "may overwrite the register that holds `first`" in done.stderr


COMPILED_ONLY = {
    "arm": """
        #include <arm_acle.h>
        register char *stack __asm__("sp");
        __attribute__((noipa, long_call)) void tick(void) { state->step++; }
        __attribute__((naked)) void fault(void) { __asm__("b tick"); __builtin_unreachable(); }
        static void work(void) {
            uint32_t r; float root;
            __asm__("ssat %0, %1, %2" : "=r"(r) : "I"(8), "l"(state->word) : "cc", "ip", "d1");
            __asm__("vsqrt.f32 %0, %1" : "=t"(root) : "t"((float)state->word));
            __asm__("ldrexh %0, %1" : "=r"(r) : "Q"(sum));
            __builtin_arm_set_fpscr(__builtin_arm_get_fpscr() | state->level);
            note(r + (uint32_t)root + __usat(state->word, 8) + __uadd8(marks[1], 1));
        }""",
    "xtensa": """
        #include <stdio.h>
        static void work(void) {
            register uint32_t level __asm__("a2") = state->level;
            uint32_t old;
            __asm__ volatile("rsil %0, 15; wsr %1, ps" : "=a"(old) : "a"(state->word), "r"(level)
                             : "a8", "memory");
            __asm__ goto("beqz %0, %l[done]" : : "a"(marks[old]) : : done);
            printf("%s", state->name);
        done:
            note(old);
        }""",
}


@pytest.mark.parametrize(
    ("name", "compiler"),
    [
        ("arm", [*gcc_for("cortex-m4"), "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"]),
        ("xtensa", [XTENSA, "-Os", "-mlongcalls"]),
    ],
)
def test_constraints_registers_and_builtins_compile_and_are_checked(
    folder, tmp_path, name, compiler
):
    both_objects(compiler, COMPILED_ONLY[name], folder, tmp_path)


def test_an_input_in_memory_is_still_refused(folder, tmp_path):
    source = 'static void work(void) { __asm__("" : : "Q"(state->word)); }\n'
    (tmp_path / "a.c").write_text(PRELUDE + source)
    done = call(VNVGEN, "cc", *gcc_for("cortex-m4"), *includes(folder), "-c", "a.c", cwd=tmp_path)
    assert done.returncode == 1
    assert "asm" in done.stderr.partition("error:")[2].partition("\n")[0]
