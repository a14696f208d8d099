"""Each way to get a variable, an arena, a list or a pointer wrong gives one error."""

import pytest
from vnvgen.schema.load import load_schema

START = """\
#include <vnv/annotate.h>
typedef struct s { int n; char *p; } s; typedef void call(void); extern char text[4];
struct open { int n; char tail[]; }; static const s filled = {1, text};
"""
NOT_NULL = "a pointer can only start as NULL"
HEADERS = {
    "VNV_VARIABLE(void (*)(void), v);": "a function pointer cannot be stored",
    "VNV_VARIABLE(call *, v);": "a function pointer cannot be stored",
    "VNV_VARIABLE(char *const, v);": "a stored value cannot be const",
    "VNV_VARIABLE(const int, v);": "a stored value cannot be const",
    "VNV_VARIABLE(struct open, v);": "flexible array member cannot be part of another value",
    "VNV_VARIABLE(struct missing, v);": "has no definition",
    "VNV_VARIABLE(int[], v);": "array 'v' needs a length",
    "VNV_VARIABLE(struct { int a; }, v);": "the type of a variable needs a name",
    "VNV_VARIABLE(int, text);": "'text' is already declared",
    "VNV_VARIABLE(int, free);": "belongs to the C library",
    "VNV_VARIABLE(int, v); VNV_ARENA(v, 300);": "'v' is used twice",
    "VNV_VARIABLE(int, v); VNV_VARIABLE(int, V);": "both need the C name 'V_READ'",
    "VNV_VARIABLE(int, v); VNV_VARIABLE(int, w) VNV_WAS(v);": "also a current name",
    "VNV_VARIABLE(uint8_t, v) VNV_DEFAULT(256);": "out of range, which is 0 to 255",
    "VNV_VARIABLE(int, v) VNV_DEFAULT(1) VNV_DEFAULT(2);": "takes one VNV_DEFAULT",
    "VNV_VARIABLE(s, v) VNV_DEFAULT({1, 0, 2});": "excess elements",
    'VNV_VARIABLE(const char *, v) VNV_DEFAULT("text");': NOT_NULL,
    "VNV_VARIABLE(void *, v) VNV_DEFAULT((void *)16);": NOT_NULL,
    "VNV_VARIABLE(s, v) VNV_DEFAULT({.p = &text[1]});": NOT_NULL,
    "VNV_VARIABLE(s, v) VNV_DEFAULT(filled);": NOT_NULL,
    "VNV_ARRAY(s, a, 9) VNV_DEFAULT({1, 0, 2, text});": NOT_NULL,
    'VNV_ARRAY(char *, a, 9) VNV_DEFAULT({0, [4] = "x"});': NOT_NULL,
    "struct VNV_OBJECT o { char *p VNV_DEFAULT(text); };": NOT_NULL,
    "struct VNV_OBJECT o { s v[2] VNV_DEFAULT({[1].p = text}); };": NOT_NULL,
    "VNV_ARRAY(int, a, 2) VNV_DEFAULT({1, 2, 3});": "3 values for an array of 2",
    "VNV_ARRAY(int, a, 2) VNV_DEFAULT({[9] = 1});": "10 values for an array of 2",
    "VNV_ARRAY(int, a, 2, 2) VNV_DEFAULT({{1, 2, 3}});": "excess elements",
    "VNV_ARRAY(int, a, 2) VNV_DEFAULT(1);": "must be an initializer list",
    "VNV_ARRAY(int, a, 9) VNV_DEFAULT(1, 2);": "bad default 1, 2",
    "VNV_ARRAY(uint8_t, a, 2) VNV_DEFAULT({1, 300});": "changes value",
    'VNV_ARRAY(char, a, 2) VNV_DEFAULT("ab");': "does not fit with its terminator",
    "VNV_QUEUE(int, q) VNV_DEFAULT({1});": "VNV_DEFAULT has no effect here",
    "VNV_ARENA(pool, 300) VNV_DEFAULT({1});": "VNV_DEFAULT has no effect here",
    "VNV_ARENA(pool, 255);": "at least 256 bytes",
    "VNV_ARENA(pool, 0);": "whole number above zero",
    "VNV_ARENA(pool, 1LL << 31);": "larger than any heap",
    "VNV_ARENA(pool, 300); void pool_free(void *);": "'pool_free' is already declared",
}
YAML = {
    "variables: {v: void}": "unknown type 'void'",
    "variables: {v: strct *}": "unknown type 'strct'",
    "variables: {v: enum e *}": "unknown type 'enum e'",
    "variables: {v: const *}": "is not a type",
    "variables: {v: char *name}": "is not a type",
    "variables: {v: char *const}": "a stored value cannot be const",
    "variables: {v: struct int *}": "'int' is a C keyword",
    "variables: {v: struct a *, w: union a *}": "unknown type 'union a'",
    "variables: {v: 'void (*)[2]'}": "unknown type 'void'",
    "variables: {v: 'int (*)[2][]'}": "only the first length",
    "variables: {v: 'int (*[2])(int)'}": "a function pointer cannot be stored",
    "variables: {v: int" + "*" * 5000 + "}": "nested more than 32 deep",
    "variables: {v: {type: char *, default: text}}": "a pointer can only start as null",
    "variables: {v: {type: uint8_t, default: 256}}": "out of range",
    "variables: {v: {type: int, bits: 2}}": "unknown key 'bits'",
    "variables: {v: int}\narenas: {v: 300}": "'v' is used twice",
    "arrays: {a: char *}": "array 'a' needs a length; write char *[1000]",
    "arrays: {a: {type: 'int[2]', default: [1, 2, 3]}}": "3 values for an array of 2",
    "arrays: {a: {type: 'int[2]', default: 1}}": "must be a list",
    "queues: {q: {type: int, default: 1}}": "unknown key 'default'",
    "arenas: {pool: 255}": "an arena's size must be from 256",
    "arenas: {pool: 64K}": "neither a number nor a known constant",
    "arenas: {pool: 300.5}": "'pool' must be",
    "arenas: {pool: }": "'pool' is empty",
    "arenas: {pool: {was: old}}": "needs the key 'size'",
    "arenas: {pool: {size: [300]}}": "'size' must be",
    "objects: {o: {p: {type: int *, bits: 2}}}": "can have 'bits'",
    "objects: {o: {p: union o *}}": "unknown type 'union o'",
    "include: types.h\nvariables: {v: call *}": "a function pointer cannot be stored",
}


