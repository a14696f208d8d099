"""Builds a schema of the model: as a header, through vnvgen, into a shared object for the rig."""

from pathlib import Path

from migration.model import (
    Array,
    Bool,
    Char,
    Compound,
    Enum,
    Float,
    Handle,
    Int,
    Pointer,
    by_identity,
)
from support import ROOT, RUNTIME, run
from vnvgen.emit.render import render
from vnvgen.schema.load import load_schema

HERE = Path(__file__).parent


def _was(each):
    return f" VNV_WAS({', '.join(each.names[1:])})" if each.names[1:] else ""


def _default(each):
    if isinstance(each.default, tuple):
        return f" VNV_DEFAULT({{{', '.join(map(str, each.default))}}})"
    if isinstance(each.type, Enum) and each.default:
        return f" VNV_DEFAULT({by_identity(each.type.members)[each.default].name})"
    return f" VNV_DEFAULT({each.default!r})".replace("'", '"') if each.default else ""


def innermost(type_):
    """The type of an array's single elements, and its lengths."""
    lengths = []
    while isinstance(type_, Array):
        lengths.append(type_.length)
        type_ = type_.element
    return type_, lengths


def _spell_object(each):
    return f"{'union' if each.type.is_union else 'struct'} {each.name}"


class _Header:
    def __init__(self, schema):
        self._objects = by_identity(schema.objects)
        self._tags = {}
        self._lines = ["#include <vnv/annotate.h>"]
        self._lines += [f"VNV_DECLARE({each.name});" for each in schema.objects]
        self._lines += [f"{_spell_object(each)};" for each in schema.objects]
        for each in schema.objects:
            self._lines.append(
                self._compound(each.type, f"VNV_OBJECT{_was(each)} {each.name}") + ";"
            )
        for each in schema.roots:
            target = self._objects[each.type.target].name
            self._lines.append(f"VNV_ROOT({target}, {each.name}){_was(each)};")
        for each in schema.arrays:
            element, lengths = innermost(each.type)
            arguments = ", ".join(map(str, [self.spell(element), each.name, *lengths]))
            self._lines.append(f"VNV_ARRAY({arguments}){_default(each)}{_was(each)};")
        for each in schema.variables:
            element, lengths = innermost(each.type)
            spelling = self.spell(element) + "".join(f"[{n}]" for n in lengths)
            self._lines.append(
                f"VNV_VARIABLE({spelling}, {each.name}){_default(each)}{_was(each)};"
            )
        for each in schema.arenas:
            self._lines.append(f"VNV_ARENA({each.name}, {each.type}){_was(each)};")
        for each in schema.queues:
            self._lines.append(f"VNV_QUEUE({self.spell(each.type)}, {each.name}){_was(each)};")
        self.text = "\n".join(self._lines) + "\n"

    def spell(self, type_):
        match type_:
            case Int():
                bits = next(bits for bits in (8, 16, 32, 64) if bits >= type_.bits)
                return f"{'int' if type_.signed else 'uint'}{bits}_t"
            case Bool():
                return "bool"
            case Char():
                return "char"
            case Float():
                return "float" if type_.bits == 32 else "double"
            case Handle():
                return f"{self._objects[type_.target].name}_handle"
            case Pointer(None):
                return "void *"
            case Pointer(str()):
                return f"{_spell_object(self._objects[type_.pointee])} *"
            case Pointer():
                return f"{self.spell(type_.pointee)} *"
        key = type_.members if isinstance(type_, Enum) else type_
        if key not in self._tags:
            tag = self._tags[key] = f"tag{len(self._tags)}"
            body = self._enum(type_) if isinstance(type_, Enum) else self._compound(type_, "")
            self._lines.append(f"typedef {body} {tag};")
        return self._tags[key]

    def _enum(self, enum):
        values = ", ".join(f"{each.name}{_was(each)} = {each.type}" for each in enum.members)
        return f"enum {{ {values} }}"

    def _compound(self, compound, head):
        keyword = "union" if compound.is_union else "struct"
        packed = "__attribute__((packed))" if compound.is_packed else ""
        members = "".join(f"    {self._member(member)};\n" for member in compound.members)
        if compound.leading_bits:
            members = f"    uint8_t : {compound.leading_bits};\n{members}"
        return f"{keyword} {packed} {head} {{\n{members}}}"

    def _member(self, member):
        if member.is_anonymous:
            return self._compound(member.type, "")
        type_, lengths = innermost(member.type)
        text = f"{self.spell(type_)} {member.name}" + "".join(f"[{n or ''}]" for n in lengths)
        if getattr(type_, "is_bit_field", False) or (isinstance(type_, Enum) and type_.bits):
            text += f" : {getattr(type_, 'bits', 1)}"
        return text + _default(member) + _was(member)


