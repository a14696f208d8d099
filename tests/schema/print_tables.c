/* Opens a heap and prints its tables. Compile generated code with -Dvnv_start_=print_tables. */
#include <vnv/internal/description.h>

#include <stdio.h>

static void print_bytes(const char *label, const void *bytes, size_t size)
{
    printf("%s ", label);
    for (size_t n = 0; bytes && n < size; n++)
        printf("%02x", ((const uint8_t *)bytes)[n]);
    printf("\n");
}

// NOLINTNEXTLINE(misc-use-internal-linkage)
vnv_status print_tables(vnv_heap *heap, const vnv_schema *schema, const vnv_config *config,
                        bool wipes)
{
    const struct vnv_generated_ *generated = schema->generated_;
    vnv_status status = vnv_start_(heap, schema, config, wipes);
    print_bytes("description", generated->description, generated->description_size);
    print_bytes("bits", generated->bit_table, generated->bit_table_size);
    printf("salt %lu\n", (unsigned long)generated->salt);
    for (size_t n = 0; n < schema->type_count; n++) {
        const vnv_type *type = &schema->types[n];
        printf("type %u %u %u %u %lu\n", type->kind, type->size, type->element_size, type->align,
               (unsigned long)type->length);
        print_bytes("defaults", type->defaults, type->size);
        print_bytes("element", type->element_defaults, type->element_size);
    }
    for (size_t n = 0; n < schema->root_count; n++)
        printf("root %u\n", schema->roots[n].type);
    return status;
}
