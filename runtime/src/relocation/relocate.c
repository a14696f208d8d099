/* The extension of a migration for a schema with pointers or arenas.
 *
 * Conversion copies a pointer like a number. A pass of its own gives it its new address, for which
 * the old table and the old sizes must be at hand. Where old objects stay readable they always are,
 * and the pass follows the conversion. Elsewhere it comes first, and changes the old objects. */
#include "../migration/moves.h"
#include "holders.h"
#include "plan.h"

#if VNV_HAS_FAR_POINTERS_

/* Zeros are free room to an arena. One that shrinks is emptied, since its blocks may be cut. */
static bool advance_at_arena(vnv_walk *walk, vnv_level *level)
{
    if (walk->current.node.kind != VNV_NODE_ARENA_ || walk->old.node.kind != VNV_NODE_ARENA_)
        return vnv_moves_advance(walk, level);
    if (walk->old.node.size > walk->current.node.size)
        vnv_walk_lose(walk, VNV_NO_MATCH);
    else if (walk->writes)
        vnv_old_object_copy(&walk->image, level->to, level->from, walk->old.node.size);
    return false;
}

static void begin_relocation(vnv_walk *walk, vnv_stage_ stage)
{
    const bool converts = stage == VNV_CONVERSION_;
    vnv_moves_compare(walk);
    vnv_part *part = vnv_plan_kept_ranges(walk);
    if (part) {
        /* A check that lets a loss pass can change the plan, so the conversion needs it again. */
        if (stage == VNV_REHEARSAL_ || (converts && walk->config->accept_loss))
            vnv_visit_holders(walk, part, VNV_CHECK);
        vnv_plan_fresh_ranges(walk, part);
        if (converts && !vnv_old_objects_stay_readable(&walk->image))
            vnv_visit_holders(walk, part, VNV_REWRITE_OLD);
    }
    vnv_moves_carry(walk, stage);
}

static void finish_relocation(vnv_walk *walk, uint32_t handles)
{
    vnv_moves_finish(walk, handles);
    if (!vnv_old_range_word(&walk->image, VNV_PART_START))
        return;
    vnv_plan_write(walk, handles);
    if (vnv_old_objects_stay_readable(&walk->image))
        vnv_visit_holders(walk, vnv_part_of_heap(walk->image.heap), VNV_REWRITE_CONVERTED);
}

const struct vnv_extension_ vnv_relocation_ = {
    .excuses = vnv_moves_excuse,
    .advance = advance_at_arena,
    .begin = begin_relocation,
    .finish = finish_relocation,
};

#endif
