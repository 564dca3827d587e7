#include "solve.h"

#include <cvarisk/cvarisk.h>

#include <stdio.h>
#include <string.h>

static void apply(cvarisk_context *context, char *argument)
{
    char *equals = strchr(argument, '=');
    if (equals) {
        *equals = '\0';
        cvarisk_set(context, argument, equals + 1);
    } else {
        cvarisk_set_output(context, argument, CVARISK_RESUME);
    }
}

static void print(const char *name, cvarisk_figures figures)
{
    for (size_t i = 0; i < figures.count; i++)
        printf("%-12s at %-8g %12.6g +- %.2g\n", name, figures.items[i].at,
               figures.items[i].estimate, figures.items[i].error);
}

static void report(const cvarisk_context *context)
{
    const cvarisk_results *results = cvarisk_get_results(context);
    if (results) {
        print("probability", results->probability);
        print("var", results->var);
        print("es", results->es);
    }
    if (*cvarisk_get_message(context))
        fprintf(stderr, "%s\n", cvarisk_get_message(context));
}

int solve(const cvarisk_nested *problem, const char *thresholds, const char *confidences, int argc,
          char **argv)
{
    MPI_Init(&argc, &argv);
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    cvarisk_status status = CVARISK_FAILURE;
    cvarisk_context *context = cvarisk_create(MPI_COMM_WORLD);
    if (context) {
        cvarisk_set(context, "risk.thresholds", thresholds);
        cvarisk_set(context, "risk.confidence", confidences);
        for (int i = 1; i < argc; i++)
            apply(context, argv[i]);
        status = cvarisk_run_nested(context, problem);
        if (rank == 0)
            report(context);
    }
    cvarisk_destroy(context);
    MPI_Finalize();
    /* One rank's failure makes mpirun kill the rest, perhaps before rank 0 has printed. */
    return rank == 0 ? (int)status : 0;
}
