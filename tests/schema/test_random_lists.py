"""Random initialisers of arrays and variables. The oracle is a plain C global with the same one."""

import random

import pytest
from support import RUNTIME, UBSAN, build, run

TYPES = """\
#include <vnv/annotate.h>
typedef struct pair { int16_t a; uint8_t b[3]; } pair;
typedef union word { uint32_t number; char text[4]; } word;
typedef struct linked { void *next; pair pairs[2]; } linked;
typedef uint16_t triple[3];
"""
MEMBERS = {
    "pair": {".a": "int16_t", ".b": (3, "uint8_t")},
    "linked": {".next": "void *", ".pairs": (2, "pair")},
}
LEAVES = ["uint8_t", "int16_t", "int64_t", "double", "char", "void *", "pair", "word", "linked"]
PROGRAM = """\
#include "app_vnv.h"
#include <stdio.h>
#include <string.h>
#include <vnv/ram.h>
static uint8_t device[1 << 20], cache[1024];
static _Alignas(16) uint8_t stored[1 << 16];
int main(void) {
    vnv_storage storage = vnv_ram_storage(device, sizeof device);
    vnv_config config = {.storage = &storage, .cache = cache, .cache_size = sizeof cache};
    if (app_open(&config)) return 1;
%s
}
"""


def initialiser(chance, type_):
    """A type is a name, or a pair of a length and a type."""
    if type_ == "triple":
        type_ = (3, "uint16_t")
    if isinstance(type_, tuple):
        length, element = type_
        if element == "char" and chance.random() < 0.5:
            return '"' + "abcdefgh"[: chance.randrange(length)] + '"'
        parts = {f"[{index}]": element for index in range(length)}
    elif type_ == "word":
        return chance.choice(["{7}", '{.text = "ab"}'])
    elif type_ in MEMBERS:
        parts = MEMBERS[type_]
    else:
        return chance.choice(["0", "NULL"]) if type_ == "void *" else str(chance.randrange(1, 100))
    chosen = chance.sample(list(parts), chance.randint(1, min(len(parts), 4)))
    if chance.random() < 0.5:
        return "{" + ", ".join(f"{k} = {initialiser(chance, parts[k])}" for k in chosen) + "}"
    first = list(parts.values())[: len(chosen)]
    return "{" + ", ".join(initialiser(chance, each) for each in first) + chance.choice(["}", ",}"])


def check_seed(seed, write, generate, tmp_path):
    chance = random.Random(seed)
    schema, checks = TYPES, []
    for name in (f"v{number}" for number in range(40)):
        type_ = leaf = chance.choice([*LEAVES, "triple"])
        lengths = [chance.randint(1, most) for most in (70, 5, 3)[: chance.randrange(4)]]
        for length in reversed(lengths):
            type_ = (length, type_)
        value = initialiser(chance, type_)
        macro = "VNV_ARRAY" if lengths else "VNV_VARIABLE"
        schema += f"{macro}({', '.join([leaf, name, *map(str, lengths)])}) VNV_DEFAULT({value});\n"
        read = f"{name}_read_(0, 0, stored, sizeof plain)"
        if lengths or leaf == "triple":
            read = f"{name}_read(0, (void *)stored, {name.upper()}_LENGTH)"
        checks.append(
            f"{{ static {leaf} plain{''.join(f'[{n}]' for n in lengths)} = {value};\n"
            f"  memset(stored, 0xEE, sizeof plain); {read};\n"
            f'  if (memcmp(stored, &plain, sizeof plain)) puts("{name}"); }}'
        )
    _, source = generate(write("app.h", schema))
    sources = (write("main.c", PROGRAM % "\n".join(checks)), source, RUNTIME / "drivers/ram.c")
    assert run(build(tmp_path / "main", "-O0", "-Iout", *sources, flags=UBSAN)) == "", schema


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 20))]
)
def test_a_default_means_what_it_does_in_c(seed, write, generate, tmp_path):
    check_seed(seed, write, generate, tmp_path)
