/* Instruction sets. Kernels are written once and compiled for each. */
#ifndef CVR_SIMD_ISA_H
#define CVR_SIMD_ISA_H

#include <stdbool.h>

/* In rising order: a processor that has one has those before it. */
typedef enum { CVR_ISA_SCALAR, CVR_ISA_AVX2, CVR_ISA_AVX512, CVR_ISA_COUNT } cvr_isa;

/* The best that this processor and this build both have. */
cvr_isa cvr_isa_best(void);
const char *cvr_isa_name(cvr_isa isa);
bool cvr_isa_from_name(const char *name, cvr_isa *isa);

/* CVR_FOR_ISA(table, isa) is the address of the copy of a kernel table that was compiled for isa.
 * CVR_DECLARE_FOR_ISAS declares the copies. */
#ifdef __x86_64__
#define CVR_DECLARE_FOR_ISAS(type, name) extern const type name##_scalar, name##_avx2, name##_avx512
#define CVR_FOR_ISA(name, isa)                                                                     \
    ((isa) == CVR_ISA_AVX512 ? &name##_avx512                                                      \
     : (isa) == CVR_ISA_AVX2 ? &name##_avx2                                                        \
                             : &name##_scalar)
#else
#define CVR_DECLARE_FOR_ISAS(type, name) extern const type name##_scalar
#define CVR_FOR_ISA(name, isa) ((void)(isa), &name##_scalar)
#endif

#endif
