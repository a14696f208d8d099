/* Compares names, of which a current node may have earlier ones too. */
#include "matching.h"

static uint32_t name_of(const vnv_old_image *image, vnv_which_schema which, unsigned index)
{
    vnv_field field;
    vnv_field_of(image, which, index, &field);
    return field.node.name;
}

/* Which of a current node's names an old node has: 0 for the current one, and more the older it is;
 * VNV_NO_MATCH for none. */
static unsigned age_of(const vnv_old_image *image, unsigned old, unsigned current)
{
    const uint32_t name = name_of(image, VNV_OLD, old);
    uint32_t next = name_of(image, VNV_CURRENT, current);
    for (unsigned age = 0;; age++) {
        bool agrees = true;
        uint32_t at = name;
        uint8_t letter;
        while (vnv_is_in_name(letter = vnv_letter_of(image, VNV_CURRENT, next++)))
            agrees = agrees && letter == vnv_letter_of(image, VNV_OLD, at++);
        if (agrees && !vnv_is_in_name(vnv_letter_of(image, VNV_OLD, at)))
            return age;
        if (!letter)
            return VNV_NO_MATCH;
    }
}

/* Several old nodes may fit a current one, under its different names. This gives the position of
 * the one with the newest name. The search goes round from `start`, since most nodes have not
 * moved. */
static unsigned best_old_node(const vnv_old_image *image, vnv_node_list old, unsigned start,
                              unsigned current)
{
    unsigned found = 0;
    unsigned youngest = VNV_NO_MATCH;
    for (unsigned left = old.count; left && youngest; left--, start++) {
        start = start < old.count ? start : 0;
        const unsigned age = age_of(image, old.first + start, current);
        if (age < youngest) {
            youngest = age;
            found = start;
        }
    }
    return found;
}

unsigned vnv_find_match(const vnv_old_image *image, vnv_node_list old, unsigned position,
                        vnv_node_list current)
{
    unsigned match = position;
    for (unsigned left = current.count; left; left--, match++) {
        match = match < current.count ? match : 0;
        if (age_of(image, old.first + position, current.first + match) != VNV_NO_MATCH)
            return best_old_node(image, old, match, current.first + match) == position
                       ? match
                       : VNV_NO_MATCH;
    }
    return VNV_NO_MATCH;
}
