#include "parallel/launch.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

static const char *launcher_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    const char *rank = NULL;
    for (size_t i = 0; !rank && i < sizeof names / sizeof *names; i++)
        rank = getenv(names[i]);
    return rank;
}

bool cvr_launch_is_first(void)
{
    const char *rank = launcher_rank();
    return !rank || strcmp(rank, "0") == 0;
}

/* Left to itself, a lone Open MPI process starts a daemon, which needs ssh, and spends half a
 * second looking for networks. It also shares a session folder with other lone runs, and removes
 * it under one that is starting. The user's own settings still win. */
static void keep_to_this_process(void)
{
    (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    (void)setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    (void)setenv("OMPI_MCA_pml", "ob1", 0);
    (void)setenv("OMPI_MCA_btl", "self", 0);
}

/* In a step that Slurm started without PMIx, such as an interactive shell, Open MPI aborts. That
 * is right for several tasks, which would each do the whole run, but one task can go on alone. */
static void hide_a_step_of_one_task(void)
{
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    if (tasks && strcmp(tasks, "1") == 0)
        (void)unsetenv("SLURM_STEP_ID");
}

int cvr_launch_start(void)
{
    if (!launcher_rank()) {
        keep_to_this_process();
        hide_a_step_of_one_task();
    }
    int rank = 0;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

void cvr_launch_finish(void)
{
    MPI_Finalize();
}
