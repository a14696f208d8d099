"""Follows every handle, to find those that dangle and the objects that no root reaches."""

from __future__ import annotations

from collections.abc import Iterator

from ..stored_format import Kind
from .description import Node
from .findings import Finding
from .heap import Heap, Object

# A handle or a union: its path, its address and its node.
_Link = tuple[str, int, Node]


def check_links(heap: Heap) -> list[Finding]:
    """Finds nothing in a heap without a description, since any of its bytes could be a handle."""
    if not heap.catalogue.is_described:
        return []
    store = heap.store
    handle_size = heap.catalogue.pointer_size or store.handle_bits // 8
    holders = (e for e in heap.objects.values() if e.type.node and e.type.node.may_hold_handle)
    size = sum(object_.size for object_ in holders)
    store.check_decodable("objects that hold handles take", size, store.record_offset)
    findings = []
    reaches: dict[Object, list[Object]] = {}
    for object_ in heap.objects.values():
        reaches[object_] = list(heap.queues[object_].segments) if object_ in heap.queues else []
        for path, address, node in _links_of(heap, object_):
            if node.kind == Kind.UNION:
                reaches[object_] += _objects_named_in_union(heap, node, address, handle_size)
                continue
            handle = int.from_bytes(store.read(address, node.size), node.order)
            if found := heap.resolve(handle, node.target):
                reaches[object_].append(found)
            elif handle:
                wanted = heap.catalogue.types[node.target].name
                message = f"{path} holds the handle {handle:#x}, but there is no such {wanted}"
                findings.append(Finding("dangling", message, store.offset(address)))

    waiting = list(heap.roots.values())
    while waiting:
        waiting += reaches.pop(waiting.pop(), ())
    for lost in reaches:
        message = f"no root reaches {lost.name}"
        findings.append(Finding("unreachable", message, store.offset(lost.block)))
    return findings


def _objects_named_in_union(
    heap: Heap, union: Node, address: int, handle_size: int
) -> Iterator[Object]:
    """As in vnv_collect(), any bytes of a union that look like a live handle count as one."""
    members = union.members.values()
    start = address + min((member.offset for member in members), default=0)
    end = address + (union.size or max((m.offset + m.size for m in members), default=0))
    data = heap.store.read(start, end - start)
    for at in range(len(data) - handle_size + 1):
        if found := heap.objects.get(int.from_bytes(data[at : at + handle_size], union.order)):
            yield found


def _links_of(heap: Heap, object_: Object) -> Iterator[_Link]:
    node = object_.type.node
    if not node or not node.may_hold_handle:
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
            if member.may_hold_handle:
                yield from _links(member, f"{path}.{member.name}", address + member.offset)
    elif node.kind == Kind.ARRAY:
        yield from _in_elements(node, path, range(address, address + node.size, node.element.size))
    else:
        yield path, address, node


def _in_elements(node: Node, path: str, addresses: range | list[int]) -> Iterator[_Link]:
    if node.may_hold_handle:
        for index, address in enumerate(addresses):
            yield from _links(node.element, f"{path}[{index}]", address)
