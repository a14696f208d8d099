/* A data logger that may be killed at any moment. `logger IMAGE` checks every record that it
 * finds, and then logs for ever. demo.py does the killing. */
#include "logger_vnv.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <vnv/file.h>

enum { CACHE_SIZE = 2048, RECORDS_KEPT = 5000, RECORDS_PER_CHECKPOINT = 50, SAMPLES = 28 };

static void require(bool holds, const char *complaint)
{
    if (!holds) {
        fprintf(stderr, "logger: %s\n", complaint);
        exit(EXIT_FAILURE);
    }
}

static void check(vnv_status status)
{
    require(status == VNV_OK, vnv_strerror(status));
}

/* Stands for a sensor. The same arguments give the same sample, so the log can be checked. */
static uint16_t sample(uint32_t sequence, uint32_t channel)
{
    return (uint16_t)((sequence * SAMPLES + channel) * 2654435761U >> 16);
}

static void log_one_record(void)
{
    VNV_ATOMIC(&logger_heap); /* a checkpoint holds all of this update or none of it */
    record_handle fresh = record_new();
    require(fresh != NULL, "storage is full");
    fresh->sequence = book->taken++;
    for (uint32_t channel = 0; channel < SAMPLES; channel++)
        fresh->samples[channel] = sample(fresh->sequence, channel);

    if (book->newest)
        book->newest->next = fresh;
    else
        book->oldest = fresh;
    book->newest = fresh;

    if (++book->kept > RECORDS_KEPT) {
        record_handle expired = book->oldest;
        book->oldest = expired->next;
        book->kept--;
        record_delete(expired);
    }
}

static void check_every_record(void)
{
    uint32_t sequence = book->taken - book->kept;
    for (record_handle r = book->oldest; r; r = r->next, sequence++) {
        require(r->sequence == sequence, "a record is out of sequence");
        for (uint32_t channel = 0; channel < SAMPLES; channel++)
            require(r->samples[channel] == sample(sequence, channel), "a sample is wrong");
    }
    require(sequence == book->taken, "records are missing");
}

int main(int argc, char **argv)
{
    require(argc == 2, "usage: logger IMAGE");
    setvbuf(stdout, NULL, _IOLBF, BUFSIZ);

    static vnv_file file;
    check(vnv_file_open(&file, argv[1], 1024 * 1024));
    file.storage.sync = NULL; /* only the process will die, and not the host */

    static uint8_t cache[CACHE_SIZE];
    vnv_config config = {.storage = &file.storage, .cache = cache, .cache_size = sizeof cache};
    check(logger_open(&config));

    check_every_record();
    printf("found %" PRIu32 " checked %" PRIu32 " caches %zu\n", book->taken, book->kept,
           book->kept * sizeof(record) / sizeof cache);

    for (;;) {
        for (int i = 0; i < RECORDS_PER_CHECKPOINT; i++)
            log_one_record();
        check(vnv_commit(&logger_heap));
        printf("committed %" PRIu32 "\n", book->taken);
    }
}
