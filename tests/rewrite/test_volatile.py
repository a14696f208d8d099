"""A volatile operand is read once. If it were read twice, an interrupt could change it in between,
and the getter and the setter of one update would reach different places."""

from support import VNVGEN, run

UPDATES = (
    "{handle}->key += 1",
    "{handle}->bytes[{index}]++",
    "total = {handle}->grid[1][{index}] *= 2",
    "{handle}->path[{index}].x -= 1",
    "({handle}->bytes + 1)[{index}] += 2",
)


def test_volatile_operands_are_read_once(builder, tmp_path):
    names = [{"handle": f"current{n}", "index": f"position{n}"} for n in range(len(UPDATES))]
    declarations = "extern node_handle volatile {handle}; extern volatile unsigned {index};\n"
    body = "".join(f"{update.format(**n)};\n" for update, n in zip(UPDATES, names, strict=True))
    source = '#include "model_vnv.h"\nint total;\n'
    source += "".join(declarations.format(**n) for n in names) + f"void run(void)\n{{\n{body}}}\n"
    (tmp_path / "case.c").write_text(source)

    listing = run(VNVGEN, "rewrite", tmp_path / "case.c", "--", *builder.includes)
    assert "node_set_key(" in listing
    operands = [name for n in names for name in n.values()]
    assert {n: listing.count(n) for n in operands} == {n: source.count(n) for n in operands}
