/* Progress and statistics, for people. */
#ifndef CVR_CLI_PROGRESS_H
#define CVR_CLI_PROGRESS_H

#include "cvarisk/cvarisk.h"

#include <stdio.h>

/* On a terminal one line is redrawn. Anywhere else, and so under mpirun and in a job's log, plain
 * lines follow each other, ever more seldom. */
typedef struct {
    FILE *stream;
    bool redraws;
    bool has_heading;
    double gap;       /* between lines, in seconds; 0 to let it grow */
    double next_line; /* seconds */
} cvr_display;

/* A gap above 0 gives plain lines anywhere. */
cvr_display cvr_display_open(FILE *stream, double gap);
cvarisk_progress_callback cvr_display_progress;

/* Leaves the stream at the start of a line. */
void cvr_display_close(const cvr_display *display);

void cvr_print_statistics(FILE *stream, const cvarisk_statistics *statistics, double useful_ranks);

#endif
