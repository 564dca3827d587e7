#include "cli/progress.h"

#include "cli/duration.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/ioctl.h>

#define ROW "%9s  %-9s  %12s  %6s  %13s  %10s  %9s"

enum { ROW_WIDTH = 80 };

/* In a log, each line comes half as late again as the last, within these bounds. */
static const double SHORTEST_GAP = 1;
static const double LONGEST_GAP = 60;

cvr_display cvr_display_open(FILE *stream, double gap)
{
    if (gap > 0)
        return (cvr_display){.stream = stream, .gap = gap};
    /* A line that wraps cannot be redrawn. Only a terminal has a size. */
    struct winsize size = {0};
    bool is_wide = ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 &&
                   (size.ws_col == 0 || size.ws_col >= ROW_WIDTH);
    return (cvr_display){.stream = stream, .redraws = is_wide, .next_line = SHORTEST_GAP};
}

static void print_row(const cvr_display *display, const cvarisk_progress *progress)
{
    char error[16] = "-";
    char levels[16] = "-";
    char samples[16];
    char rate[16];
    if (progress->has_figures) {
        snprintf(error, sizeof error, progress->error_ratio < 1e6 ? "%.2f" : "%.1e",
                 progress->error_ratio);
        snprintf(levels, sizeof levels, "%d-%d", progress->first_level, progress->last_level);
    }
    snprintf(samples, sizeof samples, "%.2e", (double)progress->inner_samples);
    snprintf(rate, sizeof rate, "%.2e", progress->samples_per_second);
    bool is_pilot = strcmp(progress->stage, "pilot") == 0;
    fprintf(display->stream, display->redraws ? "\r" ROW : ROW "\n",
            cvr_clock_time(progress->seconds).text, is_pilot ? "pilot" : progress->estimator, error,
            levels, samples, rate,
            progress->seconds_left > 0 ? cvr_rough_time(progress->seconds_left).text
                                       : progress->activity);
}

void cvr_display_progress(const cvarisk_progress *progress, void *data)
{
    cvr_display *display = data;
    if (!display->redraws && progress->seconds < display->next_line)
        return;
    double growing_gap = fmax(SHORTEST_GAP, fmin(progress->seconds / 2, LONGEST_GAP));
    display->next_line = progress->seconds + (display->gap > 0 ? display->gap : growing_gap);
    if (!display->has_heading)
        fprintf(display->stream, ROW "\n", "time", "estimator", "error/target", "levels",
                "inner samples", "per second", "time left");
    display->has_heading = true;
    print_row(display, progress);
}

void cvr_display_close(const cvr_display *display)
{
    if (display->has_heading)
        fputs(display->redraws ? "\n\n" : "\n", display->stream);
}

static void print_time(FILE *stream, const char *label, double seconds, double whole)
{
    fprintf(stream, "  %-24s %10.4f s  %5.1f%%\n", label, seconds,
            whole > 0 ? 100 * seconds / whole : 0);
}

void cvr_print_statistics(FILE *stream, const cvarisk_statistics *statistics, double useful_ranks)
{
    double whole = statistics->seconds;
    fprintf(stream, "\nTime:\n");
    print_time(stream, "in all", whole, whole);
    print_time(stream, "sampling, mean of ranks", statistics->sampling_seconds, whole);
    print_time(stream, "setting up", statistics->setup_seconds, whole);
    print_time(stream, "planning", statistics->planning_seconds, whole);
    print_time(stream, "saving", statistics->saving_seconds, whole);
    print_time(stream, "rank 0 answering", statistics->serving_seconds, whole);
    fprintf(stream, "Counts:\n");
    fprintf(stream, "  rounds     %10" PRIu64 "\n", statistics->rounds);
    fprintf(stream, "  slices     %10" PRIu64 "\n", statistics->slices);
    fprintf(stream, "  saves      %10" PRIu64 "\n", statistics->saves);
    fprintf(stream, "  requests   %10" PRIu64 "\n", statistics->requests);
    fprintf(stream, "  broadcasts %10" PRIu64 "  of %" PRIu64 " bytes in all\n",
            statistics->broadcasts, statistics->broadcast_bytes);
    fprintf(stream, "  reductions %10" PRIu64 "  of %" PRIu64 " bytes in all\n",
            statistics->reductions, statistics->reduced_bytes);
    fprintf(stream, "Ranks that this run could use at 50%% efficiency or better: about %.0f\n",
            useful_ranks);
}
