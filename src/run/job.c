#include "run/job.h"

#include "parallel/clock.h"
#include "parallel/worker.h"
#include "run/loop.h"
#include "run/setup.h"

#include <stdarg.h>
#include <stdio.h>

static cvarisk_status take_part(cvr_job *job)
{
    cvarisk_status status = CVARISK_OK;
    if (job->team.rank == CVR_MASTER)
        status = cvr_loop_run(job);
    else
        cvr_worker_serve(&job->crew);
    return cvr_team_agree(&job->team, status, &job->error);
}

static void tear_down(cvr_job *job)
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

cvarisk_status cvr_job_run(cvr_job *job, const cvr_team *team, const cvr_options *options,
                           cvr_subject subject)
{
    cvr_job_free(job);
    *job = (cvr_job){.team = *team, .options = options, .subject = subject, .start = cvr_now()};
    cvarisk_status status = cvr_set_up(job);
    job->statistics.setup_seconds = cvr_now() - job->start;
    if (status == CVARISK_OK)
        status = take_part(job);
    tear_down(job);
    if (status == CVARISK_OK)
        job->error.message[0] = '\0';
    return status;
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
