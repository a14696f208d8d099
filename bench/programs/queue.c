/* The paper's second experiment: a queue of 256-byte elements, against RAM only and NVM only. */
#include "rig.h"

/* About the paper's 4 KiB: the exact size with which the Rust vNV-Heap was measured. */
#define RAM_SIZE 4120U
#define RAM_CAPACITY (RAM_SIZE / sizeof(job))
#define NVM_CAPACITY 64U
#define WARM_UP 200U
#define ROUNDS 600U

static const uint32_t lengths[] = {0, 4, 8, 12, 13, 14, 15, 16, 18, 20, 25, 30, 40, 50, 60};

typedef struct queue {
    const char *name;
    uint32_t capacity;
    void (*make)(void);
    void (*push)(const job *in);
    void (*pop)(job *out);
} queue;

/* Both baselines are circular buffers that keep their two ends in RAM. */
static uint32_t pushed, popped;
static job ram[RAM_CAPACITY];

static void make_buffer(void)
{
    pushed = popped = 0;
}

static void push_to_ram(const job *in)
{
    memcpy(&ram[pushed++ % RAM_CAPACITY], in, sizeof *in);
}

static void pop_from_ram(job *out)
{
    *out = ram[popped++ % RAM_CAPACITY];
}

static void push_to_nvm(const job *in)
{
    device_write(NULL, pushed++ % NVM_CAPACITY * (uint32_t)sizeof *in, in, sizeof *in);
}

static void pop_from_nvm(job *out)
{
    device_read(NULL, popped++ % NVM_CAPACITY * (uint32_t)sizeof *out, out, sizeof *out);
}

static void make_heap(void)
{
    rig_format((vnv_config){.cache_size = RAM_SIZE, .dirty_limit = RAM_SIZE});
}

static void push_to_heap(const job *in)
{
    CHECK_OK(jobs_push_back(in));
}

static void pop_from_heap(job *out)
{
    CHECK_OK(jobs_pop_front(out));
}

static const queue queues[] = {
    {"vnv", UINT32_MAX, make_heap, push_to_heap, pop_from_heap},
    {"ram", RAM_CAPACITY, make_buffer, push_to_ram, pop_from_ram},
    {"nvm", NVM_CAPACITY, make_buffer, push_to_nvm, pop_from_nvm},
};

static void measure(const queue *subject, uint32_t length)
{
    const uint32_t first = rig_random(NOISE_STARTS);
    subject->make();
    for (uint32_t i = 0; i < length; i++)
        subject->push(rig_bytes(first + i));

    for (uint32_t round = 0; round < WARM_UP + ROUNDS; round++) {
        static job out; /* on the stack, its address and so the cost of a copy would vary */
        if (round >= WARM_UP)
            meter_start();
        subject->push(rig_bytes(first + length + round));
        subject->pop(&out);
        if (round >= WARM_UP)
            meter_stop();
        CHECK(memcmp(&out, rig_bytes(first + round), sizeof out) == 0);
    }
    meter_report(ROUNDS, "queue/%u/%s", (unsigned)length, subject->name);
}

void experiment(void)
{
    for (size_t kind = 0; kind < COUNT(queues); kind++)
        for (size_t i = 0; i < COUNT(lengths) && lengths[i] < queues[kind].capacity; i++)
            measure(&queues[kind], lengths[i]);
}
