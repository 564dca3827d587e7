/* For test programs that run under mpirun. */
#ifndef CVR_TESTS_PARALLEL_RANKS_H
#define CVR_TESTS_PARALLEL_RANKS_H

#include "testing.h"

#include <mpi.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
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
    MPI_Init(NULL, NULL);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size != RANKS;
}

static inline int finish_mpi(void **state)
{
    (void)state;
#ifdef __SANITIZE_ADDRESS__
    /* Later, what Open MPI holds in the modules that it unloads would count as leaked. */
    __lsan_do_leak_check();
#endif
    return MPI_Finalize();
}

#endif
