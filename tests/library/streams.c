/* The functions that read and write streams, against the real ones. */
#include "rig.h"

static void read_both(FILE *far, FILE *real)
{
    const size_t size = below(2) ? 1 : below(20);
    const size_t count = some_size(size == 1 ? 700 : 35);
    const place to = room(size * count);
    const int room_size = (int)(size * count);
    if (below(2))
        EXPECT(FAR(fread)(to.it, size, count, far) == fread(to.model, size, count, real));
    else
        EXPECT(FAR(fgets)(to.it, room_size, far) == like(fgets(to.model, room_size, real)));
    EXPECT(ftell(far) == ftell(real) && !feof(far) == !feof(real));
}

static void write_both(FILE *far, FILE *real)
{
    const size_t size = below(20);
    const size_t count = some_size(50);
    const place from = room(size * count);
    const place text = random_text(some_size(1000), "abc");
    EXPECT(FAR(fwrite)(from.it, size, count, far) == fwrite(from.model, size, count, real));
    EXPECT(FAR(fputs)(text.it, far) >= 0 && fputs(text.model, real) >= 0);
}

void sweep_streams(uint32_t seed)
{
    static char input[2000];
    char *outputs[2];
    size_t sizes[2];
    begin(seed, 0);
    for (size_t i = 0; i < sizeof input; i++)
        input[i] = (char)(below(seed % 2 ? 30 : 300) ? below(8) : '\n');
    FILE *in[] = {fmemopen(input, sizeof input, "r"), fmemopen(input, sizeof input, "r")};
    FILE *out[] = {open_memstream(outputs, sizes), open_memstream(outputs + 1, sizes + 1)};
    for (int i = 0; i < 40; i++, settle()) {
        read_both(in[0], in[1]);
        write_both(out[0], out[1]);
    }
    for (int i = 0; i < 2; i++)
        EXPECT(fclose(in[i]) == 0 && fclose(out[i]) == 0);
    EXPECT(sizes[0] == sizes[1] && memcmp(outputs[0], outputs[1], sizes[0]) == 0);
    free(outputs[0]);
    free(outputs[1]);
}
