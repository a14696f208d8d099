"""Follows every handle and pointer, to find those that dangle and what no root reaches."""

from __future__ import annotations

from collections.abc import Iterator

from ..stored_format import Kind
from .description import ByteOrder, Node
from .findings import Finding
from .heap import Heap, Object

# A handle, a pointer, a union or an arena: its path, its address and its node.
_Link = tuple[str, int, Node]


class _Dangles(Exception):
    """Says what the link holds, and why that leads nowhere."""


def check_links(heap: Heap) -> list[Finding]:
    """Finds nothing in a heap without a description, since any of its bytes could be a handle."""
    if not heap.catalogue.is_described:
        return []
    store, link_size = heap.store, _link_size(heap)
    holders = (e for e in heap.objects.values() if e.type.node and e.type.node.may_hold_link)
    size = sum(object_.size for object_ in holders)
    store.check_decodable("objects that hold handles take", size, store.record_offset)
    findings = []
    reaches: dict[Object, list[Object]] = {}
    for object_ in heap.objects.values():
        reaches[object_] = list(heap.queues[object_].segments) if object_ in heap.queues else []
        for path, address, node in _links_of(heap, object_):
            try:
                if node.kind in (Kind.UNION, Kind.ARENA):
                    for run in _untyped_runs(heap, object_, node):
                        data = store.read(address + run.start, len(run))
                        reaches[object_] += _named_in_bytes(heap, data, link_size, node.order)
                elif value := int.from_bytes(store.read(address, node.size), node.order):
                    follow = _follow_handle if node.kind == Kind.HANDLE else _follow_pointer
                    reaches[object_].append(follow(heap, node, value))
            except _Dangles as why:
                findings.append(Finding("dangling", f"{path} {why}", store.offset(address)))

    waiting = list(heap.roots.values())
    while waiting:
        waiting += reaches.pop(waiting.pop(), ())
    for lost in reaches:
        message = f"no root reaches {lost.name}"
        findings.append(Finding("unreachable", message, store.offset(lost.block)))
    return findings


def _link_size(heap: Heap) -> int:
    """The size of a handle or a pointer. Without a field of either kind, the part may show it."""
    is_wide = heap.range_table and heap.range_table.part.start >> 32
    return heap.catalogue.pointer_size or (8 if is_wide else heap.store.handle_bits // 8)


def _follow_handle(heap: Heap, node: Node, handle: int) -> Object:
    if found := heap.resolve(handle, node.target):
        return found
    wanted = heap.catalogue.types[node.target].name
    raise _Dangles(f"holds the handle {handle:#x}, but there is no such {wanted}")


def _follow_pointer(heap: Heap, _: Node, pointer: int) -> Object:
    found = heap.follow(pointer)
    if not found:
        is_foreign = heap.range_table and not heap.range_table.part.holds(pointer)
        why = "which is no address of this heap" if is_foreign else "but nothing is there"
        raise _Dangles(f"holds the pointer {pointer:#x}, {why}")
    target, offset = found
    if heap.is_unused(target, offset):
        raise _Dangles(f"points to {target.name} + {offset}, which is in no block that is in use")
    return target


def _untyped_runs(heap: Heap, owner: Object, node: Node) -> list[range]:
    """The offsets of a union's bytes, or of those that the program may be using in an arena."""
    if node.kind == Kind.ARENA:
        return heap.arenas[owner].contents() if owner in heap.arenas else []
    members = node.members.values()
    start = min((member.offset for member in members), default=0)
    return [range(start, node.size or max((m.offset + m.size for m in members), default=0))]


def _named_in_bytes(heap: Heap, data: bytes, size: int, order: ByteOrder) -> Iterator[Object]:
    """As in vnv_collect(), any bytes that look like a live handle or pointer count as one."""
    places = range(len(data) - size + 1)
    for value in {int.from_bytes(data[at : at + size], order) for at in places}:
        if found := heap.objects.get(value):
            yield found
        if pointed_to := heap.follow(value):
            yield pointed_to[0]


def _links_of(heap: Heap, object_: Object) -> Iterator[_Link]:
    node = object_.type.node
    if not node or not node.may_hold_link:
        return
    if node.kind != Kind.QUEUE:
        yield from _links(node, object_.name, object_.block)
    if node.tail:
        addresses = range(
            object_.block + node.size, object_.block + object_.size, node.tail.element.size
        )
        yield from _in_elements(node.tail, f"{object_.name}.{node.tail.name}", addresses)
    if object_ in heap.queues:
        yield from _in_elements(node, object_.name, heap.queues[object_].elements)


def _links(node: Node, path: str, address: int) -> Iterator[_Link]:
    if node.kind == Kind.STRUCT:
        for member in node.children:
            if member.may_hold_link:
                yield from _links(member, f"{path}.{member.name}", address + member.offset)
    elif node.kind == Kind.VARIABLE:
        yield from _links(node.element, path, address)
    elif node.kind == Kind.ARRAY:
        yield from _in_elements(node, path, range(address, address + node.size, node.element.size))
    else:
        yield path, address, node


def _in_elements(node: Node, path: str, addresses: range | list[int]) -> Iterator[_Link]:
    if node.may_hold_link:
        for index, address in enumerate(addresses):
            yield from _links(node.element, f"{path}[{index}]", address)
