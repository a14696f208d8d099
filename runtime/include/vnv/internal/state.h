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
    uint32_t key;   /* the handle; for a chunk its address, rotated; for a hole its extent */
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

/* The hands: positions in the cache that must stay on the start of a line or a hole. */
enum {
    VNV_EVICT_HAND_,   /* where the search for room goes on */
    VNV_SCAN_START_,   /* the first of the few lines that a scan reuses */
    VNV_LAST_PLACED_,  /* the line that was swapped in last */
    VNV_CLEAN_HAND_,   /* where the search for a line to write back goes on */
    VNV_LAST_DIRTIED_, /* the line that was written last */
    VNV_HANDS_
};

/* Positions and extents in the cache count in units of 8 bytes. */
struct vnv_cache_ {
    vnv_line_ *base;     /* the first line, whose bytes are the index */
    uint32_t dirty;      /* the bytes that a persist would log for the lines */
    uint32_t dirty_room; /* the most that it may log for them and the journal */
    uint16_t mask;       /* the number of buckets in the index, less 1 */
    uint16_t end;        /* the position after the last line */
    uint16_t hand[VNV_HANDS_];
    uint16_t no_hole_of; /* every hole is smaller than this extent */

    /* To notice a scan; see src/cache/lines.c. */
    uint16_t evicted_key; /* the low half of the key of one line that was evicted lately */
    uint8_t evictions;    /* since that line was last asked for again */

    /* To notice writes that go round in a cycle; see src/cache/cleaning.c. */
    uint8_t cold_writes; /* in a row; one is cold if another line had to be written back for it */
    uint8_t cleanings;   /* cold writes outside a cycle, in all; it wraps */
    uint8_t cycling;     /* not 0 while there seems to be a cycle */

    bool has_torn; /* a write-back has failed, so dirty bytes may be wrong in the store */
    /* False while closed, with threads, in resume mode and under AddressSanitizer. */
    bool inlines_hits;
};

/* The store for byte-writable storage; see src/store/fram.h. */
struct vnv_fram_ {
    uint8_t side; /* of the last checkpoint's record and log */
    uint8_t depth;
    bool other_is_older;  /* the other side is known to hold the record before that */
    bool other_may_stand; /* when the record was found, the other was not seen to be retired */
    bool may_have_intent;
    uint8_t version; /* in the label; 0 if that is torn, or has not been read */
    uint8_t pending_value;
    uint32_t pending_at; /* 0 if no byte is pending */
    uint32_t sequence;
    uint8_t committed_root[VNV_MAP_ROOT_SIZE_];
    uint8_t working_root[VNV_MAP_ROOT_SIZE_];
};

/* Only src/store looks into this. */
struct vnv_store_ {
    const struct vnv_store_ops_ *ops;
    uint32_t start;
    uint32_t end;
    uint32_t checkpoint_id;
    vnv_storage storage;
    uint8_t watch;
    struct vnv_fram_ fram;
};

/* What the allocator and the object table keep in RAM. Each checkpoint notes it. */
struct vnv_space_ {
    uint32_t top; /* the end of the last block */
    uint32_t entry_count;
    uint32_t free_entry; /* the number of the first unused table entry, or 0 */
    uint32_t limbo;      /* a block that is taken but has no owner, or 0 */
};

/* The size and the CRC are those of the log that was written or found last. */
struct vnv_log_ {
    uint32_t address;
    uint32_t capacity;
    uint32_t size;
    uint32_t crc;
};

struct vnv_heap {
    uint16_t holds;           /* assignments, write guards and atomic blocks that are under way */
    volatile uint8_t request; /* for a persist; see src/persist/gate.h */
    volatile uint8_t busy;    /* a call is under way */
    volatile uint8_t is_open;
    uint8_t number;         /* its place among the open heaps */
    uint8_t failure;        /* the first error of this call; see src/base/failure.h */
    uint8_t persisted;      /* the status of the last checkpoint that was asked for */
    uint8_t staged;         /* words in the journal that are not published yet */
    uint8_t published;      /* words in the journal that the store does not have yet */
    uint8_t id_bits;        /* how many of a handle's low bits are the object's number */
    uint8_t far_part;       /* as in vnv_config */
    bool is_format_2;       /* its schema is */
    uint16_t empty_classes; /* a bit for each free list that is known to be empty */
    struct vnv_cache_ cache;
    struct vnv_space_ space;
    struct vnv_log_ log;
    const vnv_schema *schema;
    const vnv_lock *lock;
    vnv_status (*on_persist)(vnv_heap *heap); /* not NULL in resume mode */
    struct vnv_store_ store;
    uint32_t hits, misses, bytes_read, bytes_written;
    struct {
        uint32_t address;
        uint8_t value[4];
    } journal[VNV_JOURNAL_WORDS_];
    vnv_guard *element_guards; /* the list of open guards on elements of arrays */
    void (*safe_point)(vnv_heap *heap);
    void (*end_guard)(vnv_guard *guard); /* see spans/span.h */
    void (*on_fault)(vnv_heap *heap, vnv_status status);
    void (*on_persisted)(vnv_heap *heap, vnv_status status);
};

#endif
