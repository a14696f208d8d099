"""Random nested types, written in both spellings.

The oracle is the compiler: a program stores values through plain C, and the test finds them again
in the struct's bytes using nothing but the generated description.
"""

import json
import random
import struct
from itertools import count, product
from pathlib import Path

import pytest
from support import RUNTIME, UBSAN, WARNINGS, build, run

SCALARS = {f"{u}int{bits}_t": bits for u in ("", "u") for bits in (8, 16, 32, 64)}
UNSIGNED, SIGNED, STRUCT, UNION, ARRAY, BIT_FIELD = 1, 2, 9, 10, 11, 0x80


class RandomTypes:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = (f"m{number}" for number in count())

    def compound(self, depth):
        """A struct or union in YAML's long form."""
        keyword = self.random.choice(["struct", "struct", "union"] if depth else ["struct"])
        members = {next(self.names): self.member(depth) for _ in range(self.random.randint(1, 6))}
        return {keyword: members, "packed": self.random.random() < 0.25}

    def member(self, depth):
        name = self.random.choice(list(SCALARS))
        draw = self.random.random()
        if draw < 0.25 and depth < 3:
            return {**self.compound(depth + 1), "anonymous": self.random.random() < 0.6}
        if draw < 0.65:
            return {"type": name, "bits": self.random.randint(1, SCALARS[name])}
        rank = self.random.choice([0, 0, 1, 2])
        return {"type": name + "".join(f"[{self.random.randint(1, 3)}]" for _ in range(rank))}


def members_of(compound):
    return compound.get("struct") or compound["union"]


def c_compound(compound, tag=""):
    packed = "__attribute__((packed))" * compound["packed"]
    body = "".join(c_member(*pair) for pair in members_of(compound).items())
    return f"{'struct' if 'struct' in compound else 'union'} {packed} {tag} {{\n{body}}}"


def c_member(name, member):
    if "type" not in member:
        return f"{c_compound(member)} {'' if member['anonymous'] else name};\n"
    base, bracket, lengths = member["type"].partition("[")
    width = f" : {member['bits']}" if "bits" in member else ""
    return f"{base} {name}{bracket}{lengths}{width};\n"


def leaves(compound):
    """The path of each integer as a list of names and indices, its width, and if it is signed."""
    for name, member in members_of(compound).items():
        if "type" not in member:
            prefix = [] if member["anonymous"] else [name]
            yield from (([*prefix, *path], *rest) for path, *rest in leaves(member))
            continue
        base, *lengths = member["type"].replace("]", "").split("[")
        for indices in product(*(range(int(length)) for length in lengths)):
            yield [name, *indices], member.get("bits", SCALARS[base]), base[0] == "i"


class Description:
    def __init__(self, data, bit_table):
        (total,) = struct.unpack_from("<H", data)
        self.nodes = list(struct.iter_unpack("<IHHII", data[4 : 4 + 16 * total]))
        self.names = data[4 + 16 * total :]
        self.bits = [place for (place,) in struct.iter_unpack("<I", bit_table)]

    def find(self, parent, name):
        for node in self.nodes[parent[1] : parent[1] + parent[2]]:
            names = self.names[node[0] >> 8 :].partition(b"\0")[0].decode()
            if found := node if names == name else not names and self.find(node, name):
                return found
        return None

    def read(self, type_index, path, value):
        node, bit = self.nodes[type_index], 0
        for step in path:
            if isinstance(step, int):
                assert node[0] & 0xFF == ARRAY
                whole, node = node, self.nodes[node[1]]
                assert (step + 1) * node[4] <= whole[4]
                bit += 8 * step * node[4]
            else:
                assert node[0] & 0xFF in (STRUCT, UNION)
                node = self.find(node, step)
                bit += self.bits[node[3]] if node[0] & BIT_FIELD else 8 * node[3]
        width = node[4] if node[0] & BIT_FIELD else 8 * node[4]
        number = int.from_bytes(value, "little") >> bit & (1 << width) - 1
        is_negative = node[0] & 0x7F == SIGNED and number >> width - 1
        return number - (1 << width) if is_negative else number


