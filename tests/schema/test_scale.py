"""Schemas that are large, or that are short and expand to a great many members."""

import difflib
import time

import pytest
from support import RUNTIME, run
from vnvgen.schema.load import load_schema


def nested_unions(depth, leaf="uint8_t"):
    levels = (f"  s{n + 1}: {{union: {{a: s{n}, b: s{n}, c: s{n}}}}}\n" for n in range(depth))
    return f"structs:\n  s0: {{a: {leaf}}}\n" + "".join(levels)


@pytest.mark.parametrize("use", ["objects: {o: {v: s29}}", "queues: {q: s29}"])
def test_a_union_that_no_migration_could_compare_is_refused(write, faults, use):
    (fault,) = faults(write("app.yaml", nested_unions(29) + use))
    assert fault.startswith("app.yaml:12:3: this union would make a migration compare 147,621")


def test_the_limit_holds_for_all_unions_together_and_spares_those_not_stored(write, faults):
    text = nested_unions(29) + "objects:\n"
    objects = [f"  o{number}: {{v: 's9[1000]'}}\n" for number in range(41)]
    assert len(load_schema(write("app.yaml", text + "".join(objects[:40]))).objects) == 40
    (fault,) = faults(write("app.yaml", text + "".join(objects)))
    assert "with 'o40', the schema's unions" in fault


def test_many_misspelt_names_get_advice_with_few_comparisons(write, faults, monkeypatch):
    compared = []
    set_word = difflib.SequenceMatcher.set_seq1
    monkeypatch.setattr(
        difflib.SequenceMatcher, "set_seq1", lambda *both: compared.append(1) or set_word(*both)
    )
    text = "enums:\n  state: [" + ", ".join(f"STATE_{n}_ENTERED" for n in range(1000)) + "]\n"
    text += "structs:\n" + "".join(f"  sensor_{n}_type: {{a: int}}\n" for n in range(1000))
    text += "objects:\n  o:\n"
    for n in range(500):
        text += f"    a{n}: sensr_{n}_type\n    b{n}: {{type: state, default: STATE_{n}_ENTRED}}\n"
    found = faults(write("app.yaml", text))
    assert len(compared) < 5000
    for n in range(50):
        assert found[2 * n].endswith(f"did you mean 'sensor_{n}_type'?")
        assert found[2 * n + 1].endswith(f"did you mean 'STATE_{n}_ENTERED'?")


def aliased_unions(depth, leaf):
    text = f"x-0: &s0 {{struct: {{a: {leaf}}}}}\n"
    for n in range(depth):
        text += f"x-{n + 1}: &s{n + 1} {{union: {{a: *s{n}, b: *s{n}}}}}\n"
    return text + f"objects: {{o: {{v: *s{depth}}}, p: {{w: *s0}}}}\n"


def test_a_fault_behind_many_aliases_is_reported_once(write, faults):
    (fault,) = faults(write("app.yaml", aliased_unions(8, "{typ: int}")))
    assert "unknown key 'typ'" in fault


def test_unnamed_structs_and_unions_are_spelt_once(write, generate):
    _, source = generate(write("app.yaml", aliased_unions(5, "{type: int, bits: 3}")))
    assert "__typeof__(((__typeof__" not in source.read_text()
    run("gcc", "-Wall", "-Werror", f"-I{RUNTIME}/include", "-fsyntax-only", source)


def test_thousands_of_defaults_on_one_line_under_a_long_comment_are_read_quickly(write):
    members = "".join(f"short m{n} VNV_DEFAULT({n}); /* */ " for n in range(4000))
    text = "#include <vnv/annotate.h>\n" + "// a remark\n" * 20000
    start = time.process_time()
    schema = load_schema(write("app.h", f"{text}struct VNV_OBJECT o {{\n{members}}};\n"), (), "gcc")
    assert time.process_time() - start < 10
    last = schema.objects[0].fields[-1]
    assert (last.default, last.location.column) == ("3999", members.index("m3999") + 1)
    assert schema.objects[0].doc.count("remark") == 20000


def test_a_default_cannot_spill_into_the_next_member(write, faults):
    text = "#include <vnv/annotate.h>\nstruct VNV_OBJECT o { float a VNV_DEFAULT(1,5); int b; };\n"
    assert "bad default" in faults(write("app.h", text))[0]
