/* Resume mode: saving the CPU state into a checkpoint, and finding it again at boot.
 *
 *     saving     checkpoint_all -> vnv_save_context -> cpu->capture -> save -> cpu->unwind
 *                                          ^                                        |
 *                                          +------------- returns VNV_OK -----------+
 *     booting    vnv_resume -> find_context -> cpu->descend -> restore -> cpu->unwind
 *
 * The second unwind goes to the same place as the first: vnv_save_context() returns again, this
 * time with VNV_RESUMED. Only the first heap's log holds the context, which names the checkpoints
 * of the other heaps that belong to it. */
#include "../base/crc.h"
#include "../heap/open.h"
#include "../persist/checkpoint.h"
#include "../persist/gate.h"
#include "context.h"
#include "wake.h"

static const vnv_resume_config *program;
static uint32_t build_crc;

/* This boot found storage that seemed blank, and has made no checkpoint since. */
static bool has_seen_blank;

static bool can_return_to(const void *sp)
{
    return !program->cpu->can_return_to_ || program->cpu->can_return_to_(sp);
}

static bool is_saved(const vnv_resume_config *config, const void *address)
{
    for (size_t i = 0; i < sizeof config->data / sizeof *config->data; i++)
        if (vnv_region_holds(config->data[i], address))
            return true;
    return vnv_region_holds(config->stack, address);
}

/* The heap's index in the configuration, or VNV_MAX_HEAPS. */
static unsigned index_of(const vnv_heap *heap)
{
    for (unsigned i = 0; i < VNV_MAX_HEAPS && program->heaps[i]; i++) {
        const uint8_t *cache = program->heaps[i]->cache;
        if (vnv_region_holds((vnv_region){cache, cache + program->heaps[i]->cache_size},
                             heap->cache.base))
            return i;
    }
    return VNV_MAX_HEAPS;
}

static vnv_heap *open_heap(unsigned number)
{
    return vnv_heaps[number] && vnv_heaps[number]->is_open ? vnv_heaps[number] : NULL;
}

/* Runs with interrupts masked, below the registers that the port has pushed at `sp`. */
static void save(void *first, void *sp)
{
    vnv_heap *heap = first;
    vnv_context_head head = {.sp = sp, .identity = build_crc};
    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++) {
        const vnv_heap *peer = open_heap(number);
        if (!peer)
            continue;
        const unsigned index = index_of(peer);
        if (index == VNV_MAX_HEAPS || (index == 0) != (peer == heap) || !is_saved(program, peer))
            vnv_fail(heap, VNV_ERR_CONFIG);
        else if (peer != heap)
            head.checkpoint_ids[index] = vnv_store_checkpoint_id(peer);
    }
    if (!vnv_region_holds(program->stack, sp) ||
        vnv_context_measure(program, sp, &head.identity) > program->heaps[0]->context_size)
        vnv_fail(heap, VNV_ERR_CONFIG);
    if (!heap->failure)
        vnv_context_write(heap, program, &head);
    program->cpu->unwind(sp, (vnv_status)heap->failure);
}

vnv_status vnv_save_context(vnv_heap *heap)
{
    if (program && can_return_to(NULL))
        return program->cpu->capture(save, heap);
    if (program && !heap->on_persisted) /* a handler seldom looks at what vnv_persist() returns */
        vnv_fault_(heap, VNV_ERR_CONFIG);
    return VNV_ERR_CONFIG;
}

/* The first heap goes last, and its checkpoint decides. The others are not settled, so that until
 * then they keep the checkpoints that the last CPU state belongs to. */
static vnv_status checkpoint_all(void)
{
    unsigned first = 0;
    vnv_status status = VNV_OK;
    has_seen_blank = false;
    while (!open_heap(first))
        first++;
    for (unsigned number = VNV_MAX_HEAPS; status == VNV_OK && number-- > first;) {
        vnv_heap *heap = open_heap(number);
        if (!heap)
            continue;
        vnv_log_for_waking(heap);
        vnv_checkpoint_seal(heap, number == first ? heap->on_persist : NULL);
        if (number == first)
            vnv_store(heap)->settle(heap);
        status = vnv_take_failure(heap);
    }
    /* After a reboot, restore() has answered the old requests. One that is there now is new. */
    for (unsigned number = 0; status != VNV_RESUMED && number < VNV_MAX_HEAPS; number++)
        if (vnv_heaps[number])
            vnv_answer(vnv_heaps[number], status);
    return status;
}

/* A port may put a persist off until the running interrupt has ended. If it would then never be
 * called, the persist is not put off: it is tried at once, and fails with VNV_ERR_CONFIG. */
static bool postpone(void)
{
    return program->cpu->postpone && can_return_to(NULL) && program->cpu->postpone();
}

/* A context that has passed every check. */
typedef struct found_context {
    vnv_heap reader; /* of the first heap's storage */
    vnv_context_head head;
    uint32_t position;
} found_context;

