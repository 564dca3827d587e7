#include "run/resume.h"

#include "run/changes.h"

#include <string.h>

/* The file's text as this version reads it. So a setting that is newer than the file has its
 * default, and a digest need not be the same from one version to the next. */
static bool read_again(const cvr_job *job, const cvr_input *stored, cvr_input *again)
{
    cvr_error ignored;
    if (!job->subject.case_path) {
        cvarisk_status status =
            cvr_input_request(stored->overrides, stored->override_count, again, &ignored);
        again->book_digest = stored->book_digest;
        return status == CVARISK_OK;
    }
    return stored->source_count > 0 &&
           cvr_input_parse(stored->sources, stored->source_count, stored->overrides,
                           stored->override_count, again, &ignored) == CVARISK_OK;
}

static void compare_settings(cvr_job *job, const cvr_record *record, const cvr_input *again)
{
    /* Sums that go on must have been sampled alike, even if a default has changed since. */
    const cvr_input *before = record->state ? record->input : again;
    for (size_t i = 0; i < job->input.setting_count; i++) {
        const cvr_setting *now = &job->input.settings[i];
        const char *was = cvr_setting_value(before, now->key);
        was = was ? was : cvr_setting_value(again, now->key);
        /* A run that starts again may use the keys that its file's release lacked. */
        if (!record->state && !cvr_setting_value(record->input, now->key))
            continue;
        if (was && !now->may_change && strcmp(was, now->value) != 0)
            cvr_add_line(&job->error, "%s: cannot resume: %s is %s in the file, and %s now",
                         job->options->output, now->key, was, now->value);
    }
}

static cvarisk_status compare_inputs(cvr_job *job, const cvr_record *record, const cvr_input *again)
{
    const char *path = job->options->output;
    const cvr_input *stored = record->input;
    cvr_error *error = &job->error;
    error->message[0] = '\0';
    if (stored->book.request.study != job->input.book.request.study)
        cvr_add_line(error, "%s: cannot resume: it holds %s", path,
                     stored->book.request.study ? "a study of the levels, and not a run"
                                                : "a run, and not a study of the levels");
    compare_settings(job, record, again);
    if (again->book_digest != job->input.book_digest) {
        cvr_add_line(error, "%s: cannot resume: it is of a different %s differ", path,
                     job->subject.case_path
                         ? "case: its market, parties, trades, agreements or hedges"
                         : "problem: the name, the shape or the values");
        if (job->subject.case_path && !cvr_list_changes(stored, &job->input, error))
            return cvr_out_of_memory(error);
    }
    if (!error->message[0])
        return CVARISK_OK;
    cvr_add_line(error, "To go on, undo that and give each --set again. To start afresh, name "
                        "another results file with -o, or replace this one with --force.");
    return CVARISK_BAD_INPUT;
}

/* Overrides are not remembered, so a tolerance is easily loosened by leaving one out. */
static void note_if_looser(const cvr_job *job, const char *key, double before, double now)
{
    if (now > before)
        cvr_job_note(job,
                     "%s is looser than in %s: %g now, and %g then. To keep to that, give "
                     "--set %s=%g",
                     key, job->options->output, now, before, key, before);
}

static cvarisk_status check_input(cvr_job *job, const cvr_record *record)
{
    cvr_input again = {0};
    bool is_readable = read_again(job, record->input, &again);
    cvarisk_status status = compare_inputs(job, record, is_readable ? &again : record->input);
    if (status == CVARISK_OK) {
        const cvr_request *now = &job->input.book.request;
        note_if_looser(job, "method.tolerance", record->results->tolerance, now->tolerance);
        if (is_readable)
            note_if_looser(job, "method.absolute_tolerance", again.book.request.absolute_tolerance,
                           now->absolute_tolerance);
    }
    cvr_input_free(&again);
    return status;
}

cvarisk_status cvr_resume_read(cvr_job *job, cvr_saved *saved)
{
    const char *path = job->options->output;
    const cvr_record *record = &saved->record;
    cvarisk_status status =
        cvr_results_read(path, true, &saved->arena, &saved->record, &job->error);
    if (status != CVARISK_OK)
        return status;
    if (record->origin.sampling_version > CVR_SAMPLING_VERSION)
        return cvr_fail(&job->error, CVARISK_BAD_INPUT,
                        "%s: cannot resume: cvarisk %s wrote it, and samples differently from %s. "
                        "Go on with that version, or name another results file with -o.",
                        path, record->origin.cvarisk_version, CVR_VERSION);
    status = check_input(job, record);
    if (status == CVARISK_OK && record->state && record->origin.edited)
        cvr_job_note(job, "another program has changed %s; its changes will not be kept", path);
    return status;
}

void cvr_resume_choose_isa(cvr_job *job, const cvr_saved *saved, bool may_change)
{
    const char *name = saved->record.results->isa;
    cvr_isa before = job->isa;
    if (cvr_isa_from_name(name, &before) && may_change && before < job->isa)
        job->isa = before;
    if (strcmp(name, cvr_isa_name(job->isa)) != 0)
        cvr_job_note(job,
                     "%s was sampled with %s and goes on with %s: the figures are as sound, but "
                     "their bits will differ from an unbroken run's",
                     job->options->output, name, cvr_isa_name(job->isa));
}

static cvarisk_status start_again(cvr_job *job, const cvr_record *record)
{
    const char *kept = NULL;
    cvarisk_status status = cvr_output_keep(&job->output, &job->arena, &kept, &job->error);
    if (status == CVARISK_OK)
        cvr_job_note(job,
                     "%s was written by cvarisk %s, and sampling has changed since, so its sums "
                     "cannot be mixed with new ones. It is kept as %s, and the run starts again",
                     job->options->output, record->origin.cvarisk_version, kept);
    return status;
}

cvarisk_status cvr_resume_restore(cvr_job *job, const cvr_saved *saved)
{
    const cvr_state *before = saved->record.state;
    cvr_state *state = cvr_solver_state(job->solver);
    if (!before || before->constant_count != state->constant_count ||
        before->sum_count != state->sum_count)
        return start_again(job, &saved->record);
    state->plan = before->plan;
    for (size_t i = 0; i < state->constant_count; i++)
        state->constants[i] = before->constants[i];
    for (size_t i = 0; i < state->sum_count; i++)
        state->sums[i] = before->sums[i];
    job->earlier_seconds = saved->record.results->seconds;
    return CVARISK_OK;
}
