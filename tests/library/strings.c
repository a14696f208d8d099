/* The mem*() and str*() functions against the real ones. */
#include "rig.h"

#define LONGEST 1300
#define SAME(name, far, real) EXPECT(FAR(name) far == name real)
#define SAME_PLACE(name, far, real) EXPECT(FAR(name) far == like(name real))
#define SAME_SIGN(name, far, real) EXPECT(sign(FAR(name) far) == sign(name real))

static int sign(int value)
{
    return (value > 0) - (value < 0);
}

/* Not every C library has these two. */
size_t strlcpy(char *to, const char *from, size_t size)
{
    return (size_t)snprintf(to, size, "%s", from);
}

size_t strlcat(char *to, const char *from, size_t size)
{
    const size_t length = strnlen(to, size);
    return length + strlcpy(to + length, from, size - length);
}

static void copy_bytes(size_t size)
{
    const place a = room(size);
    const place b = room(size);
    const int value = (int)below(512) - 128;
    const size_t shift = below((uint32_t)size + 1);
    const size_t rest = size - shift;
    switch (below(9)) {
    case 0:
        SAME_PLACE(memcpy, (a.it, b.it, size), (a.model, b.model, size));
        break;
    case 1:
        SAME_PLACE(mempcpy, (a.it, b.it, size), (a.model, b.model, size));
        break;
    case 2:
        SAME_PLACE(memmove, (a.it + shift, a.it, rest), (a.model + shift, a.model, rest));
        break;
    case 3:
        SAME_PLACE(memmove, (a.it, a.it + shift, rest), (a.model, a.model + shift, rest));
        break;
    case 4:
        SAME_PLACE(memset, (a.it, value, size), (a.model, value, size));
        break;
    case 5:
        SAME_PLACE(memccpy, (a.it, b.it, value, size), (a.model, b.model, value, size));
        break;
    case 6:
        FAR(bcopy)(b.it, a.it, size), memmove(a.model, b.model, size);
        break;
    case 7:
        FAR(bzero)(a.it, size), memset(a.model, 0, size);
        break;
    default:
        FAR(explicit_bzero)(a.it, size), memset(a.model, 0, size);
    }
}

static void search_bytes(size_t size)
{
    const place a = room(size);
    const place b = room_for(a.model, size);
    const int value = (int)below(512) - 128;
    const size_t part = size - below((uint32_t)size + 1);
    const size_t start = below((uint32_t)(size - part) + 1);
    if (size && below(4))
        set_bytes((place){b.it + start % size, b.model + start % size}, &value, 1);
    SAME_SIGN(memcmp, (a.it, b.it, size), (a.model, b.model, size));
    EXPECT(!FAR(bcmp)(a.it, b.it, size) == !memcmp(a.model, b.model, size));
    SAME_PLACE(memchr, (a.it, value, size), (a.model, value, size));
    SAME_PLACE(memrchr, (a.it, value, size), (a.model, value, size));
    SAME_PLACE(memmem, (a.it, size, b.it + start, part), (a.model, size, b.model + start, part));
}

void sweep_bytes(uint32_t seed)
{
    begin(seed, 0);
    for (int i = 0; i < 100; i++, settle())
        (i % 2 ? copy_bytes : search_bytes)(some_size(LONGEST));
}

static void copy_string(size_t length)
{
    const place from = random_text(length, "abc\xff");
    const size_t bound = some_size(LONGEST);
    const size_t kept = bound < length ? bound : length;
    const unsigned kind = below(9);
    const size_t sizes[] = {length + 1, length + 1, bound, bound, bound, length + 4, kept + 4};
    const place to = room(kind < 7 ? sizes[kind] : bound + 4);
    if (kind >= 5)
        set_bytes(to, "xyz", 4);
    switch (kind) {
    case 0:
        SAME_PLACE(strcpy, (to.it, from.it), (to.model, from.model));
        break;
    case 1:
        SAME_PLACE(stpcpy, (to.it, from.it), (to.model, from.model));
        break;
    case 2:
        SAME_PLACE(strncpy, (to.it, from.it, bound), (to.model, from.model, bound));
        break;
    case 3:
        SAME_PLACE(stpncpy, (to.it, from.it, bound), (to.model, from.model, bound));
        break;
    case 4:
        SAME(strlcpy, (to.it, from.it, bound), (to.model, from.model, bound));
        break;
    case 5:
        SAME_PLACE(strcat, (to.it, from.it), (to.model, from.model));
        break;
    case 6:
        SAME_PLACE(strncat, (to.it, from.it, bound), (to.model, from.model, bound));
        break;
    case 7:
        SAME(strlcat, (to.it, from.it, bound), (to.model, from.model, bound));
        break;
    default:
        if (bound > length)
            SAME(strxfrm, (to.it, from.it, bound), (to.model, from.model, bound));
    }
    char *copies[] = {FAR(strdup)(from.it), FAR(strndup)(from.it, bound)};
    EXPECT(strcmp(copies[0], from.model) == 0);
    EXPECT(strlen(copies[1]) == kept && strncmp(copies[1], from.model, kept) == 0);
    free(copies[0]);
    free(copies[1]);
}