/* Sets up a heap that can read this checkpoint and no more. False if storage does not hold it. */
static bool start_reading(vnv_heap *reader, const vnv_config *config, uint32_t checkpoint_id)
{
    memset(reader, 0, sizeof *reader);
    vnv_store_attach(reader, config->storage);
    const vnv_contents found = vnv_store(reader)->probe(reader, (vnv_scratch){NULL, 0});
    has_seen_blank = has_seen_blank || found == VNV_SEEMS_BLANK;
    if (found != VNV_HEAP)
        return false;
    vnv_store_begin_watch(reader);
    vnv_checkpoint_load(reader, checkpoint_id);
    vnv_log_locate(reader);
    vnv_log_check(reader);
    return !reader->failure;
}

static bool find_own_context(found_context *found)
{
    vnv_heap *reader = &found->reader;
    if (!start_reading(reader, program->heaps[0], VNV_LAST_CHECKPOINT))
        return false;
    found->position = vnv_wake_find_context(reader);
    vnv_log_read(reader, found->position + VNV_RANGE_OVERHEAD, &found->head, sizeof found->head);
    if (reader->failure || !vnv_region_holds(program->stack, found->head.sp))
        return false;
    uint32_t identity = build_crc;
    const uint32_t size = vnv_context_measure(program, found->head.sp, &identity);
    return identity == found->head.identity && size == reader->log.size - found->position;
}

/* VNV_RESUMED if there is a context to resume. Whatever else is wrong with storage is for
 * vnv_open() to report. */
static vnv_status find_context(found_context *found)
{
    vnv_heap other = {0};
    bool is_whole = find_own_context(found);
    /* After a power loss between two heaps' checkpoints, the wanted one is not the last. */
    for (unsigned i = 1; is_whole && i < VNV_MAX_HEAPS; i++) {
        const uint32_t wanted = found->head.checkpoint_ids[i];
        if (wanted)
            is_whole = program->heaps[i] && start_reading(&other, program->heaps[i], wanted);
    }
    vnv_store_end_watch(&found->reader);
    vnv_store_end_watch(&other);
    if (found->reader.failure == VNV_ERR_IO || other.failure == VNV_ERR_IO)
        return VNV_ERR_IO;
    return is_whole ? VNV_RESUMED : VNV_OK;
}

/* vnv_resume() writes nothing, so it takes a device that is slow to answer for a blank one. Going
 * on from there would drop the saved state without a word. */
static vnv_status check_at_open(bool has_heap)
{
    (void)can_return_to(NULL); /* the port may try now what it cannot try in a handler */
    if (!has_heap || !has_seen_blank)
        return VNV_OK;
    found_context found;
    has_seen_blank = false;
    return find_context(&found) == VNV_OK ? VNV_OK : VNV_ERR_IO;
}

/* Runs below the saved stack, and overwrites the frames of its callers. */
static void restore(void *context)
{
    found_context found = *(found_context *)context;
    const vnv_resume_config *config = program;
    vnv_heap *first = &found.reader;
    first->on_fault = config->heaps[0]->on_fault;
    vnv_context_read(first, config, &found.head, found.position);
    vnv_check_(first, (vnv_status)first->failure);
    if (config->on_resume)
        config->on_resume();
    vnv_check_(first, can_return_to(found.head.sp) ? VNV_OK : VNV_ERR_CONFIG);

    for (unsigned number = 0; number < VNV_MAX_HEAPS; number++) {
        vnv_heap *heap = open_heap(number);
        if (!heap)
            continue;
        /* The first heap's struct was saved before its checkpoint had an ID, the others' after. */
        vnv_wake(heap, vnv_store_checkpoint_id(index_of(heap) == 0 ? first : heap));
        vnv_check_(first, (vnv_status)heap->failure);
        /* While interrupts are masked, so that a new warning is not taken for the old one. */
        vnv_answer(heap, VNV_RESUMED);
    }
    config->cpu->unwind(found.head.sp, VNV_RESUMED);
}

static bool can_resume_with(const vnv_resume_config *config)
{
    for (unsigned i = 0; i < VNV_MAX_HEAPS; i++) {
        const vnv_config *heap = config->heaps[i];
        if (open_heap(i) || (heap && (!heap->storage || !heap->storage->read || !heap->cache)) ||
            (heap && i && !config->heaps[i - 1]))
            return false;
    }
    return config->cpu && config->heaps[0] &&
           (uintptr_t)config->build.start < (uintptr_t)config->build.end &&
           vnv_region_holds(config->stack, &config) && is_saved(config, vnv_heaps);
}

vnv_status vnv_resume(const vnv_resume_config *config)
{
    static const vnv_resumer resumer = {postpone, checkpoint_all};
    if (!config || !can_resume_with(config))
        return VNV_ERR_CONFIG;
    program = config;
    vnv_the_resumer = &resumer;
    vnv_check_resume = check_at_open;
    build_crc = vnv_crc(0, config->build.start,
                        (uintptr_t)config->build.end - (uintptr_t)config->build.start);
    uint32_t unused = 0;
    if (!config->heaps[0]->context_size)
        config->heaps[0]->context_size = vnv_context_measure(config, config->stack.start, &unused);
    for (unsigned i = 0; i < VNV_MAX_HEAPS && config->heaps[i]; i++)
        if (!config->heaps[i]->on_persist)
            config->heaps[i]->on_persist = vnv_save_context;

    found_context found;
    const vnv_status status = find_context(&found);
    if (status == VNV_RESUMED)
        config->cpu->descend(restore, &found, found.head.sp);
    return status;
}
