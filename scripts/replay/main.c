/* Predicts what a run would gain from more ranks. docs/clusters.md describes the model. */
#include "parallel/launch.h"
#include "parallel/scaling.h"
#include "predict.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "Usage: replay CASE [OPTION VALUE]...\n"
    "Runs the case on one core, and replays its chunks' times on more.\n\n"
    "  --set KEY=VALUE     as for cvarisk run\n"
    "  --output FILE       write the results, so that saving counts too\n"
    "  --latency SECONDS   of a message (5e-6)\n"
    "  --bandwidth BYTES   a second, for each rank (3e9)\n"
    "  --ranks N           the number for which each round is shown (1024)\n";

enum { MOST_RANKS = 1 << 20 };

typedef struct {
    network net;
    int ranks;
} choices;

static bool read_option(const char *name, char *value, cvarisk_context *context, choices *chosen)
{
    char *end = NULL;
    double number = strtod(value, &end);
    bool is_positive = *end == '\0' && isfinite(number) && number > 0;
    char *equals = strchr(value, '=');
    if (strcmp(name, "--set") == 0 && equals) {
        *equals = '\0';
        cvarisk_set(context, value, equals + 1);
    } else if (strcmp(name, "--output") == 0) {
        cvarisk_set_output(context, value, CVARISK_REFUSE);
    } else if (strcmp(name, "--latency") == 0 && is_positive) {
        chosen->net.latency = number;
    } else if (strcmp(name, "--bandwidth") == 0 && is_positive) {
        chosen->net.bandwidth = number;
    } else if (strcmp(name, "--ranks") == 0 && is_positive && number >= 1 && number <= MOST_RANKS) {
        chosen->ranks = (int)number;
    } else {
        return false;
    }
    return true;
}

static void print_rounds(const recording *run, choices chosen)
{
    printf("Each round on %d ranks, in milliseconds\n", chosen.ranks);
    printf("round    chunks  longest chunk  planning  messages  sampling   waiting\n");
    cvr_pace pace = {0};
    for (size_t i = 0; i < run->round_count; i++) {
        const recorded_round *round = &run->rounds[i];
        double chunks = 0;
        double longest = 0;
        for (size_t s = 0; s < CVR_SERIES_COUNT; s++) {
            int64_t count = round->plan.target[s] - round->plan.done[s];
            chunks += (double)count;
            for (int64_t c = 0; c < count; c++)
                longest = fmax(longest, round->seconds[s][c]);
        }
        prediction times = {0};
        predict_round(round, chosen.ranks, chosen.net, &pace, &times);
        printf("%5zu %9.0f %14.1f %9.1f %9.1f %9.1f %9.1f\n", i + 1, chunks, 1e3 * longest,
               1e3 * times.planning, 1e3 * times.messages, 1e3 * times.sampling,
               1e3 * times.waiting);
    }
}

static void print_gains(const recording *run, choices chosen)
{
    printf("\nThe run took %.3f s. With a latency of %g s and %g bytes a second, in seconds:\n",
           run->seconds, chosen.net.latency, chosen.net.bandwidth);
    printf("ranks    in all    gain  efficiency  ends  planning  messages  sampling   waiting\n");
    for (int ranks = 1; ranks <= 4 * chosen.ranks; ranks *= 2) {
        prediction times = predict(run, ranks, chosen.net);
        double gain = run->seconds / seconds_in(&times);
        printf("%5d %9.3f %7.2f %10.0f%% %5.3f %9.3f %9.3f %9.3f %9.3f\n", ranks,
               seconds_in(&times), gain, 100 * gain / ranks, times.setting_up, times.planning,
               times.messages, times.sampling, times.waiting);
    }
    printf("--stats would put 50%% at about %.0f ranks.\n", run->useful_ranks);
}

static int replay(cvarisk_context *context, int argc, char **argv)
{
    choices chosen = {{CVR_USUAL_LATENCY, CVR_USUAL_BANDWIDTH}, 1024};
    bool understood = argc % 2 == 0 && argv[1][0] != '-';
    for (int i = 2; understood && i < argc; i += 2)
        understood = read_option(argv[i], argv[i + 1], context, &chosen);
    if (!understood) {
        fputs(USAGE, stderr);
        return CVARISK_BAD_INPUT;
    }
    cvarisk_set_checkpoint_interval(context, INFINITY);
    const recording *run = record(context, argv[1]);
    if (!run) {
        fprintf(stderr, "%s\n", cvarisk_get_message(context));
        return CVARISK_FAILURE;
    }
    print_rounds(run, chosen);
    print_gains(run, chosen);
    return CVARISK_OK;
}

int main(int argc, char **argv)
{
    bool speaks = false;
    cvr_error error;
    bool has_started = cvr_launch_start(&speaks, &error) == CVARISK_OK;
    cvarisk_context *context = has_started ? cvarisk_create(MPI_COMM_SELF) : NULL;
    int status = context ? replay(context, argc, argv) : CVARISK_FAILURE;
    if (context)
        cvarisk_destroy(context);
    cvr_launch_finish();
    return status;
}
