/* Giving RAM to code that cannot follow a far pointer: spans, and loans for one call. */
#include "../cache/loans.h"
#include "../persist/gate.h"
#include "../spans/span.h"
#include "target.h"

#if VNV_HAS_FAR_POINTERS_

/* What a struct vnv_loan_ has room for. */
typedef struct __attribute__((may_alias)) lent_bytes {
    uintptr_t far;
    vnv_guard guard;
    uint16_t size;
    bool writes_through;
} lent_bytes;

_Static_assert(sizeof(lent_bytes) <= sizeof(struct vnv_loan_), "the guard must fit");

/* An object's bytes are side by side already, so a short pin will do. */
static void pin_object(vnv_heap *heap, const vnv_target *target, size_t size, unsigned mode,
                       vnv_guard *guard)
{
    const vnv_access access = {target->offset, size, mode & VNV_WRITES_, NULL};
    vnv_line_ *line = vnv_object_fetch(heap, target->bytes.type, target->handle, 0);
    line = vnv_span_pin(heap, line, &access);
    if (!line)
        return;
    vnv_loan_begin(heap, line, 0, access.offset, size, access.mode);
    *guard = (vnv_guard){.data = vnv_line_data_(line) + access.offset,
                         .heap_ = heap,
                         .line_ = line,
                         .mode_ = (uint8_t)access.mode};
    vnv_give_own_end(guard);
}

static void *open_span(uintptr_t address, size_t size, unsigned mode, vnv_guard *guard)
{
    vnv_target target;
    guard->data = NULL;
    if (!VNV_IS_IN_WINDOW_(address) || !size)
        return (void *)address;
    vnv_part *part = vnv_enter_far(address);
    if (vnv_find_target(part, address, size, &target)) {
        if (target.handle)
            pin_object(part->heap, &target, size, mode, guard);
        else
            vnv_span_open(part->heap, &target.bytes, target.offset, size, mode, guard);
    }
    vnv_check_(part->heap, vnv_leave(part->heap));
    return guard->data;
}

/* A product that overflows becomes a size that nothing has. */
static size_t product(size_t count, size_t size)
{
    size_t bytes;
    return __builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes;
}

void *vnv_span_read_(const volatile void *start, size_t count, size_t size, vnv_guard *guard)
{
    return open_span((uintptr_t)start, product(count, size), VNV_GUARD_ | VNV_READS_, guard);
}

void *vnv_span_write_(const volatile void *start, size_t count, size_t size, vnv_guard *guard)
{
    return open_span((uintptr_t)start, product(count, size), VNV_GUARD_ | VNV_WRITES_, guard);
}

static void *lend_bytes(struct vnv_loan_ *loan, const volatile void *pointer, size_t size,
                        unsigned mode)
{
    lent_bytes *lent = (lent_bytes *)(void *)loan;
    lent->far = 0;
    void *ram = open_span((uintptr_t)pointer, size, mode, &lent->guard);
    lent->size = (uint16_t)size;
    lent->writes_through = false;
    lent->far = lent->guard.data ? (uintptr_t)pointer : 0;
    return ram;
}

void *vnv_lend_bytes_(struct vnv_loan_ *loan, const volatile void *pointer, size_t size, int writes)
{
    return lend_bytes(loan, pointer, size, writes ? VNV_WRITES_ : VNV_READS_);
}

void *vnv_lend_guarded_(struct vnv_loan_ *loan, const volatile void *pointer, size_t size,
                        int writes)
{
    return lend_bytes(loan, pointer, size, VNV_GUARD_ | (writes ? VNV_WRITES_ : VNV_READS_));
}

void vnv_need_ram_(const volatile void *pointer, const char *user)
{
    if (!VNV_IS_IN_WINDOW_(pointer))
        return;
    vnv_the_near_callee = user;
    vnv_fault_(vnv_heap_of_far((uintptr_t)pointer), VNV_ERR_NOT_FAR);
}

/* The callee may write anywhere in the object. If all of it cannot be dirty at once, then in
 * restart mode it is pinned clean under a hold, and written to the store at the end. */
