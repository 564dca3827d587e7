/* Shrinks sums for a reduction. Sums of like size use the same two limbs or so, and many are not
 * touched at all, so in each block only those limbs travel that are in use on some rank. */
#ifndef CVR_PARALLEL_PACKING_H
#define CVR_PARALLEL_PACKING_H

#include "mlmc/sum.h"

size_t cvr_packing_blocks(size_t count);

/* For each block, sets a bit for each limb that is not 0 throughout. */
void cvr_find_used_limbs(const cvr_sum *sums, size_t count, uint8_t *used);

/* Moves the used limbs to the front, as plain 64-bit integers, and returns their size in bytes. */
size_t cvr_pack(cvr_sum *sums, size_t count, const uint8_t *used);
void cvr_unpack(cvr_sum *sums, size_t count, const uint8_t *used, size_t bytes);

#endif
