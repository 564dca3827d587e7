#include "simd/random.h"

#include <Random123/philox.h>

cvr_random cvr_random_open(cvr_isa isa, uint64_t seed, uint16_t purpose, uint64_t chunk)
{
    cvr_random random = {CVR_FOR_ISA(cvr_random_kernels, isa), .chunk = chunk, .purpose = purpose};
    for (uint32_t round = 0; round < CVR_PHILOX_ROUNDS; round++) {
        random.keys[round][0] = (uint32_t)seed + round * PHILOX_W32_0;
        random.keys[round][1] = (uint32_t)(seed >> 32) + round * PHILOX_W32_1;
    }
    return random;
}