PROGRAM = """\
#include "app_vnv.h"
#include <stdio.h>
#include <string.h>
static uint8_t device[1 << 18], cache[1 << 14];
static int get(void *c, uint32_t at, void *to, size_t n) { memcpy(to, (char *)c + at, n); return 0; }
static int put(void *c, uint32_t at, const void *from, size_t n) { memcpy((char *)c + at, from, n); return 0; }
static void show(const void *bytes, size_t size) {
    printf("value ");
    for (size_t n = 0; n < size; n++) printf("%%02x", ((const uint8_t *)bytes)[n]);
    printf("\\n");
}
int main(void) {
    vnv_storage storage = {.read = get, .write = put, .ctx = device, .size = sizeof device};
    vnv_config config = {.storage = &storage, .cache = cache, .cache_size = sizeof cache};
    if (app_open(&config)) return 1;
%s
}
"""  # noqa: E501


def trial(name, path, value):
    """Stores one value by plain C and, if it is a direct member, by its setter across a swap."""
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    code = f"{name} v; memset(&v, 0, sizeof v); v{place} = {value}LL; show(&v, sizeof v);"
    if all(isinstance(step, int) for step in path[1:]):
        arguments = ", ".join(["h", *map(str, path[1:])])
        code += f"""
            {name}_handle h = {name}_new(); {name} w; {name}_unload(h);
            {name}_set_{path[0]}({arguments}, {value}LL); {name}_unload(h); {name}_load(h, &w);
            if (memcmp(&v, &w, sizeof v) || {name}_get_{path[0]}({arguments}) != {value}LL)
                return fprintf(stderr, "{name}{place}");
            {name}_delete(h);"""
    return f"{{ {code} }}"


def check_seed(seed, write, generate, tmp_path):
    random_types = RandomTypes(seed)
    objects = {f"t{number}": random_types.compound(0) for number in range(6)}
    cases = []
    for index, (name, compound) in enumerate(objects.items()):
        for path, width, is_signed in leaves(compound):
            value = random_types.random.getrandbits(min(width, 63) - is_signed)
            cases.append((index, name, path, ~value if is_signed else value | 1))
    cases = random_types.random.sample(cases, min(len(cases), 60))
    main = write("main.c", PROGRAM % "\n".join(trial(*case[1:]) for case in cases))
    types = [f"typedef {c_compound(r, 'VNV_OBJECT ' + n)} {n};\n" for n, r in objects.items()]
    spellings = {
        "app.h": "#include <vnv/annotate.h>\n" + "".join(reversed(types)),
        "app.yaml": json.dumps({"objects": objects}, indent=1),
    }
    outputs = []
    for file, text in spellings.items():
        _, source = generate(write(file, text))
        flags = (*WARNINGS, "-Wno-packed-bitfield-compat", "-Dvnv_start_=print_tables")
        run("gcc", *flags, f"-I{RUNTIME}/include", "-c", source, "-o", "tables.o")
        sources = (main, "tables.o", Path(__file__).with_name("print_tables.c"))
        outputs.append(run(build(tmp_path / "main", "-O0", "-w", "-Iout", *sources, flags=UBSAN)))
    assert outputs[0] == outputs[1]

    lines = [line.partition(" ") for line in outputs[0].splitlines()]
    description = Description(bytes.fromhex(lines[0][2]), bytes.fromhex(lines[1][2]))
    values = [bytes.fromhex(text) for word, _, text in lines if word == "value"]
    for (index, name, path, value), stored in zip(cases, values, strict=True):
        assert description.read(index, path, stored) == value, (name, path)


@pytest.mark.parametrize("seed", range(3))
def test_the_description_and_the_setters_agree_with_the_compiler(seed, write, generate, tmp_path):
    check_seed(seed, write, generate, tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3, 60))
def test_many_more_random_schemas_agree_with_the_compiler(seed, write, generate, tmp_path):
    check_seed(seed, write, generate, tmp_path)


def test_every_kind_gives_the_same_tables_in_both_spellings(write, generate, tmp_path):
    main = write("main.c", PROGRAM.replace("app_", "kinds_") % "(void)show;")
    outputs = set()
    for name in ("kinds.h", "kinds.yaml"):
        _, source = generate(Path(__file__).with_name(name))
        flags = ("-Dvnv_start_=print_tables", f"-I{RUNTIME}/include")
        run("gcc", *flags, "-c", source, "-o", "tables.o")
        sources = (main, "tables.o", Path(__file__).with_name("print_tables.c"))
        outputs.add(run(build(tmp_path / "main", "-Iout", *sources, flags=UBSAN)))
    (output,) = outputs
    description = bytes.fromhex(output.split()[1])
    for names in (
        "everything anything",
        "u8 octet byte",
        "IDLE ASLEEP",
        "top summit",
        "track trail",
    ):
        assert description.count(b"\0%s\0" % names.encode()) == 1
