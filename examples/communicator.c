/* Runs several case files side by side, each on its own share of the ranks:
 *
 *     mpirun -n 4 communicator paper.yaml forward.yaml
 */
#include <cvarisk/cvarisk.h>

#include <stdio.h>

static void report(const cvarisk_context *context, const char *path)
{
    const cvarisk_results *results = cvarisk_get_results(context);
    for (size_t i = 0; results && i < results->probability.count; i++) {
        cvarisk_figure figure = results->probability.items[i];
        printf("%s on %d ranks: P(loss > %g) = %.6g +- %.2g\n", path, results->ranks, figure.at,
               figure.estimate, figure.error);
    }
    if (*cvarisk_get_message(context))
        fprintf(stderr, "%s\n", cvarisk_get_message(context));
    fflush(stdout);
}

static cvarisk_status run(MPI_Comm group, const char *path)
{
    cvarisk_context *context = cvarisk_create(group);
    if (!context)
        return CVARISK_FAILURE;
    cvarisk_status status = cvarisk_run_case(context, path);
    int rank = 0;
    MPI_Comm_rank(group, &rank);
    if (rank == 0)
        report(context, path);
    cvarisk_destroy(context);
    return status;
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    int rank = 0;
    int ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    int cases = argc - 1;
    cvarisk_status status = CVARISK_BAD_INPUT;
    if (cases >= 1 && cases <= ranks) {
        MPI_Comm group = MPI_COMM_NULL;
        MPI_Comm_split(MPI_COMM_WORLD, rank % cases, rank, &group);
        status = run(group, argv[1 + rank % cases]);
        MPI_Comm_free(&group);
    } else if (rank == 0) {
        fprintf(stderr, "usage: %s CASE.yaml..., on at least one rank for each case\n", argv[0]);
    }

    /* One rank's failure makes mpirun kill the rest, so wait for every group. */
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
    return (int)status;
}
