/* What plain C cannot show: which bytes get dirty, and that a bad index is a fault. */
#include "expect.h"
#include "model_vnv.h"

#include <setjmp.h>
#include <stdarg.h>

extern void (*fault_handler)(vnv_heap *heap, vnv_status status);

static jmp_buf after_fault;
static vnv_status fault;
static node_handle p;
static blob_handle data;

static void catch_fault(vnv_heap *heap, vnv_status status)
{
    (void)heap;
    fault = status;
    longjmp(after_fault, 1);
}

static uint32_t dirty_bytes(void)
{
    vnv_stats stats;
    EXPECT_OK(vnv_get_stats(&model_heap, &stats));
    return stats.dirty_bytes;
}

#define EXPECT_DIRTY(statement, bytes)                                                             \
    do {                                                                                           \
        EXPECT_OK(vnv_commit(&model_heap));                                                        \
        statement;                                                                                 \
        EXPECT(dirty_bytes() == (bytes) + ((bytes) ? VNV_RANGE_OVERHEAD : 0));                     \
    } while (0)

#define EXPECT_FAULT(statement, status)                                                            \
    do {                                                                                           \
        EXPECT_OK(vnv_commit(&model_heap));                                                        \
        fault = VNV_OK;                                                                            \
        if (!setjmp(after_fault))                                                                  \
            (void)(statement);                                                                     \
        EXPECT_STATUS(fault, status);                                                              \
        EXPECT(dirty_bytes() == 0);                                                                \
    } while (0)

static int reads(const point points[])
{
    return points->x;
}

/* Weak, so that the rewriter cannot rely on this body. */
__attribute__((weak)) void writes(void *anything)
{
    *(char *)anything = 1;
}

static void writes_in_secret(const char *text)
{
    *strchr(text, 0) = 0;
}

static void writes_pair(int16_t *pair)
{
    pair[1] = pair[0];
}

static void clears(void *bytes, size_t size)
{
    memset(bytes, 0, size);
}

__attribute__((weak)) void receives(void *bytes, size_t size)
{
    memset(bytes, 0, size);
}

/* The C library has this name too, for a function whose buffer comes second. */
__attribute__((weak)) void recv(void *bytes, uint16_t size)
{
    memset(bytes, 0, size);
}

static int all_equal(const void *left, const void *right)
{
    (void)left;
    (void)right;
    return 0;
}

static void writes_owner(uint64_t *total)
{
    ((node *)(void *)((char *)total - offsetof(node, total)))->ttl = 1;
}

static void writes_owner_by_copy(uint64_t *total)
{
    void *copy = total;
    writes_owner(copy);
}

static void fills(uint8_t *bytes, int count)
{
    for (uint8_t *at = bytes; count--;)
        *at++ = 7;
}

static void fills_twenty(void *bytes)
{
    fills(bytes, 20);
}

static void zeroes(void *bytes, int fill, uint16_t size)
{
    memset(bytes, fill, size);
}

static void sets(uint8_t *byte, uint8_t value)
{
    *byte = value;
}

static void copies_point(point *to)
{
    memcpy(to, &(point){1, 2}, sizeof *to);
}

__attribute__((format(printf, 1, 2))) static void note(const char *format, ...)
{
    (void)format;
}

static void unmarked_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
}

static void scan(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsscanf("x", format, arguments);
    va_end(arguments);
}

