/* Spans of wall time, as people write and read them. */
#ifndef CVR_CLI_DURATION_H
#define CVR_CLI_DURATION_H

#include <stdbool.h>

/* A number with s, min, h or d, or one of Slurm's forms: MM:SS, HH:MM:SS, D-HH, D-HH:MM and
 * D-HH:MM:SS. It must be above 0. A bare number is refused, as Slurm would take it for minutes and
 * most other programs for seconds. */
bool cvr_parse_duration(const char *text, double *seconds);

typedef struct {
    char text[32];
} cvr_duration_text;

/* To the second, as H:MM:SS. */
cvr_duration_text cvr_clock_time(double seconds);

/* In one unit, as befits a forecast: "40 s", "12 min", "3.5 h". */
cvr_duration_text cvr_rough_time(double seconds);

#endif