static void pin_whole_object(vnv_heap *heap, const vnv_target *object, unsigned mode,
                             lent_bytes *lent)
{
    lent->size = (uint16_t)object->bytes.size;
    pin_object(heap, object, lent->size, mode, &lent->guard);
    lent->writes_through = !heap->on_persist && vnv_catch(heap, VNV_ERR_DIRTY_LIMIT);
    if (!lent->writes_through)
        return;
    pin_object(heap, object, 0, mode, &lent->guard);
}

static bool is_far_callee(const struct vnv_callee_ *callee)
{
    return callee->function &&
           (callee->function == callee->mark || vnv_is_far_function_(callee->function));
}

static void *lend_object(lent_bytes *lent, const volatile void *pointer,
                         const struct vnv_callee_ *callee, unsigned mode)
{
    const uintptr_t address = (uintptr_t)pointer;
    vnv_target object;
    vnv_slot slot;
    lent->far = 0;
    if (!VNV_IS_IN_WINDOW_(address) || is_far_callee(callee))
        return (void *)address;
    if (!vnv_slot_at(vnv_part_at(address), address, &slot))
        vnv_need_ram_(pointer, callee->name);
    vnv_part *part = vnv_enter_far(address);
    if (vnv_find_target(part, address, 0, &object)) {
        object.offset = 0;
        pin_whole_object(part->heap, &object, mode, lent);
    }
    vnv_check_(part->heap, vnv_leave(part->heap));
    lent->far = address - slot.offset;
    return (uint8_t *)lent->guard.data + slot.offset;
}

void *vnv_lend_read_(struct vnv_loan_ *loan, const volatile void *pointer,
                     const struct vnv_callee_ *callee)
{
    return lend_object((lent_bytes *)(void *)loan, pointer, callee, VNV_READS_);
}

void *vnv_lend_write_(struct vnv_loan_ *loan, const volatile void *pointer,
                      const struct vnv_callee_ *callee)
{
    return lend_object((lent_bytes *)(void *)loan, pointer, callee, VNV_WRITES_);
}

static struct vnv_callee_ callee_at(void (*function)(void), const char *name)
{
    return (struct vnv_callee_){name, function, VNV_LAST_FAR_FUNCTION_()};
}

void *vnv_lend_read_to_(struct vnv_loan_ *loan, const volatile void *pointer,
                        void (*function)(void), const char *name)
{
    const struct vnv_callee_ callee = callee_at(function, name);
    return vnv_lend_read_(loan, pointer, &callee);
}

void *vnv_lend_write_to_(struct vnv_loan_ *loan, const volatile void *pointer,
                         void (*function)(void), const char *name)
{
    const struct vnv_callee_ callee = callee_at(function, name);
    return vnv_lend_write_(loan, pointer, &callee);
}

void *vnv_far_of_lent_(const struct vnv_loan_ *loan, const volatile void *pointer)
{
    const lent_bytes *lent = (const lent_bytes *)(const void *)loan;
    if (!lent->far || (uintptr_t)pointer - (uintptr_t)lent->guard.data > lent->size)
        return (void *)(uintptr_t)pointer;
    return (void *)(lent->far + ((uintptr_t)pointer - (uintptr_t)lent->guard.data));
}

/* If this fails, the pin stays, and so holds every checkpoint back. */
static void write_through(const vnv_guard *guard)
{
    vnv_heap *heap = guard->heap_;
    vnv_check_(heap, vnv_enter(heap));
    vnv_write_bytes(heap, vnv_swap_address(heap, guard->line_), guard->data, guard->line_->size);
    vnv_check_(heap, vnv_leave(heap));
}

void vnv_far_end_loan_(struct vnv_loan_ *loan)
{
    lent_bytes *lent = (lent_bytes *)(void *)loan;
    if (!lent->far)
        return;
    if (lent->writes_through)
        write_through(&lent->guard);
    vnv_array_unpin_(&lent->guard);
}

#endif