static void only_the_member_gets_dirty(void)
{
    char text[32];
    EXPECT_DIRTY(p->key++, sizeof p->key);
    EXPECT_DIRTY(p->path[2].y = 1, sizeof(int16_t));
    EXPECT_DIRTY(p->head.level = 1, sizeof(header));
    EXPECT_DIRTY(writes(&p->total), sizeof p->total);
    EXPECT_DIRTY(writes(&p->path[1].x), sizeof(int16_t));
    EXPECT_DIRTY(writes(p->grid[1]), sizeof p->grid);
    EXPECT_DIRTY(strcpy(p->name, "abc"), sizeof "abc");
    EXPECT_DIRTY(*strchr(p->name, 'b') = 'B', sizeof p->name);
    EXPECT_DIRTY(memmove(p->name, &p->key, 2), 2);
    EXPECT_DIRTY((void)sscanf("x", "%15s", p->name), sizeof p->name);
    EXPECT_DIRTY((void)snprintf(text, sizeof text, "ab%n", &p->key), sizeof p->key);
    EXPECT_DIRTY((void)snprintf(text, sizeof text,
                                "%"
                                "n",
                                &p->key),
                 sizeof p->key);
    EXPECT_DIRTY(((point *)(void *)p->grid)->y = 1, sizeof(point));
    EXPECT_DIRTY(memset(&p->at, 0, sizeof p->at + sizeof p->path), 5 * sizeof(point));
    EXPECT_DIRTY(writes_owner(&p->total), sizeof *p);
    EXPECT_DIRTY(writes_in_secret(p->name), sizeof p->name);
    EXPECT_DIRTY(writes_pair(&p->at.x), sizeof p->at);
    EXPECT_DIRTY(clears(&p->at, sizeof p->at), sizeof p->at);
    EXPECT_DIRTY(clears(&p->at, sizeof p->at + sizeof p->path), 5 * sizeof(point));
    EXPECT_DIRTY(writes((uint32_t *)(void *)&p->at.x), sizeof *p);
    EXPECT_DIRTY(scan("%15s", p->name), sizeof p->name);
    EXPECT_DIRTY(clears(&*data, sizeof *data), sizeof *data);
    EXPECT_DIRTY(history[77].value += 1, sizeof(int16_t));
    EXPECT_DIRTY(field[3][4]--, sizeof(int16_t));
    EXPECT_DIRTY(data->items[4].y = 1, sizeof(int16_t));
    EXPECT_DIRTY(writes(data->items), 5 * sizeof(point));

    EXPECT_DIRTY(reads(p->path), 0);
    EXPECT_DIRTY(reads(data->items), 0);
    EXPECT_DIRTY(memcpy(text, p->name, sizeof p->name), 0);
    EXPECT_DIRTY((void)snprintf(text, sizeof text, "%s%s", p->name, history[1].unit), 0);
    EXPECT_DIRTY(note("%s", strchr(p->name, 'x')), 0);
    EXPECT_DIRTY(unmarked_note("%s", p->name), 0);
    EXPECT_DIRTY(text[0] = ((char *)&p->key)[1], 0);
    EXPECT_DIRTY(text[0] = (char)(*p).head.tags[1], 0);
}

static void a_known_size_is_all_that_gets_dirty(void)
{
    static volatile size_t one = 1;
    EXPECT_DIRTY(memset(&p->at, 0, one * sizeof p->at), sizeof p->at);
    EXPECT_DIRTY(memset(&p->at, 0, one + sizeof p->at), 1 + sizeof p->at);
    EXPECT_DIRTY(memmove(p->name, p->name + 1, one), 1);
    EXPECT_DIRTY(memset(p->name, 0, one - 1), 0);
    EXPECT_DIRTY(qsort(&p->at, 2 * one, sizeof p->at, all_equal), 2 * sizeof p->at);
    EXPECT_DIRTY(clears(&history[3].value, one), 1);
    EXPECT_DIRTY(clears(data->items, one * sizeof(point)), sizeof(point));
    EXPECT_DIRTY((void)snprintf(p->name, one * 1000, "x"), sizeof *p - offsetof(node, name));
    EXPECT_DIRTY(*(char *)memset(p->name, 0, one) = 1, sizeof p->name);
    EXPECT_FAULT(memset(p->name, 0, one * 1000), VNV_ERR_RANGE);
}

static void a_guessed_size_may_reach_past_the_member(void)
{
    static volatile size_t one = 1;
    const size_t from_at = sizeof *p - offsetof(node, at);
    EXPECT_DIRTY(receives(&p->at, one), sizeof p->at);
    EXPECT_DIRTY(receives(&p->at, one + sizeof p->at), from_at);
    EXPECT_DIRTY(recv(&p->at, (uint16_t)(one + sizeof p->at)), from_at);
    EXPECT_DIRTY(recv(&p->at, (uint16_t)(5 * one)), from_at);
    EXPECT_DIRTY(receives(&p->at, 5), sizeof *p);
    EXPECT_DIRTY(receives(&p->name[12], 4 * one), sizeof p->name);
    EXPECT_DIRTY(receives(&p->name[12], 5), sizeof *p - offsetof(node, name));
    EXPECT_DIRTY(receives((char *)&p->total - offsetof(node, total), one), sizeof *p);
    EXPECT_DIRTY(receives(&history[3].value, one), sizeof(int16_t));
    EXPECT_DIRTY(receives(data->items, one * sizeof(point)), 5 * sizeof(point));
}

