#include "simd/isa.h"

#include <string.h>

static const char *const NAMES[CVR_ISA_COUNT] = {"scalar", "avx2", "avx512"};

cvr_isa cvr_isa_best(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return CVR_ISA_SCALAR;
    bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                __builtin_cpu_supports("avx512vl");
    return wide ? CVR_ISA_AVX512 : CVR_ISA_AVX2;
#else
    return CVR_ISA_SCALAR;
#endif
}

const char *cvr_isa_name(cvr_isa isa)
{
    return NAMES[isa];
}

bool cvr_isa_from_name(const char *name, cvr_isa *isa)
{
    for (int i = 0; i < CVR_ISA_COUNT; i++) {
        if (strcmp(name, NAMES[i]) == 0) {
            *isa = (cvr_isa)i;
            return true;
        }
    }
    return false;
}
