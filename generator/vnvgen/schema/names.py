"""Which names a schema may use, and whether the generated ones collide."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..diagnostics import Location
from .faults import Faults, shorten
from .model import Compound, Declaration, Enum, Schema, has_pointer

MAX_NAME_LENGTH = 255

_KEYWORDS = frozenset(
    """alignas alignof asm auto bool break case char const constexpr continue default do double
    else enum extern false float for goto if inline int long nullptr register restrict return short
    signed sizeof static static_assert struct switch thread_local true typedef typeof typeof_unqual
    union unsigned void volatile while""".split()  # noqa: SIM905
)
# What the headers that generated code includes, or the compiler itself, may have taken.
_LIBRARY_MACRO = re.compile(r"NULL|EOF|linux|unix|std(in|out|err)|(U?INT\w*|SIZE)_(MIN|MAX)")
_LIBRARY_NAME = re.compile(
    r"(u?int(_least|_fast)?\d+|u?int(ptr|max)|size|ptrdiff|wchar)_t|FILE|offsetof|main"
    r"|abort|abs|div|exit|free|malloc|printf|puts|rand|random|remove|rename|system"
)
# A global variable of one of these names would replace the C library's function at link time.
LIBRARY_FUNCTIONS = frozenset(
    """alarm clock close cos errno exp floor gamma index link log open pipe pow raise read round
    select signal sin sleep sqrt stat sync tan time write y0 y1""".split()  # noqa: SIM905
)

# What the templates put after the name of a heap, an object type and each container. A suffix in
# capitals is a macro's, and follows the name in capitals.
_HEAP = "heap open format types_ roots_ description_ bit_table_ locate_bits_ generated_ schema_"
_OBJECT = """handle value_ new try_new delete try_delete load store flush unload is_resident
    is_dirty acquire_read acquire_write acquire_field_ pin_ read_ write_ index_ end_scope_ far_
    of_far_ defaults_ element_defaults_ READ WRITE TRY_READ TRY_WRITE WRITE_FIELD SCOPED"""
_VARIABLE = """shape_ get set acquire_read acquire_write value_ flat_ index_ pin_ read_ write_ far_
    READ WRITE"""
_CONTAINERS = {
    "array": _VARIABLE + " read write element_defaults_ LENGTH",
    "variable": _VARIABLE,
    "arena": "malloc calloc realloc free",
    "queue": """push_front push_back pop_front pop_back peek_front peek_back length clear next
        element_defaults_""",
}


def is_identifier(name: str) -> bool:
    return name.isascii() and name.isidentifier()


def check_name(name: str, location: Location, faults: Faults) -> None:
    """Reports a name that C or vnv does not allow. Use it where no compiler has seen the name."""
    if not is_identifier(name):
        advice = "use letters, digits and underscores, and no digit first"
        faults.add(location, f"'{shorten(name)}' is not a C name", advice)
    elif len(name) > MAX_NAME_LENGTH:
        faults.add(location, f"a name may have at most {MAX_NAME_LENGTH} characters")
    elif name in _KEYWORDS:
        faults.add(location, f"'{name}' is a C keyword", "choose another name")
    elif re.match(r"_[_A-Z]|VNV_", name) or _LIBRARY_MACRO.fullmatch(name):
        faults.add(location, f"'{name}' is reserved", "choose another name")


def _derived(prefix: str, suffixes: str) -> Iterator[str]:
    for suffix in suffixes.split():
        yield f"{prefix.upper() if suffix.isupper() else prefix}_{suffix}"


def _accessors(compound: Compound) -> Iterator[tuple[str, Declaration]]:
    for member in compound.members():
        for suffix in ("", "_string") if member.is_string else ("",):
            yield f"{compound.name}_get_{member.name}{suffix}", member
            yield f"{compound.name}_set_{member.name}{suffix}", member


def generated_names(schema: Schema) -> Iterator[tuple[str, Declaration]]:
    """Every file-scope name that the generated files declare, with what causes it."""
    heap = Declaration(name=schema.path.name, location=Location(str(schema.path), 1, 1))
    yield from ((name, heap) for name in _derived(schema.name, _HEAP))
    for definition in schema.definitions:
        yield definition.name, definition
        if isinstance(definition, Enum):
            yield from ((enumerator.name, enumerator) for enumerator in definition.enumerators)
    for compound in schema.objects:
        suffixes = _OBJECT + (" length" if compound.tail else "")
        suffixes += " meets_pointer_" if has_pointer(compound) else ""
        yield from ((name, compound) for name in _derived(compound.name, suffixes))
        yield from _accessors(compound)
    for variable in (*schema.roots, *schema.arrays, *schema.variables):
        yield variable.name, variable
    for container in schema.containers():
        suffixes = _CONTAINERS[container.kind]
        if container.default or container.kind == "variable":
            suffixes += " defaults_ list_"
        if has_pointer(container.type):
            suffixes += {"array": " meets_pointer_", "queue": " value_"}.get(container.kind, "")
        yield from ((name, container) for name in _derived(container.name, suffixes))
        yield f"{schema.name}_{container.name}_root_", container


def check_collisions(schema: Schema, faults: Faults) -> None:
    if schema.name[:1].isdigit():
        message = "the file's name starts the heap's C names, so it cannot start with a digit"
        faults.add(Location(str(schema.path), 1, 1), message, "rename the file")
    for root in schema.roots:  # arrays and variables define no symbol
        if root.name in LIBRARY_FUNCTIONS:
            message = f"'{root.name}' is a name of the C library"
            faults.add(root.location, message, "choose another name")
    owners: dict[str, Declaration] = {}
    # The generated header asserts that a constant of this name is the array's length.
    own_lengths = {f"{array.name.upper()}_LENGTH" for array in schema.arrays}
    reported: set[Location] = set()
    for name, cause in generated_names(schema):
        owner = owners.setdefault(name, cause)
        if cause.location in reported:
            continue
        advice = f"rename '{cause.name}'"
        if owner is not cause:
            first, second = sorted((owner, cause), key=lambda each: each.location)
            message = f"'{second.name}' and '{first.name}' both need the C name '{name}'"
            if first.name == second.name:
                message = f"the name '{first.name}' is used twice"
            faults.add(second.location, message, "rename one", (first.location, "the other one"))
        elif name in schema.taken_names and name not in own_lengths:
            message = f"the generated name '{name}' is already declared"
            faults.add(cause.location, message, advice, (schema.taken_names[name], "declared here"))
        elif name.startswith(("vnv_", "VNV_")) or _LIBRARY_NAME.fullmatch(name):
            owner_name = "vnv" if name.lower().startswith("vnv_") else "the C library"
            faults.add(cause.location, f"the name '{name}' belongs to {owner_name}", advice)
        else:
            continue
        reported.add(cause.location)
