/* Stands in for the generated header when a batch is built as plain C. */
#ifndef PLAIN_H
#define PLAIN_H

#include <stdlib.h>

#define VNV_ANNOTATE_H /* keeps the real header out */

#ifndef STORAGE
#define STORAGE extern
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names. */
#define VNV_OBJECT
#define VNV_DECLARE(type) typedef struct type *type##_handle
#define VNV_ROOT(type, name) STORAGE struct type *name
#define VNV_VARIABLE(type, name) STORAGE type name
#define VNV_ARENA(name, size) struct name
#define VNV_ARRAY(type, name, ...) STORAGE type name SHAPE(__VA_ARGS__, ROWS, ROW, )(__VA_ARGS__)
#define SHAPE(first, second, shape, ...) shape
#define ROW(length) [length]
#define ROWS(rows, length) [rows][length]

#define VNV_SPAN_READ(pointer, start, count) const __typeof__(*(start)) *pointer = (start)
#define VNV_SPAN_WRITE(pointer, start, count) __typeof__(*(start)) *pointer = (start)
#define NODE_READ(pointer, handle) const node *pointer = (handle)
#define NODE_WRITE(pointer, handle) node *pointer = (handle)
#define CELLS_WRITE(pointer, index) cell *pointer = &cells[index]
#define LONE_WRITE(pointer) cell *pointer = &lone
/* NOLINTEND(bugprone-macro-parentheses) */

#define node_new() ((node *)calloc(1, sizeof(node)))
#define node_delete(handle) free(handle)
#define node_get_mark(handle) (((node *)(handle))->mark)
#define words_get(index) (words[index])
#define words_set(index, value) ((void)(words[index] = (value)))
#define pool_malloc malloc
#define pool_calloc calloc
#define pool_realloc realloc
#define pool_free free

#include "world.h"

#endif
