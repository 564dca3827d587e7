#include "parallel/packing.h"

#include <string.h>

enum { BLOCK = 256 };

size_t cvr_packing_blocks(size_t count)
{
    return (count + BLOCK - 1) / BLOCK;
}

static size_t length_of(size_t block, size_t count)
{
    return count - block * BLOCK < BLOCK ? count - block * BLOCK : BLOCK;
}

void cvr_find_used_limbs(const cvr_sum *sums, size_t count, uint8_t *used)
{
    for (size_t block = 0; block < cvr_packing_blocks(count); block++) {
        int64_t any[CVR_SUM_LIMBS] = {0};
        for (size_t i = 0; i < length_of(block, count); i++)
            for (int limb = 0; limb < CVR_SUM_LIMBS; limb++)
                any[limb] |= sums[block * BLOCK + i].limb[limb];
        used[block] = 0;
        for (int limb = 0; limb < CVR_SUM_LIMBS; limb++)
            used[block] |= (uint8_t)((any[limb] != 0) << limb);
    }
}

/* A block never packs to a later place than its own, so this can go forward in place, and
 * unpacking backward. */
size_t cvr_pack(cvr_sum *sums, size_t count, const uint8_t *used)
{
    size_t bytes = 0;
    for (size_t block = 0; block < cvr_packing_blocks(count); block++) {
        int64_t limbs[CVR_SUM_LIMBS * BLOCK];
        size_t kept = 0;
        for (int limb = 0; limb < CVR_SUM_LIMBS; limb++)
            for (size_t i = 0; used[block] >> limb & 1 && i < length_of(block, count); i++)
                limbs[kept++] = sums[block * BLOCK + i].limb[limb];
        memcpy((char *)sums + bytes, limbs, kept * sizeof *limbs);
        bytes += kept * sizeof *limbs;
    }
    return bytes;
}

void cvr_unpack(cvr_sum *sums, size_t count, const uint8_t *used, size_t bytes)
{
    for (size_t block = cvr_packing_blocks(count); block-- > 0;) {
        int64_t limbs[CVR_SUM_LIMBS * BLOCK];
        size_t length = length_of(block, count);
        size_t size = (size_t)__builtin_popcount(used[block]) * length * sizeof *limbs;
        bytes -= size;
        memcpy(limbs, (char *)sums + bytes, size);
        memset(sums + block * BLOCK, 0, length * sizeof *sums);
        const int64_t *next = limbs;
        for (int limb = 0; limb < CVR_SUM_LIMBS; limb++)
            for (size_t i = 0; used[block] >> limb & 1 && i < length; i++)
                sums[block * BLOCK + i].limb[limb] = *next++;
    }
}
