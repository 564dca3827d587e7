#include "run/job.h"

#include <stdarg.h>
#include <stdio.h>

void cvr_job_end(cvr_job *job)
{
    cvr_output_release(&job->output);
    if (job->solver)
        cvr_solver_destroy(job->solver);
    if (job->problem)
        job->problem->destroy(job->problem);
    cvr_arena_free(&job->arena);
    job->solver = NULL;
    job->problem = NULL;
    job->record.state = NULL;
}

void cvr_job_free(cvr_job *job)
{
    cvr_input_free(&job->input);
    cvr_arena_free(&job->results_arena);
}

void cvr_job_note(const cvr_job *job, const char *format, ...)
{
    if (!job->options->on_note)
        return;
    cvr_error note;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(note.message, sizeof note.message, format, arguments);
    va_end(arguments);
    job->options->on_note(note.message, job->options->note_data);
}
