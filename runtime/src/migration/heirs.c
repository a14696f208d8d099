#include "heirs.h"

static uint32_t name_of(const vnv_former *former, vnv_side side, unsigned index)
{
    vnv_field field;
    vnv_former_field(former, side, index, &field);
    return field.node.name;
}

/* Which of an own node's names a stored node has: 0 for the current one, and more the older it is;
 * VNV_NO_HEIR for none. */
static unsigned age_of(const vnv_former *former, unsigned stored, unsigned own)
{
    const uint32_t name = name_of(former, VNV_FORMER, stored);
    uint32_t next = name_of(former, VNV_OWN, own);
    for (unsigned age = 0;; age++) {
        bool agrees = true;
        uint32_t at = name;
        uint8_t letter;
        while (vnv_is_in_name(letter = vnv_former_letter(former, VNV_OWN, next++)))
            agrees = agrees && letter == vnv_former_letter(former, VNV_FORMER, at++);
        if (agrees && !vnv_is_in_name(vnv_former_letter(former, VNV_FORMER, at)))
            return age;
        if (!letter)
            return VNV_NO_HEIR;
    }
}

/* The stored node that an own node takes. Both searches start where it is if nothing has moved. */
static unsigned find_forebear(const vnv_former *former, vnv_run stored, unsigned start,
                              unsigned own)
{
    unsigned found = 0;
    unsigned youngest = VNV_NO_HEIR;
    for (unsigned left = stored.count; left && youngest; left--, start++) {
        start = start < stored.count ? start : 0;
        const unsigned age = age_of(former, stored.first + start, own);
        if (age < youngest) {
            youngest = age;
            found = start;
        }
    }
    return found;
}

unsigned vnv_find_heir(const vnv_former *former, vnv_run stored, unsigned position, vnv_run own)
{
    unsigned heir = position;
    for (unsigned left = own.count; left; left--, heir++) {
        heir = heir < own.count ? heir : 0;
        if (age_of(former, stored.first + position, own.first + heir) != VNV_NO_HEIR)
            return find_forebear(former, stored, heir, own.first + heir) == position ? heir
                                                                                     : VNV_NO_HEIR;
    }
    return VNV_NO_HEIR;
}