def _visit(type_, place, depth=0):
    if isinstance(type_, Compound):
        return "".join(
            _visit(each.type, place if each.is_anonymous else f"{place}.{each.name}", depth)
            for each in type_.members
        )
    if isinstance(type_, Array):
        body = _visit(type_.element, f"{place}[i{depth}]", depth + 1)
        limit = type_.length or "length"
        return f"for (size_t i{depth} = 0; i{depth} < {limit}; i{depth}++) {{\n{body}}}\n"
    return f"{'NUMBER' if isinstance(type_, Int | Bool | Enum) else 'BYTES'}({place});\n"


def is_addressable(type_):
    return not getattr(type_, "is_bit_field", False) and not (
        isinstance(type_, Enum) and type_.bits
    )


def _locate(type_, place, depth=0):
    """Gives the offset of a value and of those in it, in the order of pointers.places()."""
    text = f"give_number((size_t)&({place}));\n" if is_addressable(type_) else ""
    if isinstance(type_, Compound) and not type_.is_union:
        members = (each for each in type_.members if not each.is_anonymous)
        return text + "".join(_locate(each.type, f"{place}.{each.name}", depth) for each in members)
    if isinstance(type_, Array):
        body = _locate(type_.element, f"{place}[i{depth}]", depth + 1)
        limit = type_.length or "length"
        return f"{text}for (size_t i{depth} = 0; i{depth} < {limit}; i{depth}++) {{\n{body}}}\n"
    return text


_PROLOGUE = """\
#include "app_vnv.c"
#include "rig.h"
#define NUMBER(x) if (is_filling) x = take_number(); else give_number(x)
#define BYTES(x) exchange(&x, sizeof x)
static void exchange(void *bytes, size_t size)
{
    uint64_t number = is_filling ? take_number() : 0;
    if (is_filling)
        memcpy(bytes, &number, size);
    else
        give_number(*(uint64_t *)memcpy(&number, bytes, size));
}
"""


def _by_name(group):
    return sorted(group, key=lambda each: each.name)


class Firmware:
    def __init__(self, schema, folder):
        self.schema = schema
        self.header = folder / "app.h"
        self.library = folder / "firmware.so"
        arrays = [each for each in schema.variables if isinstance(each.type, Array)]
        variables = [each for each in schema.variables if each not in arrays]
        groups = (*schema.arrays, *arrays), variables, schema.arenas, schema.queues
        containers = [each for group in groups for each in _by_name(group)]
        self.types = [*_by_name(schema.objects), *containers]
        self.roots = [*_by_name(schema.roots), *containers]

        header = _Header(schema)
        source = _PROLOGUE
        for index, each in enumerate(self.types):
            whole = Char() if each in schema.arenas else each.type
            element, lengths = innermost(whole)
            spelling = _spell_object(each) if each in schema.objects else header.spell(element)
            as_whole = f"(*({spelling} (*){''.join(f'[{n}]' for n in lengths)})value)"
            if each in schema.variables:
                visit = _visit(whole, as_whole)
            else:
                visit = _visit(element, f"(*({spelling} *)value)")
            locate = _locate(whole, as_whole) if schema.variables or schema.arenas else ""
            for name, body in ("visit", visit), ("locate", locate):
                source += f"static void {name}{index}(void *value, size_t length)\n{{\n{body}}}\n"
        for name in "visit", "locate":
            functions = ", ".join(f"{name}{index}" for index in range(len(self.types)))
            source += f"static void (*const {name}s[])(void *, size_t) = {{{functions}}};\n"
        source += "const firmware this_firmware = {&app_schema_, visits, locates};\n"

        folder.mkdir(parents=True, exist_ok=True)
        self.header.write_text(header.text)
        (folder / "firmware.c").write_text(source)
        for path, text in render(load_schema(self.header, schema.flags), folder).items():
            path.write_text(text)
        includes = [f"-I{path}" for path in (RUNTIME / "include", ROOT / "tests/harness", HERE)]
        flags = ("-w", "-shared", "-fPIC", "-Wl,-Bsymbolic", *schema.flags, *includes)
        run("gcc", *flags, folder / "firmware.c", "-o", self.library)