static void callees_are_followed(void)
{
    static volatile int twenty = 20;
    void (*const callback)(uint64_t *) = writes_owner;
    EXPECT_DIRTY(writes_owner_by_copy(&p->total), sizeof *p);
    EXPECT_DIRTY(callback(&p->total), sizeof *p);
    EXPECT_DIRTY(fills((uint8_t *)&p->at, 4), sizeof p->at);
    EXPECT_DIRTY(fills((uint8_t *)&p->at, 20), sizeof *p);
    EXPECT_DIRTY(fills((uint8_t *)&p->at, twenty), sizeof *p - offsetof(node, at));
    EXPECT_DIRTY(fills_twenty(&p->at), sizeof *p);
    EXPECT_DIRTY(fills_twenty(p->grid), sizeof p->grid);
    EXPECT_DIRTY(zeroes(&p->at, 0, 20), 20);
    EXPECT_DIRTY(zeroes(p->name, 99, 16), sizeof p->name);
    EXPECT_DIRTY(zeroes(&p->at, twenty, 2), 2);
    EXPECT_DIRTY(sets(&p->ttl, 64), sizeof p->ttl);
    EXPECT_DIRTY(copies_point(&p->at), sizeof p->at);
}

static void bad_indices_are_faults(void)
{
    static volatile int four = 4;
    static volatile int minus_one = -1;
    EXPECT_FAULT(p->bytes[four] = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(p->bytes[minus_one], VNV_ERR_RANGE);
    EXPECT_FAULT(p->grid[0][four]++, VNV_ERR_RANGE);
    EXPECT_FAULT(p->grid[four - 1][0] = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(p->path[four].x = 1, VNV_ERR_RANGE);
    EXPECT_FAULT((p->path + four)->x, VNV_ERR_RANGE);
    EXPECT_FAULT(*(p->bytes + four) = 1, VNV_ERR_RANGE);
    EXPECT_FAULT((&p->bytes[1])[four - 1] = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(p->head.tags[four - 1] = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(writes(&p->path[four + 1]), VNV_ERR_RANGE);
    EXPECT_FAULT(writes(&p->path[four].y), VNV_ERR_RANGE);
    EXPECT_FAULT(writes(p->bytes + minus_one), VNV_ERR_RANGE);
    EXPECT_FAULT(p->bytes[__extension__((__int128)four << 62)] = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(history[496 + four].value = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(history[((int64_t)four << 30) + 1].value += 1, VNV_ERR_RANGE);
    EXPECT_FAULT(history[minus_one].unit[0], VNV_ERR_RANGE);
    EXPECT_FAULT(field[0][26 + four] = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(data->items[four + 1].x = 1, VNV_ERR_RANGE);
    EXPECT_FAULT(data->items[four + 1].x, VNV_ERR_RANGE);
    EXPECT_FAULT(data->items[four + 1] = p->at, VNV_ERR_RANGE);
    EXPECT_FAULT(writes(&data->items[four + 2]), VNV_ERR_RANGE);
    EXPECT_FAULT(p->key = ((unsigned char *)p->name)[4 * four], VNV_ERR_RANGE);
    EXPECT_FAULT(p->key = (four ? p->bytes : p->head.tags)[minus_one], VNV_ERR_RANGE);
    EXPECT_FAULT(p->key = (&p->key)[four], VNV_ERR_RANGE);
    EXPECT_FAULT(p->key = ((point *)(void *)p->name + four)->x, VNV_ERR_RANGE);
    EXPECT_FAULT(p->key = ((int16_t *)(void *)data->items)[four + 6], VNV_ERR_RANGE);
    EXPECT_FAULT(p->key = (four ? p->grid : p->next->grid)[2][four], VNV_ERR_RANGE);
    EXPECT_FAULT(p->next->key, VNV_ERR_NULL);
    EXPECT_FAULT(p->next->at.x = 1, VNV_ERR_NULL);
}

void run(void)
{
    fault_handler = catch_fault;
    p = node_new();
    data = blob_new(5);
    only_the_member_gets_dirty();
    a_known_size_is_all_that_gets_dirty();
    a_guessed_size_may_reach_past_the_member();
    callees_are_followed();
    bad_indices_are_faults();
    puts("done");
    exit(EXIT_SUCCESS); /* jumping out of a fault has left pins, so the heap cannot be closed */
}
