#include "run/context.h"

#include "parallel/clock.h"
#include "parallel/worker.h"
#include "run/loop.h"
#include "run/setup.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *cvarisk_version(void)
{
    return CVR_VERSION;
}

cvarisk_context *cvarisk_create(MPI_Comm communicator)
{
    cvr_team team = cvr_team_join(communicator);
    cvarisk_context *context = calloc(1, sizeof *context);
    if (!cvr_team_all(&team, context != NULL) || !context) {
        cvr_team_leave(&team);
        free(context);
        return NULL;
    }
    context->team = team;
    context->options = (cvr_options){.checkpoint_interval = 60, .time_limit = INFINITY};
    return context;
}

void cvarisk_destroy(cvarisk_context *context)
{
    if (!context)
        return;
    cvr_job_free(&context->job);
    for (size_t i = 0; i < context->options.override_count; i++)
        free(context->options.overrides[i]);
    free(context->options.overrides);
    free(context->options.output);
    free(context->options.isa);
    cvr_team_leave(&context->team);
    free(context);
}

static void forget_override(cvr_options *options, const char *key)
{
    size_t length = strlen(key);
    size_t kept = 0;
    for (size_t i = 0; i < options->override_count; i++) {
        char *override = options->overrides[i];
        if (strncmp(override, key, length) == 0 && override[length] == '=')
            free(override);
        else
            options->overrides[kept++] = override;
    }
    options->override_count = kept;
}

static bool add_override(cvr_options *options, const char *key, const char *value)
{
    char **overrides = realloc(options->overrides, (options->override_count + 1) * sizeof(char *));
    if (!overrides)
        return false;
    options->overrides = overrides;
    size_t size = strlen(key) + strlen(value) + sizeof "=";
    char *override = malloc(size);
    if (!override)
        return false;
    (void)snprintf(override, size, "%s=%s", key, value);
    overrides[options->override_count++] = override;
    return true;
}

void cvarisk_set(cvarisk_context *context, const char *key, const char *value)
{
    forget_override(&context->options, key);
    if (value && !add_override(&context->options, key, value))
        context->options.incomplete = true;
}

static void replace_text(cvr_options *options, char **option, const char *text)
{
    free(*option);
    *option = text ? strdup(text) : NULL;
    if (text && !*option)
        options->incomplete = true;
}

void cvarisk_set_output(cvarisk_context *context, const char *path, cvarisk_existing existing)
{
    replace_text(&context->options, &context->options.output, path);
    context->options.existing = existing;
}

void cvarisk_set_checkpoint_interval(cvarisk_context *context, double seconds)
{
    context->options.checkpoint_interval = seconds;
}

void cvarisk_set_time_limit(cvarisk_context *context, double seconds)
{
    context->options.time_limit = seconds;
}

void cvarisk_set_isa(cvarisk_context *context, const char *name)
{
    replace_text(&context->options, &context->options.isa, name);
}

void cvarisk_set_study(cvarisk_context *context, bool study)
{
    context->options.study = study;
}

void cvarisk_set_strict(cvarisk_context *context, bool strict)
{
    context->options.strict = strict;
}

void cvarisk_set_stop_flag(cvarisk_context *context, const volatile sig_atomic_t *flag)
{
    context->options.stop_flag = flag;
}

void cvarisk_on_progress(cvarisk_context *context, cvarisk_progress_callback *callback, void *data)
{
    context->options.on_progress = callback;
    context->options.progress_data = data;
}

void cvarisk_on_note(cvarisk_context *context, cvarisk_note_callback *callback, void *data)
{
    context->options.on_note = callback;
    context->options.note_data = data;
}

void cvarisk_on_warning(cvarisk_context *context, cvarisk_note_callback *callback, void *data)
{
    context->options.on_warning = callback;
    context->options.warning_data = data;
}

static cvarisk_status take_part(cvr_job *job)
{
    cvarisk_status status = CVARISK_OK;
    if (job->team.rank == CVR_MASTER)
        status = cvr_loop_run(job);
    else
        cvr_worker_serve(&job->protocol);
    return cvr_team_agree(&job->team, status, &job->error);
}

static cvarisk_status run(cvarisk_context *context, cvr_subject subject)
{
    cvr_job *job = &context->job;
    cvr_job_free(job);
    *job = (cvr_job){.team = context->team,
                     .options = &context->options,
                     .subject = subject,
                     .start = cvr_now()};
    cvarisk_status status = cvr_set_up(job);
    job->statistics.setup_seconds = cvr_now() - job->start;
    if (status == CVARISK_OK)
        status = take_part(job);
    cvr_job_end(job);
    if (status == CVARISK_OK)
        job->error.message[0] = '\0';
    return status;
}

cvarisk_status cvarisk_run_case(cvarisk_context *context, const char *path)
{
    return run(context, (cvr_subject){.case_path = path});
}

cvarisk_status cvarisk_run_nested(cvarisk_context *context, const cvarisk_nested *nested)
{
    return run(context, (cvr_subject){.nested = nested});
}

const char *cvarisk_get_message(const cvarisk_context *context)
{
    return context->job.error.message;
}

const cvr_record *cvr_context_record(const cvarisk_context *context)
{
    return context->job.record.results ? &context->job.record : NULL;
}

const cvarisk_results *cvarisk_get_results(const cvarisk_context *context)
{
    return context->job.record.results;
}

cvarisk_statistics cvarisk_get_statistics(const cvarisk_context *context)
{
    return context->job.statistics;
}
