/* Internal: the members of vnv_heap. They are here so that a heap can be allocated statically and
 * a hit can be inlined. Only vnv.h includes this. */
#ifndef VNV_INTERNAL_STATE_H
#define VNV_INTERNAL_STATE_H

/* Only the sources of release 1.0.0 define this. */
#ifdef VNV_BYTES_H
#error "this file is left over from vnv 1.0.0; delete the runtime's copy and run 'vnvgen runtime'"
#endif

#ifndef VNV_MAX_HEAPS
#define VNV_MAX_HEAPS 4
#endif

#define VNV_MAP_ROOT_SIZE_ 8U
#define VNV_JOURNAL_WORDS_ 7U

/* The header of a cache line: one resident object or array chunk, whose bytes follow it. */
typedef struct vnv_line_ {
    uint32_t key;   /* the handle; for a chunk its address, rotated; for a hole its span */
    uint32_t state; /* the type and the VNV_LINE_ fields */
    uint16_t size;
    uint16_t next;    /* the next line of its bucket, in units of 8 bytes */
    uint8_t dirty[4]; /* two ranges [from, to) in grains, in order; an unused one is 0, 0 */
} vnv_line_;

#define VNV_LINE_TYPE_ UINT32_C(0x000007FF)
#define VNV_LINE_WRITER_ UINT32_C(0x00000800)    /* under a write guard */
#define VNV_LINE_EDITED_ UINT32_C(0x00001000)    /* one of its short pins may write */
#define VNV_LINE_USED_ UINT32_C(0x00002000)      /* hit since the eviction hand passed */
#define VNV_LINE_REWRITTEN_ UINT32_C(0x00004000) /* written since the write-back hand passed */
#define VNV_LINE_PIN_ UINT32_C(0x00008000)
#define VNV_LINE_PINS_ UINT32_C(0x00FF8000)
#define VNV_LINE_READER_ UINT32_C(0x01000000)
#define VNV_LINE_READERS_ UINT32_C(0xFF000000)

/* Places in the cache that must stay on the start of a line. */
enum {
    VNV_EVICT_HAND_,
    VNV_SCAN_START_,
    VNV_LAST_PLACED_,
    VNV_CLEAN_HAND_,
    VNV_LAST_DIRTIED_,
    VNV_HANDS_
};

struct vnv_cache_ {
    vnv_line_ *base;     /* the first line, whose bytes are the index */
    uint32_t dirty;      /* bytes that a persist would log */
    uint32_t dirty_room; /* the most that `dirty` may be */
    uint16_t mask;       /* of the index */
    uint16_t end;        /* this and the next two in units of 8 bytes */
    uint16_t hand[VNV_HANDS_];
    uint16_t no_hole_of; /* no hole is this large */
    uint16_t ghost;      /* the key of one line that was evicted lately */
    uint8_t evictions;   /* since an evicted line was last missed */
    uint8_t cold_writes; /* that needed a write-back, since the last write to a dirty line */
    uint8_t cleanings;   /* the same, but never reset */
    uint8_t cycling;     /* not 0 while writes seem to go round in a cycle */
    bool has_torn;       /* a write-back has failed, so dirty bytes may be wrong in the store */
    /* False while closed, with threads, in resume mode and under AddressSanitizer. */
    bool inlines_hits;
};

struct vnv_store_ {
    uint32_t half;  /* the distance between the two homes of a byte */
    uint32_t first; /* the first address above the map */
    uint32_t sequence;
    uint32_t owed_at; /* a byte that must reach the device before anything else; 0 for none */
    vnv_storage storage;
    uint8_t committed[VNV_MAP_ROOT_SIZE_];
    uint8_t working[VNV_MAP_ROOT_SIZE_];
    uint8_t owed;
    uint8_t depth;
    uint8_t id_bits;
    bool side : 1;           /* of the last checkpoint's record and log */
    bool other_is_older : 1; /* the other side is known to hold the record before that */
};

/* The allocator's and the table's roots, which each checkpoint record holds. */
struct vnv_space_ {
    uint32_t top;       /* the end of the last block */
    uint32_t slots;     /* entries in the table */
    uint32_t free_slot; /* the first unused entry */
    uint32_t limbo;     /* a block that is taken but has no owner */
};

struct vnv_log_ {
    uint32_t address;
    uint32_t capacity;
    uint32_t size;
    uint32_t crc;
};

/* The smallest and most used members come first, where Thumb code reaches them cheaply. */
struct vnv_heap {
    uint16_t holds; /* open write guards and atomic blocks */
    volatile uint8_t request;
    volatile uint8_t busy;
    volatile uint8_t is_open;
    uint8_t number;    /* its place among the open heaps */
    uint8_t failure;   /* the first error of this call; it turns later steps into no-ops */
    uint8_t persisted; /* the status of the last checkpoint */
    uint8_t staged;    /* words in the journal; once published, the count is in `journaled` */
    uint8_t journaled;
    uint16_t empty_classes; /* free lists that are known to be empty */
    struct vnv_cache_ cache;
    struct vnv_space_ space;
    struct vnv_log_ log;
    const vnv_schema *schema;
    const vnv_lock *lock;
    vnv_status (*on_persist)(vnv_heap *heap);
    struct vnv_store_ store;
    uint32_t hits, misses, bytes_read, bytes_written;
    struct {
        uint32_t address;
        uint8_t value[4];
    } journal[VNV_JOURNAL_WORDS_];
    vnv_guard *element_guards;
    void (*safe_point)(vnv_heap *heap);
    void (*on_fault)(vnv_heap *heap, vnv_status status);
    void (*on_persisted)(vnv_heap *heap, vnv_status status);
};

#endif