@pytest.mark.parametrize("text", HEADERS)
def test_a_header(write, faults, text):
    (error,) = faults(write("app.h", f"{START}{text}\n"))
    assert error.startswith("app.h:4:")
    assert HEADERS[text] in error


@pytest.mark.parametrize("text", YAML, ids=lambda text: text[:50])
def test_yaml(write, faults, text):
    write("types.h", START)
    (error,) = faults(write("app.yaml", text))
    assert YAML[text] in error


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("VNV_VARIABLE(boots, int);", "VNV_VARIABLE(type, name);"),
        ("VNV_VARIABLE(int, v) = 1;", "VNV_DEFAULT(value)"),
        ("VNV_ARRAY(int, a, 2) = {1, 2};", "VNV_DEFAULT(value)"),
        ("VNV_VARIABLE(o_handle, v);", "put VNV_DECLARE(o); before"),
        ("VNV_ARENA(char, pool, 300);", "VNV_ARENA(name, size);"),
    ],
)
def test_a_newcomers_mistake_gets_advice_first(write, faults, text, advice):
    assert advice in faults(write("app.h", f"{START}{text}\n"))[0]


def test_an_empty_list_is_no_list(write):
    header = write("app.h", START + "VNV_ARRAY(int, a, 2) VNV_DEFAULT({});\n")
    yaml = write("app.yaml", "arrays: {a: {type: 'int[2]', default: []}}")
    assert [load_schema(path).arrays[0].default for path in (header, yaml)] == [None, None]
