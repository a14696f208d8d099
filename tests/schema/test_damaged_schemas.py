"""Damaged schemas: each is refused with a place, or gives code that compiles."""

import random
import re
from pathlib import Path

import pytest
from support import RUNTIME, call
from vnvgen.diagnostics import UserError

ODD_WORDS = [
    "",
    "0",
    "-1",
    "1e99",
    "null",
    "[]",
    "{}",
    "[",
    "*",
    "\t",
    "é",
    "int",
    "struct",
    "enum",
]


def mutate(text, chance):
    # Without its include guard, which damage would turn into a macro of some other name.
    pieces = re.split(r"(\w+)", re.sub(r"#(ifndef|define|endif).*", "", text))
    for _ in range(chance.choice([1, 1, 2])):
        at = chance.randrange(len(pieces))
        alike = pieces[at % 2 :: 2]
        pieces[at] = chance.choice(alike if chance.random() < 0.7 else ODD_WORDS)
    return "".join(pieces)


def compile_errors(path):
    done = call("gcc", f"-I{RUNTIME}/include", "-fsyntax-only", path)
    return [line for line in done.stderr.splitlines() if "error" in line]


def try_seeds(name, seeds, write, generate):
    original = Path(__file__).with_name(name).read_text()
    outcomes = set()
    for seed in seeds:
        print(f"seed {seed}")
        try:
            _, source = generate(write(name, mutate(original, random.Random(seed))))
        except UserError as refusal:
            assert any(fault.location.line for fault in refusal.diagnostics[:100])
            outcomes.add("refused")
        else:
            errors = compile_errors(source)
            is_invalid_c = errors and name.endswith(".h") and compile_errors(name)
            assert not errors or is_invalid_c or "static assertion failed" in errors[0], errors[0]
            outcomes.add("accepted")
    assert outcomes == {"refused", "accepted"}


@pytest.mark.parametrize("name", ["kinds.h", "kinds.yaml"])
def test_a_damaged_schema_is_refused_or_compiles(name, write, generate):
    try_seeds(name, range(40), write, generate)


@pytest.mark.long
@pytest.mark.parametrize("name", ["kinds.h", "kinds.yaml", "values.h", "values.yaml"])
@pytest.mark.parametrize("first", range(100, 1100, 100))
def test_a_thousand_more_damaged_schemas_are_refused_or_compile(name, first, write, generate):
    try_seeds(name, range(first, first + 100), write, generate)
