"""A refusal inside a vendor's struct names the schema's member that leads there."""

import pytest
from vnvgen.diagnostics import UserError
from vnvgen.schema.load import load_schema

DEEP = "struct d0 { int a; };" + "".join(
    f"struct d{n} {{ struct d{n - 1} in; }};" for n in range(1, 40)
)
# What comes before `struct keys`, its members, the message, and the end of the path.
REFUSALS = [
    ("", "void (*session)(void);", "a function pointer", ".session"),
    ("", "void (*hooks[2])(void);", "a function pointer", ".hooks[]"),
    ("", "union { int a; int (*b)(int); };", "a function pointer", ".b"),
    ("", "_Atomic int count;", "cannot be stored", ".count"),
    ("", "const int id;", "cannot be const", ".id"),
    ("struct blob { int n; char data[]; };", "struct blob b;", "flexible array", ".b"),
    ("", "int n; char gap[0]; int after;", "must be the last", ".gap[]"),
    ("struct none {};", "struct none n; int a;", "needs a named member", ".n"),
    ("VNV_DECLARE(alien);", "alien_handle peer;", "not an object type", ".peer"),
    (DEEP, "struct d39 in;", "nested more than", ".in.in.in"),
    ("", "char x" + "[1]" * 32 + ";", "nested more than", ".x[][]"),
]
INCLUDES = '#include <vnv/annotate.h>\n#include "vendor.h"\n'
# The file, its text with the member on line 3, and the start of the path.
SCHEMAS = [
    ("app.h", INCLUDES + "struct VNV_OBJECT radio { struct context saved; };", "radio.saved"),
    ("app.h", INCLUDES + "VNV_ARRAY(struct context, past, 4);", "past[]"),
    ("app.h", INCLUDES + "VNV_QUEUE(struct context, outbox);", "outbox[]"),
    ("app.yaml", "include: vendor.h\nobjects:\n  radio: {saved: struct context}", "radio.saved"),
    (
        "app.yaml",
        "include: vendor.h\nobjects:\n  radio: {a: {type: int}, b: {struct: {c: struct context}}}",
        "radio.b.c",
    ),
    ("app.yaml", "include: vendor.h\narrays:\n  past: struct context[4]", "past[]"),
    ("app.yaml", "include: vendor.h\nqueues:\n  outbox: struct context", "outbox[]"),
]


def first_fault(path):
    with pytest.raises(UserError) as refusal:
        load_schema(path)
    return max(refusal.value.diagnostics, key=lambda fault: fault.location.file == "vendor.h")


@pytest.mark.parametrize(
    ("before", "members", "message", "ending"), REFUSALS, ids=range(len(REFUSALS))
)
def test_every_refusal_names_the_route_from_its_object_array_or_queue(
    write, before, members, message, ending
):
    vendor = f"#include <vnv/annotate.h>\n{before}\nstruct keys {{ {members} }};\n"
    write("vendor.h", vendor + "struct context { int id; struct keys groups[4]; };\n")
    for name, text, start in SCHEMAS:
        fault = first_fault(write(name, text + "\n"))
        assert message in fault.message
        assert fault.location.file == "vendor.h"
        place, note = fault.notes[-1]
        assert place[:2] == (name, 3)
        assert f"'{start}.groups[]{ending}" in note


def test_the_note_is_at_the_last_member_in_the_schemas_file(write):
    write("vendor.h", "struct context { void (*name)(void); };\n")
    text = "struct mine { struct context saved; };\nstruct VNV_OBJECT radio { struct mine m; };\n"
    ((place, note),) = first_fault(write("app.h", INCLUDES + text)).notes
    assert place == ("app.h", 3, 30)
    assert "'radio.m.saved.name'" in note


def test_a_fault_of_the_member_itself_needs_no_note(write):
    write("vendor.h", "typedef void (*text)(void);\n")
    assert first_fault(write("app.h", INCLUDES + "struct VNV_OBJECT o { text t; };\n")).notes == ()


@pytest.mark.parametrize("member", ["unsigned char *session;", "void *session[2];"])
def test_a_vendors_pointer_to_a_buffer_needs_somewhere_to_lead(write, member):
    write("vendor.h", f"struct context {{ struct context *next, **back; {member} }};\n")
    radio = INCLUDES + "struct VNV_OBJECT radio { struct context saved; char *own; };\n"
    with pytest.raises(UserError) as refusal:
        load_schema(write("app.h", radio))
    (fault,) = refusal.value.diagnostics
    assert "'radio.saved.session" in fault.notes[-1][1]
    assert "--far" in fault.help
    for room in ("VNV_ARENA(pool, 1000);", "VNV_ARRAY(char, text, 9);", "VNV_VARIABLE(int, n);"):
        assert load_schema(write("app.h", radio + room)).stores_pointers
