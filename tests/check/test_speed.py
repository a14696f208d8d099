"""What checking adds to `vnvgen rewrite`, in CPU time. `pytest -m long -s` prints the figures."""

import resource
import sys

import pytest
from support import VNVGEN, run

pytestmark = pytest.mark.long

ACCESSES = """\
int update_#(node_handle p, int x)
{
    p->key += x;
    if (p->ttl > 3)
        x++;
    for (int i = 0; i < x; i++)
        x -= i;
    puts("updated");
    return x + p->next->key;
}
"""
GUARDS = """\
size_t measure_#(node_handle n, int least)
{
    size_t sum = 0;
    while (n) {
        NODE_READ(r, n);
        if (r->key > least)
            sum += strlen(r->name);
        n = r->next;
    }
    return sum + book->count;
}
"""
DELETES = """\
void remove_#(int key)
{
    node_handle previous = NULL, next;
    for (node_handle n = book->head; n; n = next) {
        NODE_READ(r, n);
        next = r->next;
        if (r->key != key) {
            previous = n;
            continue;
        }
        VNV_DROP(r);
        if (previous)
            previous->next = next;
        else
            book->head = next;
        node_delete(n);
    }
}
"""
# Prints the CPU time of importing and running the checker, after the rewriter has had the tree.
TIMER = """
import gc, sys, time
from vnvgen.cparse.command import Command
from vnvgen.cparse.survey import Survey
from vnvgen.cparse.unit import Unit
gc.disable()
command = Command(["gcc"], sys.argv[2:])
unit = Unit(Survey(command.preprocess(sys.argv[1]).stdout), command)
start = time.process_time()
from vnvgen.check import check_unit
importing = time.process_time() - start
from vnvgen.rewrite.rewriter import rewrite
rewrite(unit)
start = time.process_time()
assert not check_unit(unit)
print(importing + time.process_time() - start)
"""


def cpu_time(*command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@pytest.mark.parametrize(
    "function",
    [
        pytest.param(ACCESSES, id="accesses"),
        pytest.param(GUARDS, id="guards"),
        pytest.param(DELETES, id="deletes"),
    ],
)
def test_checking_adds_at_most_half_to_the_time_of_rewriting(function, flags, tmp_path):
    source = tmp_path / "long.c"
    copies = range(2000 // (function.count("\n") + 1))
    source.write_text("\n".join(function.replace("#", str(n)) for n in copies))
    rewriting = min(cpu_time(VNVGEN, "rewrite", source, "--", *flags) for _ in range(7))
    checking = min(float(run(sys.executable, "-c", TIMER, source, *flags)) for _ in range(7))
    print(f"\nrewrite {rewriting:.3f} s, check {checking:.3f} s: {checking / rewriting:.0%}")
    assert checking <= rewriting / 2
