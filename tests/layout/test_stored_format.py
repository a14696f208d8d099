"""The generator's numbers for the stored format agree with the runtime's headers."""

from support import RUNTIME, call
from vnvgen import stored_format

# Each is VNV_<name> in vnv/vnv.h.
PUBLIC = (
    "MIN_STORAGE_SIZE",
    "MIN_CACHE_SIZE",
    "MIN_DIRTY_LIMIT",
    "MAX_OBJECT_SIZE",
    "CHECKPOINT_OVERHEAD",
    "RANGE_OVERHEAD",
)


def test_the_headers_have_the_same_numbers_as_the_generator():
    numbers = {
        **{f"VNV_{name}": getattr(stored_format, name) for name in PUBLIC},
        **{f"VNV_NODE_{kind.name}_": kind.value for kind in stored_format.Kind},
        **{f"VNV_KIND_{name.upper()}": n for n, name in enumerate(stored_format.CATEGORIES)},
        "VNV_NODE_BIT_FIELD_": stored_format.NODE_IS_BIT_FIELD,
        "sizeof(uint8_t[]){VNV_DESCRIPTION_HEADER_(0)}": stored_format.DESCRIPTION_HEADER.size,
        "sizeof(uint8_t[]){VNV_NODE_(0, 0, 0, 0, 0, 0)}": stored_format.NODE.size,
    }
    source = "#include <vnv/internal/description.h>\n" + "".join(
        f'_Static_assert({text} == {number}, "{text} is {number} in Python");\n'
        for text, number in numbers.items()
    )
    done = call("gcc", f"-I{RUNTIME}/include", "-fsyntax-only", "-xc", "-", input=source)
    assert done.returncode == 0, done.stderr
