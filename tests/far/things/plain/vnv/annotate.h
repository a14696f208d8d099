/* things.h as ordinary C: the oracle. */
#ifndef PLAIN_ANNOTATE_H
#define PLAIN_ANNOTATE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define VNV_OBJECT
#define VNV_DECLARE(type) typedef struct type *type##_handle
#define VNV_VARIABLE(type, name) __attribute__((weak)) type name
#define VNV_ARRAY(type, name, ...)                                                                 \
    VNV_VARIABLE(type, name) LENGTHS(__VA_ARGS__, TWO, ONE, 0)(__VA_ARGS__)
#define LENGTHS(first, second, chosen, ...) chosen
#define ONE(length) [length]
#define TWO(rows, columns) [rows][columns]
#define VNV_ROOT(type, name)                                                                       \
    VNV_VARIABLE(type, name##_object);                                                             \
    VNV_VARIABLE(type *, name) = &name##_object
#define VNV_ARENA(name, size) struct name
#define VNV_SPAN_READ(pointer, start, count) const __typeof__(*(start)) *pointer = (start)
#define VNV_SPAN_WRITE(pointer, start, count) __typeof__(*(start)) *pointer = (start)
/* NOLINTEND(bugprone-macro-parentheses) */

#define task_new() ((task *)calloc(1, sizeof(task)))
#define task_delete free
#define pool_calloc calloc
#define pool_free free

#endif
