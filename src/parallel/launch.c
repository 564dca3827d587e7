#include "parallel/launch.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

/* What launchers tell their processes. One may start another, so the innermost come first. */
typedef struct {
    const char *rank;
    const char *size;
    const char *name;
} launcher;

static const launcher LAUNCHERS[] = {
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "Open MPI's mpirun"},
    {"PMI_RANK", "PMI_SIZE", "a PMI launcher, such as MPICH's mpiexec or srun --mpi=pmi2,"},
    {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "srun"},
};

/* -1 if it is not set. */
static long number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : -1;
}

static const launcher *find_launcher(void)
{
    for (size_t i = 0; i < sizeof LAUNCHERS / sizeof *LAUNCHERS; i++)
        if (number_in(LAUNCHERS[i].rank) >= 0 && number_in(LAUNCHERS[i].size) > 0)
            return &LAUNCHERS[i];
    return NULL;
}

/* The rank that MPI will be told, or -1. Slurm's own does not count: tasks of a step without MPI
 * may each have a command of their own. */
static long offered_rank(void)
{
    static const char *const variables[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    long rank = -1;
    for (size_t i = 0; rank < 0 && i < sizeof variables / sizeof *variables; i++)
        rank = number_in(variables[i]);
    return rank;
}

bool cvr_launch_is_first(void)
{
    return offered_rank() <= 0;
}

bool cvr_launch_is_alone(void)
{
    return !find_launcher();
}

/* Left to itself, a lone Open MPI process spends half a second looking for networks. It also
 * shares a session folder with other lone runs, and removes it under one that is starting. The
 * user's own settings still win. */
static void keep_to_this_process(void)
{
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

/* MPICH aborts under Open MPI's launcher, unless it was configured with PMIx. */
static bool would_abort_under(const launcher *parent, const char *version)
{
#ifdef OPEN_MPI
    const bool is_open_mpi = true;
#else
    const bool is_open_mpi = false;
#endif
    return parent == &LAUNCHERS[0] && !is_open_mpi && !strstr(version, "pmix");
}

static cvarisk_status refuse_launcher(const launcher *parent, const char *version, bool *speaks,
                                      cvr_error *error)
{
    *speaks = number_in(parent->rank) == 0;
    return cvr_fail(error, CVARISK_BAD_INPUT,
                    "%s started %ld processes that MPI cannot join: cvarisk was built with %.*s\n"
                    "Use that MPI's own mpiexec. For srun, set SLURM_MPI_TYPE to one of "
                    "`srun --mpi=list`: pmix for Open MPI, pmi2 for MPICH and Intel MPI.",
                    parent->name, number_in(parent->size), (int)strcspn(version, ",\n"), version);
}

cvarisk_status cvr_launch_start(bool *speaks, cvr_error *error)
{
    char version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    MPI_Get_library_version(version, &(int){0});
    const launcher *parent = find_launcher();
    if (would_abort_under(parent, version))
        return refuse_launcher(parent, version, speaks, error);

    /* Or a lone Open MPI process starts a daemon, which needs ssh. */
    (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if (offered_rank() < 0) {
        keep_to_this_process();
        hide_a_step_of_one_task();
    }
    int rank = 0;
    int size = 0;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    /* Under another MPI's launcher, each process would do the whole run. */
    if (size == 1 && parent && number_in(parent->size) > 1)
        return refuse_launcher(parent, version, speaks, error);
    *speaks = rank == 0;
    return CVARISK_OK;
}

void cvr_launch_finish(void)
{
    int started = 0;
    MPI_Initialized(&started);
    if (started)
        MPI_Finalize();
}