static void compare_strings(size_t length)
{
    const place a = random_text(length, "aAZ[\xe9");
    const place b = text_of(a.model);
    const size_t bound = some_size(LONGEST);
    const size_t at = below((uint32_t)length + 1);
    if (at < length)
        set_bytes((place){b.it + at, b.model + at}, &"aAz\xe9"[below(5)], 1);
    SAME(strlen, (a.it), (a.model));
    SAME(strnlen, (a.it, bound), (a.model, bound));
    SAME_SIGN(strcmp, (a.it, b.it), (a.model, b.model));
    SAME_SIGN(strcoll, (a.it, b.it), (a.model, b.model));
    SAME_SIGN(strncmp, (a.it, b.it, bound), (a.model, b.model, bound));
    SAME_SIGN(strcasecmp, (a.it, b.it), (a.model, b.model));
    SAME_SIGN(strncasecmp, (a.it, b.it, bound), (a.model, b.model, bound));
    const place unended = room_for(a.model, length);
    EXPECT(FAR(strnlen)(unended.it, length) == length);
    EXPECT(FAR(strncmp)(unended.it, a.it, length) == 0);
}

static void search_string(size_t length)
{
    static const char *const letters[] = {"ab", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab", "abAB\xff,"};
    const char *alphabet = letters[below(3)];
    const place text = random_text(length, alphabet);
    const place part = random_text(some_size(80), alphabet);
    const int value = "abB\xff"[below(5)];
    SAME_PLACE(strchr, (text.it, value), (text.model, value));
    SAME_PLACE(strrchr, (text.it, value), (text.model, value));
    SAME_PLACE(strchrnul, (text.it, value), (text.model, value));
    SAME_PLACE(index, (text.it, value), (text.model, value));
    SAME_PLACE(rindex, (text.it, value), (text.model, value));
    SAME_PLACE(strstr, (text.it, part.it), (text.model, part.model));
    SAME_PLACE(strcasestr, (text.it, part.it), (text.model, part.model));
    SAME(strspn, (text.it, part.it), (text.model, part.model));
    SAME(strcspn, (text.it, part.it), (text.model, part.model));
    SAME_PLACE(strpbrk, (text.it, part.it), (text.model, part.model));
}

static void split_string(size_t length)
{
    const place text = random_text(length, "abcdefgh ,");
    const place set = text_of(&"x ,"[below(4)]);
    const place rest = pointer_to(text);
    char *tokens[LONGEST + 2];
    const unsigned kind = below(3);
    char **const model_rest = (char **)(void *)rest.model;
    char **const far_rest = (char **)(void *)rest.it;
    size_t count = 0;
    /* One after the other, since the real strtok() has one place for both. */
    for (char *first = text.model; !count || tokens[count - 1]; first = NULL)
        tokens[count++] = kind == 0   ? strtok(first, set.model)
                          : kind == 1 ? strtok_r(first, set.model, model_rest)
                                      : strsep(model_rest, set.model);
    for (size_t i = 0; i < count; i++) {
        char *first = i ? NULL : text.it;
        EXPECT(like(tokens[i]) == (kind == 0   ? FAR(strtok)(first, set.it)
                                   : kind == 1 ? FAR(strtok_r)(first, set.it, far_rest)
                                               : FAR(strsep)(far_rest, set.it)));
    }
    set_bytes(rest, rest.model, sizeof(char *));
}

void sweep_strings(uint32_t seed)
{
    void (*const kinds[])(size_t) = {copy_string, compare_strings, search_string, split_string};
    begin(seed, 0);
    for (int i = 0; i < 100; i++, settle())
        kinds[i % 4](some_size(LONGEST));
}

static int any_order(const void *left, const void *right)
{
    return left != right;
}

/* The text runs to the end of its array, with no zero. A call that is refused writes nothing. */
void sweep_overruns(uint32_t seed)
{
    static char digits[LONGEST + 2];
    static char ram[2 * LONGEST];
    begin(seed, 0);
    const size_t size = 1 + some_size(LONGEST - 1);
    const place all = room_in(seed % 2, REGION_SIZE, 1);
    const place last = {all.it + REGION_SIZE - size, all.model + REGION_SIZE - size};
    char *const text = last.it;
    memset(digits, 0, sizeof digits);
    set_bytes(last, memset(digits, '1', size), size);
    EXPECT(FAR(snprintf)(ram, sizeof ram, "%.*s", (int)size, text) == (int)size);
    EXPECT(FAR(memchr)(text, '1', size + 100) == text);
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strlen)(text));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strcmp)(text, digits));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strchr)(text, 'x'));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strstr)(text, "12"));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strspn)(text, "1"));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strtol)(text, NULL, 10));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strtod)(text, NULL));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(snprintf)(ram, sizeof ram, "%s", text));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(memcmp)(text, digits, size + 1));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(memcpy)(ram, text, size + 1));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(memcpy)(text, ram, size + 1));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(memmove)(text, all.it, size + 1));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(memset)(text, 0, size + 1));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strcpy)(text, digits));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(strncpy)(text, "x", size + 1));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(sprintf)(text, "%s", digits));
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(qsort)(text, size + 1, 1, any_order));
    EXPECT_FAULT(VNV_ERR_NOT_FAR, FAR(sprintf)(ram, "%ls", (void *)all.it));
    EXPECT(strstr(vnv_near_callee(), "%ls"));
    settle();
    EXPECT_FAULT(VNV_ERR_RANGE, FAR(sscanf)(digits, "%s", text));
    set_bytes(last, digits, size); /* which that wrote in pieces */
}
