/* A user's program, which calls every function of release 1.0 and reads every member. It is built
 * with that release's headers and with today's, and both are run on today's library.
 *
 *     client sizes | client CASE.yaml|nested FILE.h5
 *
 * Each line that it prints is a name and a value. Leave it as it is: it stands for programs that
 * cannot be changed. */
#include <cvarisk/cvarisk.h>

#include <stdio.h>
#include <string.h>

#define PRINT(value) printf("%s %.17g\n", #value, (double)(value))

/* What callers allocate, index or get by value cannot grow, and no constant can change. */
static void print_sizes(void)
{
    PRINT(sizeof(cvarisk_value));
    PRINT(sizeof(cvarisk_figure));
    PRINT(sizeof(cvarisk_figures));
    PRINT(sizeof(cvarisk_level));
    PRINT(sizeof(cvarisk_rates));
    PRINT(sizeof(cvarisk_counterparty));
    PRINT(sizeof(cvarisk_statistics));
    PRINT(sizeof(cvarisk_variable));
    PRINT(sizeof(cvarisk_nested));
    PRINT(offsetof(cvarisk_batch, steps));
    PRINT(offsetof(cvarisk_progress, seconds_left));
    PRINT(offsetof(cvarisk_results, work));
    PRINT(CVARISK_OK);
    PRINT(CVARISK_FAILURE);
    PRINT(CVARISK_BAD_INPUT);
    PRINT(CVARISK_STOPPED);
    PRINT(CVARISK_UNCONVERGED);
    PRINT(CVARISK_REFUSE);
    PRINT(CVARISK_REPLACE);
    PRINT(CVARISK_RESUME);
    PRINT(CVARISK_STOP_SOON);
    PRINT(CVARISK_STOP_NOW);
}

/* The name is the value's place in the results file. */
static void print(const char *group, const char *name, double value)
{
    printf("%s/%s %.17g\n", group, name, value);
}

static void print_figures(const char *group, const char *at, const char *estimate,
                          cvarisk_figures figures)
{
    for (size_t i = 0; i < figures.count; i++) {
        print(group, at, figures.items[i].at);
        print(group, estimate, figures.items[i].estimate);
        print(group, "error", figures.items[i].error);
    }
}

static void print_levels(const cvarisk_results *results)
{
    for (size_t i = 0; i < results->level_count; i++) {
        const cvarisk_level *level = &results->levels[i];
        print("levels", "level", (double)level->level);
        print("levels", "samples", (double)level->samples);
        print("levels", "mean", level->mean);
        print("levels", "variance", level->variance);
        print("levels", "kurtosis", level->kurtosis);
        print("levels", "cost", level->cost);
        print("levels", "inner_samples", level->inner_samples);
        print("levels", "fine_mean", level->fine_mean);
        print("levels", "fine_variance", level->fine_variance);
        print("levels", "consistency", level->consistency);
        print("levels", "start_ratio", level->start_ratio);
    }
    print("levels", "level_threshold", results->level_threshold);
    print("levels", "mean_rate", results->rates.mean);
    print("levels", "variance_rate", results->rates.variance);
    print("levels", "cost_rate", results->rates.cost);
}

static void print_today(const cvarisk_results *results)
{
    if (results->has_cva) {
        print("today", "cva", results->cva.estimate);
        print("today", "cva_error", results->cva.error);
    }
    if (results->has_dva) {
        print("today", "dva", results->dva.estimate);
        print("today", "dva_error", results->dva.error);
    }
    for (size_t i = 0; i < results->counterparty_count; i++) {
        printf("counterparties/name %s\n", results->counterparties[i].name);
        print("counterparties", "cva", results->counterparties[i].cva.estimate);
        print("counterparties", "cva_error", results->counterparties[i].cva.error);
    }
}

static void print_results(const cvarisk_results *results)
{
    print_figures("probability", "threshold", "estimate", results->probability);
    print_figures("var", "confidence", "estimate", results->var);
    print_figures("es", "confidence", "estimate", results->es);
    print_figures("tail", "loss", "probability", results->tail);
    print_today(results);
    print_levels(results);
    printf("run/estimator %s\nrun/isa %s\n", results->estimator, results->isa);
    printf("run/cvarisk_version %s\n", cvarisk_version());
    print("run", "ranks", results->ranks);
    print("run", "tolerance", results->tolerance);
    print("run", "loss_deviation", results->loss_deviation);
    print("run", "seconds", results->seconds);
    print("run", "inner_samples", (double)results->inner_samples);
    print("run", "work", results->work);
}

static const char *square_less_one(const cvarisk_batch *batch, double *x)
{
    for (size_t i = 0; i < batch->count; i++) {
        double sum = batch->given[i] + batch->normals[i];
        x[i] = sum * sum * *(const double *)batch->context - 1;
    }
    return NULL;
}

static cvarisk_status run_nested(cvarisk_context *context)
{
    double half = 0.5;
    const cvarisk_nested problem = {
        .name = "quadratic",
        .context = &half,
        .z = {.normals = 1},
        .x = {.draw = square_less_one, .normals = 1},
        .smoothing = {.normal = 0, .nodes = 8},
    };
    cvarisk_set(context, "risk.confidence", "[0.975]");
    cvarisk_set(context, "method.tolerance", "0.03");
    return cvarisk_run_nested(context, &problem);
}

static void on_note(const char *note, void *stream)
{
    fprintf(stream, "%s\n", note);
}

static void on_progress(const cvarisk_progress *progress, void *stream)
{
    fprintf(stream, "%s by %s\n", progress->stage, progress->estimator);
}

static cvarisk_status run(const char *subject, const char *output)
{
    static volatile sig_atomic_t stop;
    cvarisk_context *context = cvarisk_create(MPI_COMM_WORLD);
    cvarisk_set_output(context, output, CVARISK_RESUME);
    cvarisk_set_checkpoint_interval(context, 30);
    cvarisk_set_time_limit(context, 600);
    cvarisk_set_isa(context, "auto");
    cvarisk_set_study(context, false);
    cvarisk_set_stop_flag(context, &stop);
    cvarisk_on_note(context, on_note, stderr);
    cvarisk_on_progress(context, on_progress, stderr);
    cvarisk_status status =
        strcmp(subject, "nested") == 0 ? run_nested(context) : cvarisk_run_case(context, subject);
    if (status == CVARISK_OK) {
        const cvarisk_statistics statistics = cvarisk_get_statistics(context);
        print_results(cvarisk_get_results(context));
        PRINT(statistics.saves);
    }
    on_note(cvarisk_get_message(context), stderr);
    cvarisk_destroy(context);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        print_sizes();
        return 0;
    }
    MPI_Init(&argc, &argv);
    cvarisk_status status = run(argv[1], argv[2]);
    MPI_Finalize();
    return (int)status;
}
