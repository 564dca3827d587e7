#include "run/resume.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Adds a line to the job's error. */
__attribute__((format(printf, 2, 3))) static void object(cvr_job *job, const char *format, ...)
{
    cvr_error reason;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(reason.message, sizeof reason.message, format, arguments);
    va_end(arguments);
    const cvr_error earlier = job->error;
    (void)cvr_fail(&job->error, CVARISK_BAD_INPUT, "%s%s%s: cannot resume: %s", earlier.message,
                   earlier.message[0] ? "\n" : "", job->options->output, reason.message);
}

static const char *value_of(const cvr_input *input, const char *key)
{
    for (size_t i = 0; i < input->setting_count; i++) {
        if (strcmp(input->settings[i].key, key) == 0)
            return input->settings[i].value;
    }
    return "not set";
}

static void compare_settings(cvr_job *job, const cvr_input *before)
{
    for (size_t i = 0; i < job->input.setting_count; i++) {
        const cvr_setting *setting = &job->input.settings[i];
        const char *was = value_of(before, setting->key);
        if (!setting->may_change && strcmp(was, setting->value) != 0)
            object(job, "%s is %s in the file, and %s now", setting->key, was, setting->value);
    }
}

static cvarisk_status compare_inputs(cvr_job *job, const cvr_input *before)
{
    job->error.message[0] = '\0';
    if (before->book_digest != job->input.book_digest)
        object(job, job->subject.case_path
                        ? "it is of a different case: the market, the parties or the trades differ"
                        : "it is of a different problem: the name, the shape or the values differ");
    if (before->book.request.study != job->input.book.request.study)
        object(job, before->book.request.study ? "it holds a study of the levels, and not a run"
                                               : "it holds a run, and not a study of the levels");
    compare_settings(job, before);
    return job->error.message[0] ? CVARISK_BAD_INPUT : CVARISK_OK;
}

cvarisk_status cvr_resume_read(cvr_job *job, cvr_saved *saved)
{
    cvarisk_status status =
        cvr_results_read(job->options->output, true, &saved->arena, &saved->record, &job->error);
    if (status == CVARISK_OK)
        status = compare_inputs(job, saved->record.input);
    if (status == CVARISK_OK && saved->record.origin.edited)
        cvr_job_note(job, "another program has changed %s; its changes will not be kept",
                     job->options->output);
    return status;
}

void cvr_resume_choose_isa(cvr_job *job, const cvr_saved *saved, bool may_change)
{
    const char *name = saved->record.results->isa;
    cvr_isa before = job->isa;
    if (cvr_isa_from_name(name, &before) && may_change && before < job->isa)
        job->isa = before;
    if (before != job->isa)
        cvr_job_note(job,
                     "%s was sampled with %s and goes on with %s: the figures are as sound, but "
                     "their bits will differ from an unbroken run's",
                     job->options->output, name, cvr_isa_name(job->isa));
}

cvarisk_status cvr_resume_restore(cvr_job *job, const cvr_saved *saved)
{
    const cvr_state *before = saved->record.state;
    cvr_state *state = cvr_solver_state(job->solver);
    if (before->constant_count != state->constant_count || before->sum_count != state->sum_count) {
        object(job, "its state does not fit this version of cvarisk");
        return CVARISK_BAD_INPUT;
    }
    state->plan = before->plan;
    for (size_t i = 0; i < state->constant_count; i++)
        state->constants[i] = before->constants[i];
    for (size_t i = 0; i < state->sum_count; i++)
        state->sums[i] = before->sums[i];
    job->earlier_seconds = saved->record.results->seconds;
    return CVARISK_OK;
}
