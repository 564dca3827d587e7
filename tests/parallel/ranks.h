/* For test programs that run under mpirun. */
#ifndef CVR_TESTS_PARALLEL_RANKS_H
#define CVR_TESTS_PARALLEL_RANKS_H

#include "testing.h"

#include <mpi.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* Open MPI leaks as it starts, in the calling thread and in PMIx's, and again as it ends. The check
 * covers all that lies between. */
const char *__lsan_default_suppressions(void)
{
    return "leak:libpmix";
}
#define LEAK_CHECK(step) __lsan_##step()
#else
#define LEAK_CHECK(step) (void)0
#endif

enum { RANKS = 3 };

static inline int world_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

static inline int start_mpi(void **state)
{
    (void)state;
    int size = 0;
    LEAK_CHECK(disable);
    MPI_Init(NULL, NULL);
    LEAK_CHECK(enable);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size != RANKS;
}

static inline int finish_mpi(void **state)
{
    (void)state;
    LEAK_CHECK(do_leak_check);
    return MPI_Finalize();
}

#endif
