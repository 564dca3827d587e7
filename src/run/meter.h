/* Turns the solver's outlook into progress: rates, and the time left. */
#ifndef CVR_RUN_METER_H
#define CVR_RUN_METER_H

#include "cvarisk/cvarisk.h"
#include "nested/solver.h"

typedef struct {
    double seconds;
    uint64_t inner_samples;
    double work;
} cvr_reading;

typedef struct {
    cvr_reading last;
    /* Sums in which the past fades, so that their ratios are recent rates. */
    double recent_seconds;
    double recent_samples;
    double recent_work;
} cvr_meter;

/* The work of the runs that this one resumes does not count toward its rates. */
cvr_meter cvr_meter_start(const cvr_outlook *outlook, double seconds);

/* Fills all but ranks and tolerance. */
cvarisk_progress cvr_meter_read(cvr_meter *meter, const cvr_outlook *outlook, double seconds);

#endif
