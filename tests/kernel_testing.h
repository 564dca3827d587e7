/* For tests that are built once for each instruction set. */
#ifndef CVR_TESTS_KERNEL_TESTING_H
#define CVR_TESTS_KERNEL_TESTING_H

#include "testing.h"

#include "simd/isa.h"
#include "simd/vector.h"

enum { SKIPPED = 77 }; /* as an exit status */

#define THIS_ISA (LANES == 8 ? CVR_ISA_AVX512 : LANES == 4 ? CVR_ISA_AVX2 : CVR_ISA_SCALAR)

static inline bool can_run(void)
{
    return THIS_ISA <= cvr_isa_best();
}

/* Of independent samples. */
typedef struct {
    double count;
    double sum;
    double squares;
} average;

static inline void add_sample(average *to, double sample)
{
    *to = (average){to->count + 1, to->sum + sample, to->squares + sample * sample};
}

static inline double mean_of(average of)
{
    return of.sum / of.count;
}

static inline double error_of(average of)
{
    return sqrt(fmax(0, of.squares / of.count - mean_of(of) * mean_of(of)) / (of.count - 1));
}

#endif
