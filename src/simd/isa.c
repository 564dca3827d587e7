#include "simd/isa.h"

#include <string.h>

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__
#error "cvarisk needs IEEE arithmetic: compile it without -ffast-math and -Ofast"
#endif

/* Other families fuse multiplications and additions where x86-64 does not, so their scalar kernels
 * give other bits, and go by the family's name in a results file. */
#ifndef CVR_SCALAR_NAME
#define CVR_SCALAR_NAME "scalar"
#endif

static const char *const NAMES[CVR_ISA_COUNT] = {CVR_SCALAR_NAME, "avx2", "avx512"};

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
    if (strcmp(name, "scalar") == 0)
        name = NAMES[CVR_ISA_SCALAR];
    for (int i = 0; i < CVR_ISA_COUNT; i++) {
        if (strcmp(name, NAMES[i]) == 0) {
            *isa = (cvr_isa)i;
            return true;
        }
    }
    return false;
}
