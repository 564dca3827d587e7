/* One call of cvarisk_run_case or cvarisk_run_nested, on one rank. */
#ifndef CVR_RUN_JOB_H
#define CVR_RUN_JOB_H

#include "io/results.h"
#include "parallel/master.h"
#include "run/options.h"

/* One or the other. */
typedef struct {
    const char *case_path;
    const cvarisk_nested *nested;
} cvr_subject;

typedef struct {
    cvr_team team;
    const cvr_options *options;
    cvr_subject subject;
    double start;
    cvr_input input;
    cvr_isa isa;
    cvr_error error;

    /* These last only while the job runs. */
    cvr_problem *problem;
    cvr_solver *solver;
    cvr_arena arena;
    cvr_protocol protocol;

    /* The rest is the master's. */
    cvr_master master;
    cvr_output output;
    double earlier_seconds; /* of the runs that this one resumes */
    cvr_arena results_arena;
    cvarisk_results results;
    cvr_error reason;
    cvr_record record; /* its results are NULL unless the job ended with some */
    cvarisk_statistics statistics;
    double useful_ranks;
} cvr_job;

/* Frees what lasts only while the job runs, and then the rest. */
void cvr_job_end(cvr_job *job);
void cvr_job_free(cvr_job *job);

void cvr_job_note(const cvr_job *job, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
