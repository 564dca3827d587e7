#include "cli/run.h"

#include "cli/progress.h"
#include "cli/summary.h"
#include "parallel/launch.h"
#include "run/context.h"

#include <string.h>

static volatile sig_atomic_t stop_flag;

/* KILL may follow any of these but USR1 within a second. */
static void ask_to_stop(int signal_number)
{
    if (signal_number != SIGUSR1)
        stop_flag = CVARISK_STOP_NOW;
    else if (stop_flag == 0)
        stop_flag = CVARISK_STOP_SOON;
}

static void catch_signals(void)
{
    struct sigaction stop = {.sa_handler = ask_to_stop, .sa_flags = SA_RESTART};
    sigfillset(&stop.sa_mask);
    sigaction(SIGUSR1, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    sigaction(SIGINT, &stop, NULL);

    struct sigaction hangup = {0};
    sigaction(SIGHUP, NULL, &hangup);
    if (hangup.sa_handler != SIG_IGN) /* as nohup leaves it */
        sigaction(SIGHUP, &stop, NULL);

    /* A closed pipe must not end a run, and a limit on file size should read like a full disk. */
    const struct sigaction ignore = {.sa_handler = SIG_IGN};
    sigaction(SIGPIPE, &ignore, NULL);
    sigaction(SIGXFSZ, &ignore, NULL);
}

static void print_note(const char *note, void *stream)
{
    fprintf(stream, "note: %s\n", note);
}

static void print_warning(const char *warning, void *stream)
{
    fprintf(stream, "warning: %s\n", warning);
}

static void set_override(cvarisk_context *context, char *override)
{
    char *equals = strchr(override, '=');
    *equals = '\0';
    cvarisk_set(context, override, equals + 1);
    *equals = '=';
}

static void configure(cvarisk_context *context, const cvr_arguments *arguments)
{
    for (size_t i = 0; i < arguments->override_count; i++)
        set_override(context, arguments->overrides[i]);
    cvarisk_set_output(context, arguments->output, arguments->existing);
    cvarisk_set_study(context, arguments->command == CVR_COMMAND_LEVELS);
    cvarisk_set_stop_flag(context, &stop_flag);
    cvarisk_on_note(context, print_note, stderr);
    cvarisk_on_warning(context, print_warning, stderr);
    cvarisk_set_strict(context, arguments->strict);
    if (arguments->isa)
        cvarisk_set_isa(context, arguments->isa);
    if (arguments->time_limit > 0)
        cvarisk_set_time_limit(context, arguments->time_limit);
    if (arguments->checkpoint_interval > 0)
        cvarisk_set_checkpoint_interval(context, arguments->checkpoint_interval);
}

static void report(const cvarisk_context *context, cvarisk_status status,
                   const cvr_arguments *arguments)
{
    const cvr_record *record = cvr_context_record(context);
    bool failed = status == CVARISK_FAILURE || status == CVARISK_BAD_INPUT;
    if (record)
        cvr_print_summary(stdout, record);
    if (!failed)
        printf("Results: %s\n", arguments->output);
    fflush(stdout);
    if (record && arguments->statistics) {
        const cvarisk_statistics statistics = cvarisk_get_statistics(context);
        cvr_print_statistics(stderr, &statistics, context->job.useful_ranks);
    }
    if (failed)
        fprintf(stderr, "%s\n", cvarisk_get_message(context));
}

static cvarisk_status run_on_world(const cvr_arguments *arguments, bool speaks)
{
    cvarisk_context *context = cvarisk_create(MPI_COMM_WORLD);
    if (!context) {
        if (speaks)
            fputs("out of memory\n", stderr);
        return CVARISK_FAILURE;
    }
    cvr_display display = cvr_display_open(stderr, arguments->progress_interval);
    configure(context, arguments);
    if (!arguments->quiet)
        cvarisk_on_progress(context, cvr_display_progress, &display);
    cvarisk_status status = cvarisk_run_case(context, arguments->file);
    cvr_display_close(&display);
    if (speaks)
        report(context, status, arguments);
    cvarisk_destroy(context);
    return status;
}

cvarisk_status cvr_run_command(const cvr_arguments *arguments)
{
    catch_signals();
    bool speaks = false;
    cvr_error error;
    cvarisk_status status = cvr_launch_start(&speaks, &error);
    if (status == CVARISK_OK)
        status = run_on_world(arguments, speaks);
    else if (speaks)
        fprintf(stderr, "cvarisk: %s\n", error.message);
    cvr_launch_finish();
    return speaks ? status : CVARISK_OK;
}
